package plan

import (
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// program says how the results of some sites follow from one row of the back end.
type program struct {
	sites []*site
	// hidden are the expressions that the back end must supply, as the columns that argumentName names.
	hidden      []string
	leafColumn  map[tsql.Node]int
	guardColumn map[*site]int
}

func (q *query) newProgram(sites []*site) *program {
	p := &program{sites: sites, leafColumn: map[tsql.Node]int{}, guardColumn: map[*site]int{}}
	for _, s := range sites {
		if s.guard.isSet() {
			p.guardColumn[s] = p.need(s.guard.wrap("1"), false)
		}
		for _, leaf := range s.leaves {
			text := q.text(leaf)
			if _, cannotFail := leaf.(*tsql.ColumnRef); !cannotFail {
				text = s.guard.wrap(text)
			}
			p.leafColumn[leaf] = p.need(text, contains(leaf, isVolatile))
		}
	}
	return p
}

func (p *program) need(expr string, volatile bool) int {
	if i := slices.Index(p.hidden, expr); i >= 0 && !volatile {
		return i
	}
	p.hidden = append(p.hidden, expr)
	return len(p.hidden) - 1
}

const argumentPrefix = "_pz_a"

func argumentName(i int) string { return argumentPrefix + strconv.Itoa(i+1) }

// argumentItems returns the select list of the hidden expressions.
func (p *program) argumentItems() (items []string) {
	for i, expr := range p.hidden {
		items = append(items, expr+" AS "+argumentName(i))
	}
	return items
}

// locate finds the hidden expressions in a result, to which a server may have added columns of its own.
func (p *program) locate(columns []tds.Column) ([]int, error) {
	positions := make([]int, len(p.hidden))
	for i := range positions {
		name := argumentName(i)
		positions[i] = slices.IndexFunc(columns, func(c tds.Column) bool { return c.Name == name })
		if positions[i] < 0 {
			return nil, sqltype.Errorf(sqltype.NumberGeneral, "The back end's result lacks the column %s, an argument of %s.", name, p.describe())
		}
	}
	return positions, nil
}

func (p *program) inputs() (nodes []tsql.Node) {
	for _, s := range p.sites {
		nodes = append(nodes, s.inputs()...)
	}
	return nodes
}

func (p *program) describe() string {
	names := make([]string, len(p.sites))
	for i, s := range p.sites {
		names[i] = s.function.Name
	}
	return strings.Join(names, ", ")
}

// serial reports whether rows must be evaluated one at a time, in order.
func (p *program) serial() bool {
	return slices.ContainsFunc(p.sites, func(s *site) bool { return s.usesConfigClass() })
}
