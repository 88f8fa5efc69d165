package web

import (
	"encoding/json"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
)

func TestAChosenRowIsFittedAsInItsQuery(t *testing.T) {
	s := embeddedSite(t, Options{})
	s.post(appendix.Configure).want(t, 200)
	const id = "1000000000000000007"
	const arguments = `(SqlArray.FloatArrayMax.Vector_3(dered_g, dered_r, dered_i), SqlArray.FloatArrayMax.Vector_3(0.01, 0.01, 0.01), 1, '15|16|17', 0, 0, 0)`
	choose := func(sql string, row ...cell) answer {
		r := s.request(http.MethodPost, "", sql)
		r.URL.Path = "/page/galaxy"
		r.URL.RawQuery = url.Values{"row": {string(toJSON(row))}}.Encode()
		return s.send(r)
	}
	for sql, key := range map[string]string{
		appendix.MaximumLikelihood:                        "objID",
		appendix.Bayesian:                                 "objID",
		appendix.Configure + "\nGO\n" + appendix.Bayesian: "objID",
		"WITH c AS (SELECT * FROM DR12.Galaxy) SELECT c.objID AS id, pz.* FROM c OUTER APPLY [Compute].PhotoZSummary_URL" + arguments + " pz WHERE pz.Odds > 0": "id",
		"SELECT * FROM (SELECT g.*, [Compute].PhotoZMinChiSqr_URL" + arguments + " AS z FROM DR12.Galaxy g) AS fitted ORDER BY z":                               "objID",
	} {
		a := choose(sql, cell{"TemplateID", "511"}, cell{key, id}).want(t, 200, `{"end":"whole"}`, `["SDSS/r","`)
		tables := strings.Split(a.body, `{"columns"`)
		var got []*string
		check(t, json.Unmarshal([]byte(strings.Split(tables[len(tables)-3], "\n")[1]), &got))
		direct := strings.Replace(appendix.MaximumLikelihood, "AS gal\n", "AS gal ", 1) + " WHERE objID = " + id
		if strings.Contains(sql, arguments) {
			direct = "SELECT objID, [Compute].PhotoZMinChiSqr_URL" + arguments + " FROM DR12.Galaxy WHERE objID = " + id
		}
		s.get(direct).want(t, 200, id+","+*got[1]+"\n")
	}
	choose(appendix.MaximumLikelihood, cell{"zphot", "0.1"}).want(t, 422, "identifies it")
	choose("SELECT objID FROM DR12.Galaxy", cell{"objID", id}).want(t, 422, "exactly one call")
	choose("DELETE DR12.Galaxy\n"+appendix.Bayesian, cell{"objID", id}).want(t, 200, `"number":3906`)
	choose(appendix.Bayesian, cell{"objID", "1' OR 'a' = 'a"}).want(t, 200, `"error"`)
}

func TestTheSpectrumPassesThroughItsPhotometry(t *testing.T) {
	s := embeddedSite(t, Options{})
	s.post(appendix.Configure).want(t, 200)
	a := s.get(`SELECT Wavelength, ModelFlux, Flux, dered_r FROM (SELECT TOP 1 * FROM DR12.Galaxy) AS g CROSS APPLY [Compute].PhotoZSpectrum_URL(
		SqlArray.FloatArrayMax.Vector_3(dered_g, dered_r, dered_i), SqlArray.FloatArrayMax.Vector_3(0.01, 0.01, 0.01), 1, '15|16|17', 0, 0, 0) AS pz`).want(t, 200)
	var rows [][4]float64
	for _, line := range strings.Fields(a.body)[2:] {
		var row [4]float64
		for i, text := range strings.Split(line, ",") {
			row[i], _ = strconv.ParseFloat(text, 64)
		}
		rows = append(rows, row)
	}
	r := rows[1]
	microjanskys := math.Pow(10, (23.9-r[3])/2.5)
	var sum, count float64
	for _, row := range rows[3:] {
		if row[0] > 5500 && row[0] < 6900 {
			sum += row[1]
			count++
		}
	}
	if len(rows) != 1003 || math.Abs(r[2]/microjanskys-1) > 1e-3 || math.Abs(r[1]/r[2]-1) > 0.03 || !(math.Abs(sum/count/r[1]-1) < 0.05) {
		t.Errorf("%d rows; r is %v, want a flux of %g; the template averages %g there", len(rows), r, microjanskys, sum/count)
	}
}
