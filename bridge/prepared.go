package bridge

import (
	"context"
	"math"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/interp"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// firstProxyHandle is far above the handles of SQL Server, which count from 1, and from 2^30 for cursors.
const firstProxyHandle = 0x70000000

// preparedStatements are those that a connection has prepared with us.
type preparedStatements struct {
	byHandle map[int64]parameterised
	first    int64
	latest   int64
	room     int // bytes
}

func (b parameterised) size() int {
	const overhead = 256
	return len(b.sql) + overhead*(1+len(b.parameters))
}

func (p *preparedStatements) add(batch parameterised) (sqltype.Value, error) {
	if batch.size() > p.room {
		return sqltype.Value{}, sqltype.Errorf(sqltype.NumberGeneral,
			"The connection's prepared statements have reached the server's limit. Unprepare some.")
	}
	if p.byHandle == nil {
		p.byHandle = map[int64]parameterised{}
	}
	for taken := true; taken; _, taken = p.byHandle[p.latest] {
		p.latest = max(p.latest%math.MaxInt32+1, p.first)
	}
	p.byHandle[p.latest] = batch
	p.room -= batch.size()
	return sqltype.NewInt(int32(p.latest)), nil
}

func (p *preparedStatements) has(handle sqltype.Value) bool {
	_, found := p.byHandle[handle.Int]
	return found
}

func (p *preparedStatements) find(arguments []argument) (parameterised, error) {
	var handle int64
	if len(arguments) > 0 {
		handle = arguments[0].value.Int
	}
	batch, found := p.byHandle[handle]
	if !found {
		return batch, sqltype.Errorf(sqltype.NumberUnknownPreparedHandle, "Could not find prepared statement with handle %d.", handle)
	}
	return batch, nil
}

func (p *preparedStatements) remove(handle int64) {
	if batch, found := p.byHandle[handle]; found {
		p.room += batch.size()
		delete(p.byHandle, handle)
	}
}

// addPrepared takes the arguments @handle OUTPUT, @params and @stmt.
func (r *runner) addPrepared(arguments []argument) (batch parameterised, statements []tsql.Statement, err error) {
	if len(arguments) < 3 {
		return batch, nil, sqltype.Errorf(sqltype.NumberMissingParameter, "Procedure expects parameter '@stmt', which was not supplied.")
	}
	batch, err = parameterise(textAt(arguments, 2), textAt(arguments, 1))
	if err != nil {
		return batch, nil, err
	}
	statements, err = tsql.Parse(batch.sql)
	if err != nil {
		return batch, nil, err
	}
	r.prepared.remove(arguments[0].value.Int) // Microsoft's JDBC driver hands back the one it is done with
	arguments[0].value, err = r.prepared.add(batch)
	return batch, statements, err
}

func (r *runner) prepare(ctx context.Context, arguments []argument, sink interp.Sink) error {
	const returnMetadata = 1
	batch, statements, err := r.addPrepared(arguments)
	if err != nil || len(arguments) < 4 || arguments[3].value.Int&returnMetadata == 0 || len(statements) != 1 {
		return err
	}
	if !tsql.HasWord(batch.sql, "SELECT") {
		return nil
	}
	described, err := r.describe(ctx, batch)
	if err != nil || described.columns == nil { // an error in the statement shows when it is executed
		return err
	}
	if err := sink.Columns(described.columns); err != nil {
		return err
	}
	return sink.Done(backend.Done{Command: tds.CommandSelect})
}

func (r *runner) prepareAndExecute(ctx context.Context, arguments []argument, sink interp.Sink) error {
	batch, _, err := r.addPrepared(arguments)
	if err != nil {
		return err
	}
	err = r.runParameterised(ctx, batch, after(arguments, 3), sink)
	if err != nil {
		r.prepared.remove(arguments[0].value.Int) // the client never learns the handle
	}
	return err
}

func (r *runner) execute(ctx context.Context, arguments []argument, sink interp.Sink) error {
	batch, err := r.prepared.find(arguments)
	if err != nil {
		return err
	}
	return r.runParameterised(ctx, batch, after(arguments, 1), sink)
}

func (r *runner) unprepare(_ context.Context, arguments []argument, _ interp.Sink) error {
	_, err := r.prepared.find(arguments)
	if err == nil {
		r.prepared.remove(arguments[0].value.Int)
	}
	return err
}
