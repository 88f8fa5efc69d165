package bridge

import (
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/interp"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// description is an interp.Sink that keeps the columns of the first result, or the error before it.
type description struct {
	backend.Result
	columns []tds.Column
	failure *sqltype.Message
}

func (d *description) Columns(columns []tds.Column) error {
	if d.columns == nil && d.failure == nil {
		d.columns = columns
	}
	return nil
}

func (d *description) Failed(message *sqltype.Message) error {
	if d.columns == nil {
		d.failure = cmp.Or(d.failure, message)
	}
	return nil
}

func (r *runner) describe(ctx context.Context, batch parameterised) (*description, error) {
	d := &description{}
	return d, r.interpreter.RunScoped(ctx, "SET FMTONLY ON; "+batch.sql, batch.unbound(), d)
}

// The results of the describing procedures, written as parameter lists.
const (
	resultDescription = `@is_hidden bit, @column_ordinal int, @name nvarchar(128), @is_nullable bit, @system_type_id int,
		@system_type_name nvarchar(256), @max_length smallint, @precision tinyint, @scale tinyint, @collation_name nvarchar(128),
		@user_type_id int, @user_type_database nvarchar(128), @user_type_schema nvarchar(128), @user_type_name nvarchar(128),
		@assembly_qualified_type_name nvarchar(4000), @xml_collection_id int, @xml_collection_database nvarchar(128),
		@xml_collection_schema nvarchar(128), @xml_collection_name nvarchar(128), @is_xml_document bit, @is_case_sensitive bit,
		@is_fixed_length_clr_type bit, @source_server nvarchar(128), @source_database nvarchar(128), @source_schema nvarchar(128),
		@source_table nvarchar(128), @source_column nvarchar(128), @is_identity_column bit, @is_part_of_unique_key bit,
		@is_updateable bit, @is_computed_column bit, @is_sparse_column_set bit, @ordinal_in_order_by_list smallint,
		@order_by_is_descending bit, @order_by_list_length smallint, @tds_type_id int, @tds_length int,
		@tds_collation_id int, @tds_collation_sort_id tinyint`
	parameterDescription = `@parameter_ordinal int, @name nvarchar(128), @suggested_system_type_id int,
		@suggested_system_type_name nvarchar(256), @suggested_max_length smallint, @suggested_precision tinyint,
		@suggested_scale tinyint, @suggested_user_type_id int, @suggested_user_type_database nvarchar(128),
		@suggested_user_type_schema nvarchar(128), @suggested_user_type_name nvarchar(128),
		@suggested_assembly_qualified_type_name nvarchar(4000), @suggested_xml_collection_id int,
		@suggested_xml_collection_database nvarchar(128), @suggested_xml_collection_schema nvarchar(128),
		@suggested_xml_collection_name nvarchar(128), @suggested_is_xml_document bit, @suggested_is_case_sensitive bit,
		@suggested_is_fixed_length_clr_type bit, @suggested_is_input bit, @suggested_is_output bit,
		@formal_parameter_name nvarchar(128), @suggested_tds_type_id int, @suggested_tds_length int`
	collationDescription = `@colid int, @name nvarchar(128), @tds_collation binary(5), @collation nvarchar(128)`
)

// catalogueTypes gives system_type_id, and the precision of the kinds in which it is fixed.
var catalogueTypes = map[sqltype.Kind]struct{ id, precision int }{
	sqltype.Image: {34, 0}, sqltype.Text: {35, 0}, sqltype.UniqueIdentifier: {36, 0}, sqltype.Date: {40, 10},
	sqltype.Time: {41, 8}, sqltype.DateTime2: {42, 19}, sqltype.DateTimeOffset: {43, 26}, sqltype.TinyInt: {48, 3},
	sqltype.SmallInt: {52, 5}, sqltype.Int: {56, 10}, sqltype.SmallDateTime: {58, 16}, sqltype.Real: {59, 24},
	sqltype.Money: {60, 19}, sqltype.DateTime: {61, 23}, sqltype.Float: {62, 53}, sqltype.Variant: {98, 0},
	sqltype.NText: {99, 0}, sqltype.Bit: {104, 1}, sqltype.Decimal: {106, 0}, sqltype.Numeric: {108, 0},
	sqltype.SmallMoney: {122, 10}, sqltype.BigInt: {127, 19}, sqltype.VarBinary: {165, 0}, sqltype.VarChar: {167, 0},
	sqltype.Binary: {173, 0}, sqltype.Char: {175, 0}, sqltype.NVarChar: {231, 0}, sqltype.NChar: {239, 0},
	sqltype.UDT: {240, 0}, sqltype.XML: {241, 0},
}

// facts are the cells of a describing row, by column name without "suggested_".
// A flag that is absent is 0, and anything else NULL.
type facts map[string]sqltype.Value

func factsOf(c *tds.Column, ordinal int) facts {
	const (
		textPointer = 16
		maxMarker   = 0xFFFF
	)
	t := c.Type()
	catalogue := catalogueTypes[t.Kind]
	precision := catalogue.precision + int(t.Precision)
	scale := int(t.Scale)
	length := c.Size()
	wireLength := c.Size()
	switch {
	case t.Kind.IsTemporal() && scale > 0:
		precision += 1 + scale
	case t.Kind == sqltype.DateTime:
		scale = 3
	case t.Kind == sqltype.Money || t.Kind == sqltype.SmallMoney:
		scale = 4
	case length < 0:
		wireLength = maxMarker
	case t.Kind == sqltype.Text || t.Kind == sqltype.NText || t.Kind == sqltype.Image:
		length = textPointer
	}
	f := facts{"system_type_name": sqltype.NewString(t.String())}
	for name, n := range map[string]int{
		"colid": ordinal, "column_ordinal": ordinal, "parameter_ordinal": ordinal, "system_type_id": catalogue.id, "max_length": length,
		"precision": precision, "scale": scale, "is_nullable": int(c.Flags & tds.FlagNullable), "is_input": 1,
		"is_identity_column": int(c.Flags & tds.FlagIdentity), "tds_type_id": int(c.WireType()), "tds_length": wireLength,
	} {
		f[name] = sqltype.NewInt(int32(n))
	}
	if c.Name != "" {
		f["name"] = sqltype.NewString(c.Name)
	}
	if t.Kind.IsString() {
		f["tds_collation"] = sqltype.NewBytes(c.Collation[:])
		f["tds_collation_id"] = sqltype.NewInt(int32(binary.LittleEndian.Uint32(c.Collation[:])))
		f["tds_collation_sort_id"] = sqltype.NewInt(int32(c.Collation[4]))
	}
	if c.Collation == tds.DefaultCollation {
		f["collation_name"] = sqltype.NewString("SQL_Latin1_General_CP1_CI_AS")
		f["collation"] = f["collation_name"]
	}
	return f
}

func (f facts) cell(column *tds.Column) ([]byte, error) {
	name := strings.TrimPrefix(column.Name, "suggested_")
	value, known := f[name]
	if !known && !strings.HasPrefix(name, "is_") {
		return nil, nil
	} else if !known {
		value = sqltype.NewInt(0)
	}
	return column.Encode(value)
}

// sendDescription sends a row about each described column, in the given layout.
func sendDescription(layout string, described []tds.Column, sink backend.Sink) error {
	fields, err := tsql.ParseParameters(layout)
	if err != nil {
		return err
	}
	columns := make([]tds.Column, len(fields))
	for i, field := range fields {
		columns[i] = tds.NewColumn(field.Name[1:], field.Type)
	}
	if err := sink.Columns(columns); err != nil {
		return err
	}
	row := make(tds.Row, len(columns))
	for n := range described {
		f := factsOf(&described[n], n+1)
		for i := range columns {
			row[i], err = f.cell(&columns[i])
			if err != nil {
				return err
			}
		}
		if err := sink.Row(row); err != nil {
			return err
		}
	}
	return sink.Done(backend.Done{Command: tds.CommandSelect, RowCount: int64(len(described)), Counted: true})
}

// describedBatch takes the arguments @tsql and @params.
func describedBatch(arguments []argument) (parameterised, error) {
	texts := map[string]string{}
	for i, arg := range arguments[:min(len(arguments), 3)] {
		texts[cmp.Or(strings.ToLower(arg.name), [...]string{"@tsql", "@params", ""}[i])] = arg.value.Text
	}
	return parameterise(texts["@tsql"], texts["@params"])
}

func (r *runner) describeResult(ctx context.Context, arguments []argument, sink interp.Sink) error {
	batch, err := describedBatch(arguments)
	if err != nil {
		return err
	}
	return r.sendColumns(ctx, resultDescription, batch, sink)
}

// tableCollations is what .NET's SqlBulkCopy asks before a load.
func (r *runner) tableCollations(ctx context.Context, arguments []argument, sink interp.Sink) error {
	table := strings.TrimLeft(textAt(arguments, 0), ".")
	return r.sendColumns(ctx, collationDescription, parameterised{sql: "SELECT * FROM " + table}, sink)
}

func (r *runner) sendColumns(ctx context.Context, layout string, batch parameterised, sink interp.Sink) error {
	described, err := r.describe(ctx, batch)
	if err != nil {
		return err
	}
	if described.failure != nil {
		return described.failure
	}
	return sendDescription(layout, described.columns, sink)
}

// describeParameters knows the type of a parameter that is an argument of one
// of our functions. It suggests nvarchar for the rest, which converts to most types.
func (r *runner) describeParameters(_ context.Context, arguments []argument, sink interp.Sink) error {
	batch, err := describedBatch(arguments)
	if err != nil {
		return err
	}
	statements, err := tsql.Parse(batch.sql)
	if err != nil {
		return err
	}
	var known []string
	for _, p := range batch.parameters {
		known = append(known, strings.ToLower(p.Name))
	}
	var undeclared []tds.Column
	types := map[tsql.Node]sqltype.Type{}
	visit := func(n tsql.Node) bool {
		switch n := n.(type) {
		case *tsql.Call:
			r.noteArgumentTypes(n, types)
		case *tsql.Declaration:
			known = append(known, strings.ToLower(n.Variable.Name))
		case *tsql.DeclareTable:
			known = append(known, strings.ToLower(n.Variable.Name))
		case *tsql.Variable:
			if name := strings.ToLower(n.Name); !strings.HasPrefix(name, "@@") && !slices.Contains(known, name) {
				known = append(known, name)
				undeclared = append(undeclared, tds.NewColumn(n.Name, cmp.Or(types[n], sqltype.Type{Kind: sqltype.NVarChar, Length: 4000})))
			}
		}
		return true
	}
	for _, statement := range statements {
		tsql.Walk(statement, visit)
	}
	return sendDescription(parameterDescription, undeclared, sink)
}

func (r *runner) noteArgumentTypes(call *tsql.Call, types map[tsql.Node]sqltype.Type) {
	if r.functions == nil {
		return
	}
	if f, _ := r.functions.Lookup(call.Name); f != nil {
		for i, arg := range call.Args[:min(len(call.Args), len(f.Params))] {
			types[arg] = f.Params[i].Type
		}
	}
}
