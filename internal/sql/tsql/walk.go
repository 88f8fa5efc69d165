package tsql

// Walk calls visit for n and then, unless it returns false, for the nodes within
// n in source order. Names, aliases and type names are nodes; the parts of a Name are not.
func Walk(n Node, visit func(Node) bool) { walker(visit).node(n) }

type walker func(Node) bool

func (w walker) node(n Node) {
	if n == nil || !w(n) {
		return
	}
	switch n := n.(type) {
	case Expr:
		w.expression(n)
	case Statement:
		w.dataStatement(n)
		w.controlStatement(n)
		w.schemaStatement(n)
	case Table:
		w.table(n)
	default:
		w.queryPart(n)
		w.clause(n)
	}
}

func (w walker) nodes(nodes ...Node) {
	for _, n := range nodes {
		w.node(n)
	}
}

func walkAll[N Node](w walker, nodes []N) {
	for _, n := range nodes {
		w.node(n)
	}
}

func (w walker) rows(rows [][]Expr) {
	for _, row := range rows {
		walkAll(w, row)
	}
}

// optional turns a nil pointer into a nil Node.
func optional[T any, P interface {
	*T
	Node
}](pointer P) Node {
	if pointer == nil {
		return nil
	}
	return pointer
}

func (w walker) expression(e Expr) {
	switch e := e.(type) {
	case *ColumnRef:
		w.node(e.Name)
	case *Star:
		w.node(optional(e.Qualifier))
	case *Unary:
		w.node(e.Operand)
	case *Binary:
		w.node(e.Left)
		w.node(e.Right)
	case *Paren:
		w.node(e.Inner)
	case *Call:
		w.node(e.Name)
		walkAll(w, e.Args)
		walkAll(w, e.WithinGroup)
		w.node(optional(e.Over))
	case *Cast:
		w.inOrder(e.Operand, e.To)
		w.node(e.Style)
	case *Case:
		w.node(e.Operand)
		walkAll(w, e.Whens)
		w.node(e.Else)
	case *Between:
		w.nodes(e.Operand, e.Low, e.High)
	case *In:
		w.nodes(e.Operand, optional(e.Query))
		walkAll(w, e.List)
	case *Like:
		w.nodes(e.Operand, e.Pattern, e.Escape)
	case *IsNull:
		w.node(e.Operand)
	case *Exists:
		w.node(e.Query)
	case *Subquery:
		w.node(e.Query)
	case *Quantified:
		w.nodes(e.Operand, e.Query)
	case *Collate:
		w.node(e.Operand)
	case *RawExpr:
		walkAll(w, e.Parts)
	}
}

// inOrder walks two nodes that may be written either way round; the second may be nil.
func (w walker) inOrder(a, b Node) {
	if b != nil && b.Pos().Start < a.Pos().Start {
		a, b = b, a
	}
	w.nodes(a, b)
}

func (w walker) table(t Table) {
	switch t := t.(type) {
	case *NamedTable:
		w.nodes(t.Name, optional(t.Alias))
	case *FunctionTable:
		w.nodes(t.Call, optional(t.Alias))
	case *DerivedTable:
		w.nodes(t.Query, optional(t.Alias))
	case *ValuesTable:
		w.rows(t.Rows)
		w.node(optional(t.Alias))
	case *Join:
		w.nodes(t.Left, t.Right, t.On)
	case *ParenTable:
		w.node(t.Inner)
	case *RawTable:
		w.nodes(t.Input, optional(t.Alias))
	}
}

func (w walker) queryPart(n Node) {
	switch n := n.(type) {
	case *Query:
		w.node(n.Body)
		walkAll(w, n.OrderBy)
		w.nodes(n.Offset, n.Fetch)
	case *Select:
		w.node(optional(n.Top))
		walkAll(w, n.Items)
		w.node(optional(n.Into))
		walkAll(w, n.From)
		w.node(n.Where)
		walkAll(w, n.GroupBy)
		w.node(n.Having)
	case *SetOp:
		w.nodes(n.Left, n.Right)
	case *ParenQuery:
		w.node(n.Query)
	case *Top:
		w.node(n.Count)
	case *SelectItem:
		w.node(optional(n.Variable))
		w.inOrder(n.Expr, optional(n.Alias))
	case *OrderItem:
		w.node(n.Expr)
	case *With:
		walkAll(w, n.CTEs)
	case *CTE:
		w.node(n.Name)
		walkAll(w, n.Columns)
		w.node(n.Query)
	}
}

func (w walker) clause(n Node) {
	switch n := n.(type) {
	case *When:
		w.nodes(n.Condition, n.Result)
	case *Window:
		walkAll(w, n.PartitionBy)
		walkAll(w, n.OrderBy)
	case *Alias:
		w.node(n.Name)
		walkAll(w, n.Columns)
	case *Assignment:
		w.nodes(optional(n.Variable), optional(n.Column), n.Value)
	case *Declaration:
		w.nodes(n.Variable, n.Type, n.Value)
	case *ExecArg:
		w.node(n.Value)
	case *TableDefinition:
		walkAll(w, n.Columns)
	case *ColumnDefinition:
		w.nodes(n.Name, n.Type, n.Default)
	}
}

func (w walker) dataStatement(s Statement) {
	switch s := s.(type) {
	case *SelectStatement:
		w.nodes(optional(s.With), s.Query)
	case *Insert:
		w.nodes(optional(s.With), optional(s.Top), s.Target)
		walkAll(w, s.Columns)
		w.rows(s.Rows)
		w.nodes(optional(s.Query), s.Exec)
	case *Update:
		w.nodes(optional(s.With), optional(s.Top), s.Target)
		walkAll(w, s.Set)
		walkAll(w, s.From)
		w.node(s.Where)
	case *Delete:
		w.nodes(optional(s.With), optional(s.Top), s.Target)
		walkAll(w, s.From)
		w.node(s.Where)
	case *Exec:
		w.nodes(optional(s.Status), s.Procedure)
		walkAll(w, s.Args)
	case *ExecString:
		w.node(s.Value)
	}
}

func (w walker) controlStatement(s Statement) {
	switch s := s.(type) {
	case *Declare:
		walkAll(w, s.Variables)
	case *DeclareTable:
		w.nodes(s.Variable, s.Definition)
	case *SetVariable:
		w.nodes(s.Variable, s.Value)
	case *If:
		w.nodes(s.Condition, s.Then, s.Else)
	case *While:
		w.nodes(s.Condition, s.Body)
	case *Block:
		walkAll(w, s.Body)
	case *TryCatch:
		walkAll(w, s.Try)
		walkAll(w, s.Catch)
	case *Return:
		w.node(s.Value)
	case *Print:
		w.node(s.Value)
	case *Throw:
		walkAll(w, s.Args)
	case *RaisError:
		walkAll(w, s.Args)
	case *WaitFor:
		w.node(s.Value)
	}
}

func (w walker) schemaStatement(s Statement) {
	switch s := s.(type) {
	case *CreateTable:
		w.nodes(s.Name, s.Definition)
	case *AlterTable:
		w.nodes(s.Name, optional(s.Add))
		walkAll(w, s.Drop)
	case *CreateIndex:
		w.nodes(s.Name, s.Table)
		walkAll(w, s.Columns)
	case *CreateView:
		w.node(s.Name)
		walkAll(w, s.Columns)
		w.nodes(optional(s.With), s.Query)
	case *CreateSchema:
		w.node(s.Name)
	case *Drop:
		walkAll(w, s.Names)
	case *Truncate:
		w.node(s.Name)
	case *InsertBulk:
		w.node(s.Table)
		walkAll(w, s.Columns)
	case *Use:
		w.node(s.Database)
	}
}
