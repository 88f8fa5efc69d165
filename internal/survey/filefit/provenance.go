package filefit

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
)

// urlSecrets are the parts of a URL that may hold a password or a token.
var urlSecrets = regexp.MustCompile(`(://)(?:[^/\s]*@)?([^\s?"]*)(?:\?[^\s"]*)?`)

// provenance says what made an output: the job's origin, its bands and models, and each curve.
func (j Job) provenance() []catalog.Keyword {
	if j.keywords != nil {
		return slices.Clone(j.keywords)
	}
	keywords := slices.Clone(j.Origin)
	add := func(name, value string) { keywords = append(keywords, catalog.Keyword{Name: name, Value: value}) }
	add("binding", strings.Join(strings.Fields(strings.ReplaceAll(j.Table.Describe(), "\n", " | ")), " "))
	add("models", j.Setup.Describe())
	for i, band := range j.Table.Bands {
		add(fmt.Sprint("band", i+1), describeCurve(band.Entry, band.Filter.Filter.Curve()))
	}
	for i, template := range j.Setup.Templates {
		add(fmt.Sprint("sed", i+1), describeCurve(template.Entry, template.Template.Curve()))
	}
	for i := range keywords {
		keywords[i].Value = urlSecrets.ReplaceAllString(keywords[i].Value, "$1$2") // outputs are passed round
	}
	return keywords
}

func describeCurve(entry library.Entry, curve engine.Curve) string {
	source := string(entry.Source)
	switch {
	case entry.StandIn():
		source = "stand-in"
	case source == "":
		source = "file"
	}
	if entry.ID != 0 {
		source = fmt.Sprintf("ID %d, %s", entry.ID, source)
	}
	return fmt.Sprintf("%s (%s) sha256:%x", entry.Name, source, digest(curve)[:8])
}

func digest(curve engine.Curve) []byte {
	hash := sha256.New()
	points := make([]byte, 0, 1024)
	for i := range curve.Len() {
		if len(points) == cap(points) {
			hash.Write(points)
			points = points[:0]
		}
		wavelength, value := curve.Point(i)
		points = binary.BigEndian.AppendUint64(points, math.Float64bits(wavelength))
		points = binary.BigEndian.AppendUint64(points, math.Float64bits(value))
	}
	hash.Write(points)
	return hash.Sum(nil)
}
