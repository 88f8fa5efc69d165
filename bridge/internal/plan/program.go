package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// program says how the results of some sites follow from one row of the back end.
type program struct {
	sites []*site
	// hidden are the expressions that the back end must supply, as the row's last columns.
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
