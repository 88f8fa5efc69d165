package tds_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A server writes a result of one row, and a client reads it.
func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	var wire bytes.Buffer

	column := tds.NewColumn("zphot", sqltype.Type{Kind: sqltype.Float})
	cell, err := column.Encode(sqltype.NewFloat(0.25))
	check(err)
	out := tds.NewWriter(tds.NewConn(&wire), tds.Version74)
	out.Begin(tds.PacketResponse, 0)
	check(out.Columns([]tds.Column{column}))
	check(out.Row(tds.Row{cell}))
	check(out.Done(tds.Done{Token: tds.TokenDone, Status: tds.DoneCount, RowCount: 1}))
	check(out.End())

	in := tds.NewReader(tds.NewConn(&wire), tds.Version74)
	in.Begin(tds.PacketResponse)
	for {
		token, err := in.Next()
		check(err)
		switch token {
		case tds.TokenRow:
			value, err := in.Columns[0].Decode(in.Row[0])
			check(err)
			fmt.Println(in.Columns[0].Name, value.Float)
		case tds.TokenDone:
			fmt.Println("rows:", in.Done.RowCount)
			return
		}
	}
	// Output:
	// zphot 0.25
	// rows: 1
}
