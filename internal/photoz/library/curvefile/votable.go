package curvefile

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
)

type voItem struct {
	Name        string `xml:"name,attr"`
	Value       string `xml:"value,attr"`
	Unit        string `xml:"unit,attr"`
	Description string `xml:"DESCRIPTION"`
}

type voTable struct {
	Params []voItem `xml:"PARAM"`
	Fields []voItem `xml:"FIELD"`
	Rows   []struct {
		Cells []string `xml:"TD"`
	} `xml:"DATA>TABLEDATA>TR"`
}

func parseVOTable(text []byte) (File, error) {
	var doc struct {
		Infos  []voItem  `xml:"INFO"`
		Tables []voTable `xml:"RESOURCE>TABLE"`
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	if err := decoder.Decode(&doc); err != nil {
		return File{}, fmt.Errorf("unreadable VOTable: %w", err)
	}
	for _, info := range doc.Infos {
		if info.Name == "QUERY_STATUS" && info.Value == "ERROR" {
			return File{}, fmt.Errorf("the service reports an error: %.200q", strings.TrimSpace(info.Description))
		}
	}
	if len(doc.Tables) != 1 || len(doc.Tables[0].Fields) < 2 || len(doc.Tables[0].Rows) == 0 {
		return File{}, errors.New("the VOTable holds no curve: expected one table of wavelengths and values, as TABLEDATA")
	}
	return doc.Tables[0].file()
}

func (t voTable) file() (File, error) {
	file := File{Flux: fluxOf(t.Fields[1].Name, t.Fields[1].Unit)}
	unit := t.Fields[0].Unit
	for _, param := range t.Params {
		switch {
		case param.Name == "DetectorType" && param.Value == "0":
			file.Detector = engine.EnergyCounting
		case param.Name == "WavelengthUnit" && unit == "":
			unit = param.Value
		}
	}
	var err error
	file.Unit, err = ParseUnit(unit)
	if err != nil {
		return File{}, err
	}
	for i, row := range t.Rows {
		if len(row.Cells) < 2 {
			return File{}, fmt.Errorf("row %d of the VOTable has fewer than two cells", i+1)
		}
		w, errW := strconv.ParseFloat(strings.TrimSpace(row.Cells[0]), 64)
		v, errV := strconv.ParseFloat(strings.TrimSpace(row.Cells[1]), 64)
		if errW != nil || errV != nil {
			return File{}, fmt.Errorf("row %d of the VOTable is not two numbers", i+1)
		}
		file.Wavelength = append(file.Wavelength, w)
		file.Value = append(file.Value, v)
	}
	return file, nil
}
