package fdw

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/survey/bandspec"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Catalogue describes a table of photometry on the photozsql server.
type Catalogue struct {
	Table string // as in T-SQL
	// Keep are the columns, such as the ID, that go with each result.
	Keep []string
	// Bands are each as bandspec.Parse reads them. With none, they are SkyServer's.
	Bands []string
	// Columns lists those of Table. It is called only if a band names no error, and Table is a name.
	Columns func() ([]string, error)
	// Fluxes says that the values are fluxes, which are then also fitted as such.
	Fluxes bool
	// DustColumn holds the dust map's E(B-V), if the values are to be corrected.
	DustColumn string
	Softening  float64 // in magnitudes
}

func skyServerBands() (bands []string) {
	const firstFilter = 14
	for i, band := range "ugriz" {
		bands = append(bands, fmt.Sprintf("%d=dered_%c,modelMagErr_%[2]c", firstFilter+i, band))
	}
	return bands
}

// Tables returns the foreign tables of the catalogue's results: NAME_redshift, NAME_summary and NAME_posterior.
func (c Catalogue) Tables() ([]Table, error) {
	name, err := tsql.ParseExpr(c.Table)
	table, ok := name.(*tsql.ColumnRef)
	if err != nil || !ok {
		return nil, fmt.Errorf("%q is not a table name such as DR12.Galaxy", c.Table)
	}
	arguments, err := c.arguments()
	if err != nil {
		return nil, err
	}
	kept := ""
	for _, name := range c.Keep {
		kept += column(name) + ", "
	}
	prefix := strings.ToLower(table.Name.Last())
	from := " FROM " + table.Text(c.Table) + " AS g"
	call := func(function string) string { return "PhotoZSQL.[Compute]." + function + "_URL(" + arguments + ")" }
	return []Table{
		{prefix + "_redshift", "SELECT " + kept + call("PhotoZMinChiSqr") + " AS Redshift" + from},
		{prefix + "_summary", "SELECT " + kept + "pz.*" + from + " CROSS APPLY " + call("PhotoZSummary") + " AS pz"},
		{prefix + "_posterior", "SELECT " + kept + "pz.*" + from + " CROSS APPLY " + call("PhotoZBayesian") + " AS pz"},
	}, nil
}

func column(name string) string { return "g." + tsql.QuoteName(strings.TrimSpace(name)) }

func (c Catalogue) arguments() (string, error) {
	bands := c.Bands
	if len(bands) == 0 {
		bands = skyServerBands()
	}
	var filters, values, errs []string
	for _, spec := range bands {
		band, err := bandspec.Parse(spec)
		if err != nil {
			return "", err
		}
		if band.Error == "" {
			band.Error, err = c.errorColumn(band)
			if err != nil {
				return "", err
			}
		}
		value, sigma := c.dereddened(band)
		filters = append(filters, band.Filter)
		values = append(values, value)
		errs = append(errs, sigma)
	}
	vector := func(items []string) string {
		return fmt.Sprintf("SqlArray.FloatArrayMax.Vector_%d(%s)", len(items), strings.Join(items, ", "))
	}
	inMagnitudes := 1
	dust := "0.0"
	if c.Fluxes {
		inMagnitudes = 0
	}
	if c.DustColumn != "" {
		dust = column(c.DustColumn)
	}
	return fmt.Sprintf("%s, %s, %d, %s, %s, %d, %s", vector(values), vector(errs), inMagnitudes,
		sqltype.NewString(strings.Join(filters, "|")).Literal(), dust, 1-inMagnitudes, sqltype.NewFloat(c.Softening).Literal()), nil
}

func (c Catalogue) errorColumn(band bandspec.Band) (string, error) {
	columns, err := c.Columns()
	if err != nil {
		return "", err
	}
	for _, usual := range bandspec.ErrorColumns(band.Value) {
		i := slices.IndexFunc(columns, func(name string) bool { return strings.EqualFold(name, usual) })
		if i >= 0 {
			return columns[i], nil
		}
	}
	return "", setting.Errorf("%s has no column of errors for %q: name one with %v",
		c.Table, band.Value, setting.Band.To(band.Filter+"="+band.Value+",COLUMN"))
}

// dereddened returns the T-SQL for a band's value and error. As in a fit to a file,
// the dust map takes the place of the band's own extinction.
func (c Catalogue) dereddened(band bandspec.Band) (value, sigma string) {
	value = column(band.Value)
	sigma = column(band.Error)
	if band.Extinction == "" || c.DustColumn != "" {
		return value, sigma
	}
	extinction := "CAST(" + column(band.Extinction) + " AS float)"
	if !c.Fluxes {
		return value + " - " + extinction, sigma
	}
	gain := " * EXP(" + sqltype.NewFloat(physics.FluxPerMag).Literal() + " * " + extinction + ")"
	return value + gain, sigma + gain
}
