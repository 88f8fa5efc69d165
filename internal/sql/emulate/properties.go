package emulate

import (
	"encoding/hex"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// These are what management tools ask as they connect.

var typeContextInfo = sqltype.Type{Kind: sqltype.Binary, Length: 128}

// sessionProperties are the SET options that SESSIONPROPERTY reports.
var sessionProperties = strings.Fields(
	"ANSI_NULLS ANSI_PADDING ANSI_WARNINGS ARITHABORT CONCAT_NULL_YIELDS_NULL NUMERIC_ROUNDABORT QUOTED_IDENTIFIER")

func flag(on bool) sqltype.Value {
	if on {
		return number(1)
	}
	return number(0)
}

func (s *Session) sessionProperty(name string) sqltype.Value {
	name = strings.ToUpper(name)
	if !slices.Contains(sessionProperties, name) {
		return sqltype.NewNull(typeInt)
	}
	return flag(s.settings.on[name])
}

func connectionProperty(name string) sqltype.Value {
	switch strings.ToLower(name) {
	case "net_transport", "physical_net_transport":
		return text("TCP")
	case "protocol_type":
		return text("TSQL")
	case "auth_scheme":
		return text("SQL")
	}
	return sqltype.NewNull(typeName)
}

// setContextInfo takes a binary constant or variable.
func (r *request) setContextInfo(value string) error {
	var given sqltype.Value
	if v := r.variable(value); v != nil {
		given = v.Value
	} else if digits, ok := strings.CutPrefix(strings.ToLower(value), "0x"); ok {
		bytes, err := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits)
		if err == nil {
			given = sqltype.NewBytes(bytes)
		}
	}
	if !given.Type.Kind.IsBinary() || given.Null {
		return sqltype.Errorf(sqltype.NumberInvalidOptionValue, "SET CONTEXT_INFO requires a varbinary(128) that is not NULL.")
	}
	padded, err := sqltype.Convert(given, typeContextInfo)
	r.contextInfo = padded.Bytes
	return err
}

func (s *Session) contextInfoValue() sqltype.Value {
	t := sqltype.Type{Kind: sqltype.VarBinary, Length: typeContextInfo.Length}
	return sqltype.Value{Type: t, Null: s.contextInfo == nil, Bytes: s.contextInfo}
}
