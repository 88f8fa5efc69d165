package curvefile

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func readFilter(text string) (*engine.Filter, error) {
	file, err := Parse([]byte(text))
	if err != nil {
		return nil, err
	}
	return file.Filter("f")
}

func TestSpellingsOfOneCurve(t *testing.T) {
	for name, text := range map[string]string{
		"plain":           "4000 0\n5000.5 0.5\n6000 0\n",
		"descending":      "6000 0\n5000.5 0.5\n4000 0",
		"shuffled":        "5000.5 0.5\n6000 0\n4000 0",
		"percent":         "4000 0%\n5000.5 50%\n6000 0%",
		"negative":        "4000 -0.001\n5000.5 0.5\n6000 0",
		"repeated":        "4000 0\n5000.5 0.5\n5000.5 0.5\n6000 0",
		"count":           "3\n4000 0\n5000.5 0.5\n6000 0",
		"count and name":  "3 V 2 (total)\n4000 0\n5000.5 0.5\n6000 0",
		"count and index": "3 1\n4000 0\n5000.5 0.5\n6000 0",
		"numbered rows":   "3 V\n1 4000 0\n2 5000.5 0.5\n3 6000 0",
		"nm":              "Wavelength (nm),T\n400,0\n500.05,0.5\n600,0",
		"micron":          "# lambda_um T\n0.4 0\n0.50005 0.5\n0.6 0",
		"empty units":     "wavelength,T\n-,-\n4000,0\n5000.5,0.5\n6000,0",
		"swapped":         "T,Wavelength (nm)\n0,400\n0.5,500.05\n0,600",
		"named index":     "id wavelength T\n7 4000 0\n9 5000.5 0.5\n8 6000 0",
		"wide brackets":   "Wavelength（nm）,T\n400,0\n500.05,0.5\n600,0",
		"decimal comma":   "\ufeffλ;T\r\n4000;0\r\n5000,5;0,5\r\n\r\n6000;0\r\n",
		"spaced commas":   "4000, 0\n5000.5, 0.5\n6000 , 0 # end",
		"quoted":          "\"4000\",\"0\"\n\"5000,5\",\"0,5\"\n\"6000\",\"0\"",
		"Fortran":         "4.0D3 0\r5.0005D+03 5.0d-1\r6.0D3 0",
	} {
		f, err := readFilter(text)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
		if w, v := f.Curve().Wavelengths(), f.Curve().Values(); !slices.EqualFunc(append(w, v...), []float64{4000, 5000.5, 6000, 0, 0.5, 0}, near) {
			t.Errorf("%s: read %v, %v", name, w, v)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"400 0\n500 1\n600 0":      "centred on 498.3 Angstrom",
		"0.4 0\n0.5 1\n0.6 0":      "read as Angstrom unless",
		"4000 0\n5000 n/a\n6000 0": "line 2",
		"4000,0\nn/a,1\n6000,0":    "line 2",
		"4000 0\n5000 NaN\n6000 0": "line 2",
		"4000 0\n5000 0\n":         "no value above zero",
		"":                         "found no curve",
		"<VOTABLE><RESOURCE>":      "unreadable VOTable",
		`<VOTABLE><INFO name="QUERY_STATUS" value="ERROR"><DESCRIPTION>Filter not found</DESCRIPTION></INFO></VOTABLE>`: "Filter not found",
	} {
		if _, err := readFilter(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
	inMicrons := File{Wavelength: []float64{0.1, 30}, Value: []float64{1, 1}}
	if _, err := inMicrons.Template("t"); err == nil || !strings.Contains(err.Error(), "0.1 to 30 Angstrom") {
		t.Errorf("a template in microns: %v", err)
	}
}

func TestAnswersOfTheSVOService(t *testing.T) {
	for name, want := range map[string]struct {
		pivot    float64
		detector engine.Detector
	}{
		"svo_SLOAN_SDSS.r.xml":              {6175.6, engine.PhotonCounting},
		"svo_2MASS_2MASS.H.dat":             {16494.9, engine.PhotonCounting},
		"svo_WISE_W1_with_DetectorType.xml": {33682, engine.EnergyCounting},
	} {
		data, err := os.ReadFile(testenv.Data(t, "user-files", name))
		if err != nil {
			t.Fatal(err)
		}
		f, err := readFilter(string(data))
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(f.Pivot()/want.pivot-1) > 1e-3 || f.Detector() != want.detector {
			t.Errorf("%s: pivot %.1f, %v detector; want %+v", name, f.Pivot(), f.Detector(), want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("3 1\n4000 0\n5000,5;0,5\n6000 0")
	f.Add(`<VOTABLE><RESOURCE><TABLE><FIELD/><FIELD/><DATA><TABLEDATA><TR><TD>1</TD><TD>2</TD></TR></TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>`)
	f.Add(ecsvStart + "wavelength response\n540 0\n560 1")
	f.Add("2 g\n1 4000 1\n2 5000 1\n")
	f.Fuzz(func(t *testing.T, text string) {
		if filter, err := readFilter(text); err == nil && !(filter.Pivot() > 0) {
			t.Errorf("accepted a filter with the pivot %g", filter.Pivot())
		}
	})
}
