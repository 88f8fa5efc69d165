package tds

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// Trace reads the rest of a message, and describes each token in a line.
func Trace(r *Reader) (lines []string, err error) {
	for {
		token, err := r.Next()
		if errors.Is(err, io.EOF) {
			return lines, nil
		} else if err != nil {
			return lines, err
		}
		lines = append(lines, describeToken(token, r))
	}
}

func describeToken(token Token, r *Reader) string {
	var items []string
	switch token {
	case TokenColumns:
		for _, c := range r.Columns {
			items = append(items, c.Name+" "+c.Type().String())
		}
		return "columns " + strings.Join(items, ", ")
	case TokenRow:
		for i, cell := range r.Row {
			value, err := r.Columns[i].Decode(cell)
			items = append(items, value.String())
			if err != nil {
				items[i] = err.Error()
			}
		}
		return "row " + strings.Join(items, "|")
	case TokenInfo, TokenError:
		return fmt.Sprintf("message %d %s", r.Message.Number, r.Message.Text)
	case TokenEnvChange:
		return fmt.Sprintf("env %d %q %#x", r.Env.Kind, r.Env.New, r.Env.Transaction)
	case TokenLoginAck:
		return fmt.Sprintf("ack %#x %d", uint32(r.LoginAck.Version), r.LoginAck.ProgramVersion[0])
	case TokenReturnStatus:
		return fmt.Sprintf("status %d", r.ReturnStatus)
	case TokenReturnValue:
		value, _ := r.ReturnValue.Value()
		return fmt.Sprintf("output %s=%s", r.ReturnValue.Column.Name, value)
	case TokenDone, TokenDoneProc, TokenDoneInProc:
		return fmt.Sprintf("%s %#x %d", [...]string{"done", "doneproc", "doneinproc"}[token-TokenDone], r.Done.Status, r.Done.RowCount)
	}
	return fmt.Sprintf("token %#x", uint8(token))
}
