package library

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/setting"
)

// firstAddedID is clear of the VO service's IDs and of the standard curves'.
const firstAddedID = 20001

// An Addition is a user's own curve, with what its file does not say.
type Addition struct {
	Kind        Kind
	Name        string
	ID          int // zero for the next free one
	Description string
	Data        []byte // the file
	Choice      string // which of its curves; see curvefile.ParseEntry

	Unit     curvefile.Unit   // overrides the file's
	Detector *engine.Detector // overrides the file's
	Flux     curvefile.Flux   // overrides the file's
	Replace  bool             // an added curve of this name gives way, and passes on its ID
}

// A name cannot be taken for an ID, a range, a URL or a list.
var validName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN_./+'()-]*\pL[\pL\pN_./+'()-]*$`) })

// Add checks a curve and stores it in the library directory.
func (l *Library) Add(a Addition) (Added, error) {
	if err := l.store.writable(); err != nil {
		return Added{}, err
	}
	file, err := a.parse()
	if err != nil {
		return Added{}, err
	}
	for {
		id, replaces, err := l.chooseID(a)
		if err != nil {
			return Added{}, err
		}
		entry := Entry{Kind: a.Kind, ID: id, Name: a.Name, Source: SourceAdded, Description: a.Description}
		entry.JoinsFamily = a.Kind == KindFilter && isStandardFamily(familyOf(a.Name))
		c, err := checkedCurve(entry, a.Name, file)
		if err != nil {
			return Added{}, err
		}
		publish := atomicfile.Create
		if replaces {
			publish = atomicfile.Write
		}
		// If another process has just taken the ID, choose again.
		if err := l.store.write(addedName(a.Kind, id), c, publish); !errors.Is(err, fs.ErrExist) {
			l.memo.clear()
			return describeAdded(c, file), err
		}
	}
}

func (a Addition) parse() (curvefile.File, error) {
	if _, _, isSet := idRange(a.Name); isSet || len(a.Name) > 128 || !validName().MatchString(a.Name) {
		return curvefile.File{}, fmt.Errorf("%q cannot name a curve: use up to 128 letters, digits and _ . / + -, as in Subaru/B", a.Name)
	}
	if a.ID < 0 || a.ID > math.MaxInt32 {
		return curvefile.File{}, fmt.Errorf("the ID %d is not between 1 and %d", a.ID, math.MaxInt32)
	}
	if a.Kind == KindFilter && a.Flux != 0 || a.Kind == KindTemplate && a.Detector != nil {
		return curvefile.File{}, setting.Errorf("%v is for templates, and %v for filters", setting.PerFrequency, setting.Detector)
	}
	file, err := curvefile.ParseEntry(a.Data, a.Choice)
	if err != nil {
		return file, fmt.Errorf("%s %s: %w", a.Kind, a.Name, err)
	}
	if a.Unit != 0 {
		file.Unit = a.Unit
	}
	if a.Detector != nil {
		file.Detector = *a.Detector
	}
	file.Flux = cmp.Or(a.Flux, file.Flux)
	return file, nil
}

func (l *Library) chooseID(a Addition) (id int, replaces bool, err error) {
	for _, ref := range []Ref{ByID(a.ID), {text: strings.ToLower(a.Name)}} {
		if c := l.standard.find(key{a.Kind, ref}); c != nil && c.reserves(ref) {
			return 0, false, fmt.Errorf("%s %s is a standard curve: choose another name and ID", a.Kind, c.label())
		}
	}
	added, err := l.store.entries(addedDir)
	if err != nil {
		return 0, false, err
	}
	added = slices.DeleteFunc(added, func(e Entry) bool { return e.Kind != a.Kind })
	id = firstAddedID
	for _, e := range added {
		sameName := strings.EqualFold(e.Name, a.Name)
		switch {
		case sameName && a.Replace && (a.ID == 0 || a.ID == e.ID):
			return e.ID, true, nil
		case sameName, e.ID == a.ID:
			return 0, false, setting.Errorf("the library already has %s %s: choose another name and ID, or give both with %v", a.Kind, e.label(), setting.Replace)
		}
	}
	if a.ID != 0 {
		return a.ID, false, nil
	}
	for slices.ContainsFunc(added, func(e Entry) bool { return e.ID == id }) {
		id++
	}
	return id, false, nil
}

// checkedCurve makes a curve from a file that is not known to be sound.
func checkedCurve(e Entry, label string, file curvefile.File) (c curve, err error) {
	c.Entry = e
	if e.Kind == KindFilter {
		c.filter, err = file.Filter(label)
	} else {
		c.template, err = file.Template(label)
	}
	return c, err
}
