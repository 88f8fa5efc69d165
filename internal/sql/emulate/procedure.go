package emulate

import (
	"encoding/binary"
	"regexp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// versionSuffix marks the variants of a procedure for later drivers, such as sp_columns_100.
var versionSuffix = regexp.MustCompile(`_(90|100|170)$`)

const describeParameters = "@tsql nvarchar(max), @params nvarchar(max), @browse_information_mode tinyint"

// procedure runs a system procedure. Its rows go to the client, or to an INSERT whose first part is given.
func (r *request) procedure(n *tsql.Exec, insert string) error {
	name := versionSuffix.ReplaceAllString(strings.ToLower(n.Procedure.Last()), "")
	_, procedures := systemDefinitions()
	procedure, ok := procedures[name]
	if name == "sp_describe_first_result_set" {
		procedure = definition{name: name, parameters: describeParameters}
		ok = true
	}
	if !ok {
		return sqltype.Errorf(sqltype.NumberUnknownProcedure, "Could not find stored procedure '%s'.", translate.Dotted(n.Procedure))
	}
	arguments, err := r.bindArguments(procedure, n.Args)
	if err != nil {
		return err
	}
	if n.Status != nil {
		status := translate.Assignment{Variable: n.Status.Name, Inputs: []translate.Input{{}}}
		if err := r.assignOne(status, []sqltype.Value{number(0)}); err != nil {
			return err
		}
	}
	if procedure.query == "" && insert != "" {
		return r.unsupported("INSERT ... EXEC " + name)
	}
	if procedure.query == "" {
		return r.describeFirstResult(arguments[0].Value.Text, arguments[1].Value.Text)
	}
	source := insert + procedure.query
	body, err := tsql.Parse(source)
	if err != nil {
		return err
	}
	return r.nested(source, arguments).translated(body[0])
}

// nested returns a request for other T-SQL text, with variables of its own.
func (r *request) nested(source string, variables []*backend.Variable) *request {
	return &request{Session: r.Session, ctx: r.ctx, source: source, variables: variables, sink: r.sink}
}

// declareVariables makes NULL variables from "@a int, @b float".
func declareVariables(declarations string) ([]*backend.Variable, error) {
	parameters, err := tsql.ParseParameters(declarations)
	variables := make([]*backend.Variable, len(parameters))
	for i, p := range parameters {
		variables[i] = &backend.Variable{Name: p.Name, Value: sqltype.NewNull(p.Type)}
	}
	return variables, err
}

// bindArguments gives each parameter its argument, or else NULL.
func (r *request) bindArguments(procedure definition, args []*tsql.ExecArg) ([]*backend.Variable, error) {
	parameters, err := declareVariables(procedure.parameters)
	if err != nil {
		return nil, err
	}
	for i, arg := range args {
		if arg.Name != "" {
			i = slices.IndexFunc(parameters, func(p *backend.Variable) bool { return strings.EqualFold(p.Name, arg.Name) })
		}
		switch {
		case i < 0:
			return nil, sqltype.Errorf(sqltype.NumberUnknownParameter, "%s is not a parameter for procedure %s.", arg.Name, procedure.name)
		case i >= len(parameters):
			return nil, sqltype.Errorf(sqltype.NumberTooManyArguments,
				"Procedure or function %s has too many arguments specified.", procedure.name)
		}
		value, err := r.argument(arg.Value)
		if err == nil {
			parameters[i].Value, err = sqltype.Assign(value, parameters[i].Value.Type)
		}
		if err != nil {
			return nil, err
		}
	}
	return parameters, nil
}

func (r *request) argument(node tsql.Expr) (sqltype.Value, error) {
	if _, isDefault := node.(*tsql.Default); isDefault {
		return null, nil
	}
	return r.assignedValue(translate.Assignment{Value: node}, nil)
}

var describedColumns = declareColumns(`is_hidden bit, column_ordinal int, name sysname, is_nullable bit, system_type_id int,
	system_type_name nvarchar(256), max_length smallint, [precision] tinyint, scale tinyint, collation_name sysname,
	user_type_id int, user_type_database sysname, user_type_schema sysname, user_type_name sysname,
	assembly_qualified_type_name nvarchar(4000), xml_collection_id int, xml_collection_database sysname,
	xml_collection_schema sysname, xml_collection_name sysname, is_xml_document bit, is_case_sensitive bit,
	is_fixed_length_clr_type bit, source_server sysname, source_database sysname, source_schema sysname, source_table sysname,
	source_column sysname, is_identity_column bit, is_part_of_unique_key bit, is_updateable bit, is_computed_column bit,
	is_sparse_column_set bit, ordinal_in_order_by_list smallint, order_by_is_descending bit, order_by_list_length smallint,
	tds_type_id int, tds_length int, tds_collation_id int, tds_collation_sort_id tinyint`)

// describeFirstResult is sp_describe_first_result_set.
func (r *request) describeFirstResult(batch, parameters string) error {
	columns, err := r.firstResult(batch, parameters)
	if err != nil {
		return err
	}
	rows := make([][]sqltype.Value, len(columns))
	for i, column := range wireColumns(columns) {
		rows[i] = describeColumn(i+1, &column, columns[i].Collation)
	}
	return r.sendRows(describedColumns, rows)
}

func (r *request) firstResult(batch, parameters string) ([]translate.Column, error) {
	variables, err := declareVariables(parameters)
	if err != nil {
		return nil, err
	}
	statements, err := tsql.Parse(batch)
	if err != nil {
		return nil, err
	}
	inner := r.nested(batch, variables)
	for _, node := range statements {
		switch n := node.(type) {
		case *tsql.Declare:
			for _, d := range n.Variables {
				inner.variables = append(inner.variables, &backend.Variable{Name: d.Variable.Name, Value: sqltype.NewNull(d.Type.Type)})
			}
		case *tsql.SelectStatement:
			st, err := r.options.Dialect.Translate(n, batch, inner)
			if err != nil {
				return nil, err
			}
			if st.Verb == translate.Select {
				return st.Columns, nil
			}
		case *tsql.If, *tsql.While, *tsql.Block, *tsql.TryCatch, *tsql.Exec, *tsql.ExecString:
			return nil, r.unsupported("Describing a batch with control flow or EXEC")
		}
	}
	return nil, nil
}

func describeColumn(ordinal int, column *tds.Column, collation translate.Collation) []sqltype.Value {
	t := column.Type()
	facts := factsOf(column.Type())
	known := map[string]sqltype.Value{
		"column_ordinal": number(ordinal), "is_nullable": number(1), "system_type_id": number(facts.id),
		"system_type_name": text(t.String()), "max_length": number(facts.bytes), "precision": number(facts.precision),
		"scale": number(facts.scale), "tds_type_id": number(facts.wireID), "tds_length": number(column.Size() & 0xFFFF),
	}
	if column.Flags&tds.FlagIdentity != 0 {
		known["is_identity_column"] = number(1)
	}
	if column.Name != "" {
		known["name"] = text(column.Name)
	}
	if t.Kind.IsString() {
		known["collation_name"] = text(collation.Name())
		known["is_case_sensitive"] = sqltype.NewBit(collation.CaseSensitive())
		known["tds_collation_id"] = number(int32(binary.LittleEndian.Uint32(column.Collation[:])))
		known["tds_collation_sort_id"] = number(column.Collation[4])
	}
	row := make([]sqltype.Value, len(describedColumns))
	for i, c := range describedColumns {
		v, ok := known[c.Name]
		switch {
		case ok:
			row[i] = v
		case strings.HasPrefix(c.Name, "is_"):
			row[i] = number(0)
		default:
			row[i] = null
		}
	}
	return row
}
