// Package setting lets an error say which setting would settle it, without
// knowing how its reader gives that setting:
//
//	setting.Errorf("%s declares fluxes: give %v", name, setting.Unit.To("uJy"))
//
// reads "give the unit (uJy)". The command line passes every error through Spell,
// which makes that "give --unit uJy". To add a setting, add a constant below and
// its flag in cmd/photozsql/remedies.go.
package setting

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Setting is something that a user can choose. Its value is its name in plain words.
type Setting string

// Settings for reading a catalogue.
const (
	AssumedError   Setting = "an assumed error"
	Band           Setting = "a band"
	DecimalMark    Setting = "the decimal mark"
	Encoding       Setting = "the encoding"
	EstimateColumn Setting = "the setting for estimates"
	FilterSet      Setting = "a set of filters"
	KnownColumn    Setting = "the setting for known redshifts"
	SDSSAsinh      Setting = "the asinh scale of SDSS"
	Unit           Setting = "the unit"
)

// Settings for binding a catalogue's columns to bands.
const (
	ColumnPatterns Setting = "patterns for the columns"
	DustColumn     Setting = "the column of the dust map"
	FilterRes      Setting = "EAZY's file of filters"
	NoCheck        Setting = "leave to skip this check"
	Recommended    Setting = "the recommended preset"
	Survey         Setting = "the survey"
	Translate      Setting = "EAZY's file of translations"
	UpperLimit     Setting = "the marker of upper limits"
)

// Settings of the library.
const (
	AllowedHosts   Setting = "the list of allowed hosts"
	CurveEntry     Setting = "the choice of an entry"
	Detector       Setting = "a kind of detector"
	Library        Setting = "the library"
	LocalSource    Setting = "a local copy"
	Offline        Setting = "offline mode"
	PerFrequency   Setting = "flux per frequency"
	Replace        Setting = "leave to replace it"
	WavelengthUnit Setting = "the unit given with it"
)

// Settings of procedures that run their argument.
const (
	Wrapper        Setting = "the list of wrappers"
	WrapperStaging Setting = "the setting for staging in wrappers"
)

// Settings of the HTTP front end.
const (
	HTTPHost    Setting = "the list of host names"
	HTTPMaxRows Setting = "the row limit"
	HTTPTimeout Setting = "the time limit"
)

// UpstreamSqlArray leaves the array functions to a SQL Server that has them.
const UpstreamSqlArray Setting = "the setting that leaves SqlArray to the server"

// A Choice is a setting with the value to give it, or an example of one.
type Choice struct {
	Setting Setting
	Value   string // may be empty
}

// To suggests a value.
func (s Setting) To(value string) Choice { return Choice{s, value} }

// A Speller words a choice as some kind of user would make it.
type Speller func(Choice) string

// InWords is the Speller for users of SQL and of the Go packages.
func InWords(c Choice) string {
	if c.Value == "" {
		return string(c.Setting)
	}
	return fmt.Sprintf("%s (%s)", c.Setting, c.Value)
}

// An Error names the settings that would settle it.
type Error struct {
	format string
	args   []any
}

// Errorf is fmt.Errorf for a message whose arguments include a Setting or a Choice.
func Errorf(format string, args ...any) error {
	return &Error{format, args}
}

func (e *Error) Error() string { return e.spelt(InWords).Error() }

// Unwrap returns the argument of %w, of which there may be one.
func (e *Error) Unwrap() error { return errors.Unwrap(e.spelt(InWords)) }

func (e *Error) spelt(spell Speller) error {
	args := slices.Clone(e.args)
	for i, arg := range args {
		switch arg := arg.(type) {
		case Setting:
			args[i] = spell(Choice{Setting: arg})
		case Choice:
			args[i] = spell(arg)
		}
	}
	return fmt.Errorf(e.format, args...)
}

// Spell returns the message of err with its settings reworded, however deeply they are wrapped.
func Spell(err error, spell Speller) string {
	message := err.Error()
	if e, ok := err.(*Error); ok { //nolint:errorlint // each link of the chain is visited in turn
		message = e.spelt(spell).Error()
	}
	for _, cause := range causesOf(err) {
		message = strings.Replace(message, cause.Error(), Spell(cause, spell), 1)
	}
	return message
}

func causesOf(err error) []error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		return joined.Unwrap()
	}
	if cause := errors.Unwrap(err); cause != nil {
		return []error{cause}
	}
	return nil
}
