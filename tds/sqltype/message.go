package sqltype

import "fmt"

// Message is a server message: an error, or information when Class is 10 or less.
type Message struct {
	Number    int32
	State     uint8
	Class     uint8
	Text      string
	Server    string
	Procedure string
	Line      int32 // from 1 in the client's batch; 0 until someone knows it
}

func (m *Message) Error() string { return m.Text }

// IsError reports whether m is an error rather than information.
func (m *Message) IsError() bool { return m.Class > 10 }

// Errorf returns an error of class 16. Use SQL Server's number where it has one.
func Errorf(number int32, format string, args ...any) *Message {
	return &Message{Number: number, State: 1, Class: 16, Text: fmt.Sprintf(format, args...)}
}

// Infof returns an informational message, as PRINT sends.
func Infof(format string, args ...any) *Message {
	return &Message{State: 1, Text: fmt.Sprintf(format, args...)}
}
