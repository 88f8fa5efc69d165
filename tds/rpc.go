package tds

import "github.com/photozsql/photozsql/tds/sqltype"

// Call is one procedure call of an RPC request. It shares the request's memory.
type Call struct {
	Procedure  string // a well-known procedure's number is given as its name
	Parameters []Parameter
	Encoded    []byte
}

// Parameter is an argument of a Call, or an output that comes back.
type Parameter struct {
	Column  Column // its Name has the @, or is empty
	Cell    []byte
	Output  bool
	Default bool
	Table   bool // table-valued; its rows are skipped
}

// Value decodes the parameter.
func (p *Parameter) Value() (sqltype.Value, error) { return p.Column.Decode(p.Cell) }

var numberedProcedures = [...]string{
	1: "sp_cursor", "sp_cursoropen", "sp_cursorprepare", "sp_cursorexecute", "sp_cursorprepexec",
	"sp_cursorunprepare", "sp_cursorfetch", "sp_cursoroption", "sp_cursorclose", "sp_executesql",
	"sp_prepare", "sp_execute", "sp_prepexec", "sp_prepexecrpc", "sp_unprepare",
}

const (
	byNumber      = 0xFFFF
	maxParameters = 2100

	parameterOutput  = 0x01
	parameterDefault = 0x02
)

// ParseCalls reads the body of an RPC request.
func ParseCalls(body []byte, version Version) ([]Call, error) {
	separator := byte(0x80)
	if version.AtLeast(Version72) {
		separator = 0xFF
	}
	in := cursor{data: body}
	var calls []Call
	for {
		mark := in.data
		call := Call{Procedure: readProcedure(&in)}
		in.uint16() // options; leaving metadata out is only an optimisation
		for len(in.data) > 0 && in.data[0] != separator {
			call.Parameters = append(call.Parameters, readParameter(&in))
			if len(call.Parameters) > maxParameters {
				in.fail(malformed("a call has more than %d parameters", maxParameters))
			}
		}
		if in.err != nil {
			return nil, in.err
		}
		call.Encoded = in.since(mark)
		calls = append(calls, call)
		if len(in.data) <= 1 {
			return calls, nil
		}
		in.uint8()
	}
}

func readProcedure(in *cursor) string {
	length := in.uint16()
	if length != byNumber {
		return decodeUTF16(in.take(2 * int(length)))
	}
	number := int(in.uint16())
	if number == 0 || number >= len(numberedProcedures) {
		in.fail(malformed("procedure number %d", number))
		return ""
	}
	return numberedProcedures[number]
}

func readParameter(in *cursor) Parameter {
	p := Parameter{Column: Column{Name: in.shortText(), Flags: FlagNullable}}
	status := in.uint8()
	p.Output = status&parameterOutput != 0
	p.Default = status&parameterDefault != 0
	p.Table = len(in.data) > 0 && typeID(in.data[0]) == typeTableValued
	if p.Table {
		skipTable(in)
		return p
	}
	var scratch []byte
	p.Column.readTypeInfo(in, true)
	p.Cell = p.Column.readParameterCell(in, &scratch)
	return p
}

func skipTable(in *cursor) {
	const (
		end         = 0x00
		row         = 0x01
		orderUnique = 0x10
		ordering    = 0x11
		flagDefault = 0x0200
	)
	in.uint8()
	for range 3 {
		in.shortText()
	}
	var sent []Column
	for count := in.uint16(); count > 0 && count != noMetadata && in.err == nil; count-- {
		var c Column
		c.readHeader(in, Version73)
		c.readTypeInfo(in, true)
		in.shortText()
		if c.Flags&flagDefault == 0 && c.id != typeNull {
			sent = append(sent, c)
		}
	}
	var scratch []byte
	for ends := 0; ends < 2 && in.err == nil; { // one after the metadata, one after the rows
		switch token := in.uint8(); token {
		case end:
			ends++
		case orderUnique:
			in.take(3 * int(in.uint16()))
		case ordering:
			in.take(2 * int(in.uint16()))
		case row:
			scratch = scratch[:0]
			for i := range sent {
				sent[i].readParameterCell(in, &scratch)
			}
		default:
			in.fail(malformed("token 0x%02X in a table-valued parameter", token))
		}
	}
}

func readReturnValue(in *cursor, version Version) Parameter {
	in.uint16()
	p := Parameter{Column: Column{Name: in.shortText()}, Output: true}
	in.uint8()
	p.Column.readHeader(in, version)
	p.Column.readTypeInfo(in, false)
	var scratch []byte
	p.Cell = p.Column.readCell(in, &scratch)
	return p
}
