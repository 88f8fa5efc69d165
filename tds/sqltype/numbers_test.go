package sqltype

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestErrorNumbersHaveNames(t *testing.T) {
	positions := token.NewFileSet()
	var files []*ast.File
	err := filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		files = append(files, file)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, found := numberParameters(files)["Errorf"]; !found {
		t.Fatal("the module's source was not found")
	}
	for _, literal := range bareNumbers(files) {
		t.Errorf("%s: give error %s its name from numbers.go", positions.Position(literal.Pos()), literal.Value)
	}
}

func TestBareNumbersAreFound(t *testing.T) {
	const source = `package p
		func fail(at int, number int32) {}
		func f(m *Message) {
			fail(999, 101)
			p.fail(999, int32(102))
			m = &Message{Number: 103, Line: 999}
			m.Number = 104
			_ = m.Number == 105 || m.Number != 0
			switch m.Number {
			case 106, NumberGeneral:
			}
			_ = []knownError{{107, "text"}}
		}`
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, literal := range bareNumbers([]*ast.File{file}) {
		got = append(got, literal.Value)
	}
	want := []string{"101", "102", "103", "104", "105", "106", "107"}
	if !slices.Equal(got, want) {
		t.Errorf("found %v, want %v", got, want)
	}
}

// numberParameters gives, for each function with a parameter "number int32", its position.
func numberParameters(files []*ast.File) map[string]int {
	positions := map[string]int{}
	for _, file := range files {
		for _, declaration := range file.Decls {
			function, ok := declaration.(*ast.FuncDecl)
			if !ok {
				continue
			}
			position := 0
			for _, field := range function.Type.Params.List {
				for _, name := range field.Names {
					if name.Name == "number" && lastName(field.Type) == "int32" {
						positions[function.Name.Name] = position
					}
					position++
				}
			}
		}
	}
	return positions
}

// bareNumbers finds the literals that stand where an error number does. Zero means no error.
func bareNumbers(files []*ast.File) []*ast.BasicLit {
	parameters := numberParameters(files)
	var bare []*ast.BasicLit
	for _, file := range files {
		for node := range ast.Preorder(file) {
			for _, e := range numberExpressions(node, parameters) {
				if call, ok := e.(*ast.CallExpr); ok && lastName(call.Fun) == "int32" {
					e = call.Args[0]
				}
				if literal, ok := e.(*ast.BasicLit); ok && literal.Kind == token.INT && literal.Value != "0" {
					bare = append(bare, literal)
				}
			}
		}
	}
	return bare
}

// numberExpressions returns the parts of node that are used as error numbers.
func numberExpressions(node ast.Node, parameters map[string]int) []ast.Expr {
	var numbers []ast.Expr
	pair := func(name ast.Expr, values ...ast.Expr) {
		if lastName(name) == "Number" || lastName(name) == "errorNumber" {
			numbers = append(numbers, values...)
		}
	}
	switch n := node.(type) {
	case *ast.CallExpr:
		if position, takes := parameters[lastName(n.Fun)]; takes && position < len(n.Args) {
			numbers = append(numbers, n.Args[position])
		}
	case *ast.KeyValueExpr:
		pair(n.Key, n.Value)
	case *ast.BinaryExpr:
		pair(n.X, n.Y)
	case *ast.AssignStmt:
		for i, value := range n.Rhs {
			pair(n.Lhs[i], value)
		}
	case *ast.SwitchStmt:
		for _, clause := range n.Body.List {
			pair(n.Tag, clause.(*ast.CaseClause).List...)
		}
	case *ast.CompositeLit:
		if lastName(n.Type) == "knownError" { // a back end's table of errors
			for inner := range ast.Preorder(n) {
				if literal, ok := inner.(*ast.BasicLit); ok {
					numbers = append(numbers, literal)
				}
			}
		}
	}
	return numbers
}

// lastName returns b for b, a.b, []b and map[a]b.
func lastName(e ast.Expr) string {
	switch e := e.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.ArrayType:
		return lastName(e.Elt)
	case *ast.MapType:
		return lastName(e.Value)
	}
	return ""
}
