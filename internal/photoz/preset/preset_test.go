package preset_test

import (
	"math"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestGeneralPriorDoesNotFavourTypesWithManyTemplates(t *testing.T) {
	lib := librarytest.Builtin(t)
	few, err := preset.GeneralPrior(librarytest.Templates(t, lib, "440,500"), nil)
	if err != nil {
		t.Fatal(err)
	}
	many, err := preset.GeneralPrior(librarytest.Templates(t, lib, "440,500,500,500"), nil)
	if err != nil {
		t.Fatal(err)
	}
	for j := range few.Magnitudes {
		if many.Populations[0][j] != few.Populations[0][j] || math.Abs(3*many.Populations[1][j].Share/few.Populations[1][j].Share-1) > 1e-12 {
			t.Errorf("at magnitude %g the shares depend on the number of templates", few.Magnitudes[j])
		}
	}
	red, blue, last := few.Populations[0], few.Populations[1], len(few.Magnitudes)-1
	if red[0].Share < blue[0].Share || red[last].Share > blue[last].Share || blue[0].Median > 0.1 || blue[last].Median < 1 {
		t.Errorf("bright galaxies should be near and red, and faint ones far and blue: %v, %v", red, blue)
	}
}

func TestGeneralPriorNamesATemplateThatItCannotClassify(t *testing.T) {
	curve, _ := trained.NewCurve([][2]float64{{4000, 1}, {9000, 1}})
	short, _ := engine.NewTemplate("short", curve)
	if _, err := preset.GeneralPrior([]*engine.Template{short}, nil); err == nil || !strings.Contains(err.Error(), "short does not cover") {
		t.Error(err)
	}
}
