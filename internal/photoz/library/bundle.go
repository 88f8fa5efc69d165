package library

import (
	"embed"
	"strings"
)

// checksums has a list of files for each bundle, as sha256sum writes it.
//
//go:embed checksums
var checksums embed.FS

// repositories maps the first folder of a published file to OWNER/REPOSITORY/COMMIT.
var repositories = map[string]string{
	"lephare-data": "lephare-photoz/lephare-data/9cdd12b7e6f6ee830c1896cef34fe70b9f697c9f",
	"DESC_BPZ":     "LSSTDESC/DESC_BPZ/14812c57af14ec42d862b47a5f404832959b6480",
	"speclite":     "desihub/speclite/8159ea61f1c8539136660b4c2e87fbbf94a70097",
	"sedpy":        "bd-j/sedpy/1cfa0cbd4bf6e2bd3eb441634a829bf5f5c0af06",
	"kcorrect":     "blanton144/kcorrect/9d60e2482beca93fbcf9ac1ba84c19ef0a5fc557",
}

// A bundle is a set of published files that is installed whole, as NAME.zip, and
// read only when one of them is needed. An installed library must stay complete,
// so a released bundle never gains files: new curves come in a new one.
type bundle struct {
	name   string
	folder string // where a local copy has the files, for messages
}

var (
	paperBundle    = &bundle{"published", "lephare-data and DESC_BPZ"}
	specliteBundle = &bundle{"speclite", "speclite"}
	sedpyBundle    = &bundle{"sedpy", "sedpy"}
	kcorrectBundle = &bundle{"kcorrect", "kcorrect"}
	kidsBundle     = &bundle{"kids", "lephare-data/filt/kids"}
	classBundle    = &bundle{"classes", "lephare-data/sed/STAR and QSO"}

	bundles = []*bundle{paperBundle, specliteBundle, sedpyBundle, kcorrectBundle, kidsBundle, classBundle}
)

func (b *bundle) archiveFile() string { return b.name + ".zip" }

// files lists the bundle's files, without their content.
func (b *bundle) files() (files []*publishedFile, err error) {
	list, err := checksums.ReadFile("checksums/" + b.name + ".sha256")
	for line := range strings.Lines(string(list)) {
		sum, name, _ := strings.Cut(line, " ")
		files = append(files, &publishedFile{name: strings.TrimSpace(name), sum: sum})
	}
	return files, err
}
