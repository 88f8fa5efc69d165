// Package wrapper knows the procedures that run their argument, such as
// SkyServer's spExecuteSQL: which argument is the query, what row limit a call
// asks for, and what such a query may hold.
package wrapper

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// None, in a list of procedures, leaves out the one that is there by default.
const None = "none"

// parameter is known by name, by position from 1, or by both.
type parameter struct {
	name     string
	position int
}

// Procedure describes one procedure that runs its argument.
type Procedure struct {
	Name         string
	text, limit  parameter
	filter       parameter // a bit that turns the limit off
	defaultLimit int64
}

var skyServer = Procedure{
	Name: "spExecuteSQL",
	text: parameter{"@cmd", 1}, limit: parameter{"@limit", 2}, filter: parameter{"@filter", 10},
	defaultLimit: 1000,
}

// Procedures are the wrappers of one server.
type Procedures []Procedure

// Parse reads a list of NAME[:TEXT[:LIMIT]], where a parameter is @name, a position, or @name=position.
func Parse(specifications []string) (Procedures, error) {
	var list Procedures
	for _, specification := range specifications {
		if strings.EqualFold(specification, None) {
			continue
		}
		p, err := parseProcedure(specification)
		if err != nil {
			return nil, err
		}
		if list.Named(p.Name) != nil {
			return nil, fmt.Errorf("the wrapper %s is given twice", p.Name)
		}
		list = append(list, p)
	}
	off := slices.ContainsFunc(specifications, func(s string) bool { return strings.EqualFold(s, None) })
	if !off && list.Named(skyServer.Name) == nil {
		list = append(list, skyServer)
	}
	return list, nil
}

var (
	procedureName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:[^.]*\.){0,2}\[?([\pL_#][\pL\pN_#@$]*)\]?$`) })
	parameterForm = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:@?([\pL_][\pL\pN_#@$]*)(?:=([1-9]\d{0,3}))?|([1-9]\d{0,3}))$`)
	})
)

func parseProcedure(specification string) (Procedure, error) {
	malformed := fmt.Errorf("a wrapper is NAME[:PARAMETER[:LIMIT]], where each parameter is @name, a position from 1, or @name=position, not %q", specification)
	fields := strings.Split(specification, ":")
	name := procedureName().FindStringSubmatch(fields[0])
	if name == nil || len(fields) > 3 {
		return Procedure{}, malformed
	}
	p := Procedure{Name: name[1], text: parameter{position: 1}, limit: parameter{name: skyServer.limit.name}, defaultLimit: plan.UnknownLimit}
	if strings.EqualFold(p.Name, skyServer.Name) {
		p = skyServer
	}
	for i, field := range fields[1:] {
		match := parameterForm().FindStringSubmatch(field)
		if match == nil {
			return Procedure{}, malformed
		}
		var given parameter
		given.position, _ = strconv.Atoi(match[2] + match[3]) // 0 when there is none
		if match[1] != "" {
			given.name = "@" + match[1]
		}
		[]*parameter{&p.text, &p.limit}[i].update(given)
	}
	return p, nil
}

// update keeps what is known of the parameter, if given is another way to name it.
func (p *parameter) update(given parameter) {
	same := given == parameter{position: p.position} || given.position == 0 && strings.EqualFold(given.name, p.name)
	if !same {
		*p = given
	}
}

// Named returns the procedure of that name, in whatever database and schema, or nil.
func (list Procedures) Named(name string) *Procedure {
	for i := range list {
		if strings.EqualFold(list[i].Name, name) {
			return &list[i]
		}
	}
	return nil
}

// Argument is one of a call's.
type Argument struct {
	Name    string // empty if it is given by position
	Value   sqltype.Value
	Default bool
}

// find returns the index of the parameter's argument, or -1.
func (p parameter) find(arguments []Argument) int {
	for i, a := range arguments {
		if a.Name == "" && i+1 == p.position || a.Name != "" && strings.EqualFold(a.Name, p.name) {
			return i
		}
	}
	return -1
}

// Text returns the index of the query among the arguments, or -1 if it is not for the proxy. When
// a call gives by name what we know by position, or the reverse, the first argument that is ours is taken.
func (p *Procedure) Text(arguments []Argument, ours func(sql string) bool) int {
	if i := p.text.find(arguments); i >= 0 {
		if ours(arguments[i].Value.Text) {
			return i
		}
		return -1
	}
	return slices.IndexFunc(arguments, func(a Argument) bool {
		couldBe := a.Name == "" && p.text.position == 0 || a.Name != "" && p.text.name == ""
		return couldBe && ours(a.Value.Text)
	})
}

// RowLimit returns the TOP that the procedure adds in a call, as plan.Wrapper has it.
func (p *Procedure) RowLimit(arguments []Argument) int64 {
	if filter, given := p.filter.value(arguments, sqltype.Bit); given && filter == 0 {
		return 0
	}
	if limit, given := p.limit.value(arguments, sqltype.BigInt); given {
		return max(limit, 0)
	}
	return p.defaultLimit
}

// value converts an argument as a procedure would. NULL fails its tests as 0 does.
func (p parameter) value(arguments []Argument, kind sqltype.Kind) (n int64, given bool) {
	i := p.find(arguments)
	if i < 0 || arguments[i].Default {
		return 0, false
	}
	if arguments[i].Value.Null {
		return 0, true
	}
	value, err := sqltype.Convert(arguments[i].Value, sqltype.Type{Kind: kind})
	return value.Int, err == nil
}
