package emulate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// transaction is the client's transaction. The database's begins only at the first
// write, so a client that merely reads sees what others commit, as under READ COMMITTED.
//
// Without savepoints, a failed statement takes the database's transaction with it.
// The client's is then doomed, as SQL Server's can be: until it is rolled back it
// cannot write, commit, or read the tables whose changes were lost.
type transaction struct {
	count int // @@TRANCOUNT
	name  string
	open  bool // in the database
	// temps are the #temp tables that a rollback leaves.
	temps map[string]*translate.Table
	// changed counts the writes to each table, by its SQL name, and under "" those to anything permanent.
	changed    map[string]int
	defines    bool // something other than a #temp table
	savepoints []savepoint
}

type savepoint struct {
	name    string
	temps   map[string]*translate.Table
	changed map[string]int
}

func (t *transaction) doomed() bool { return !t.open && len(t.changed) > 0 }

// forget notes that a #temp table is gone. If the transaction also made it, nothing of it can be lost.
func (t *transaction) forget(temp *translate.Table) {
	if old := t.temps[strings.ToLower(temp.Name)]; old == nil || old.SQL != temp.SQL {
		delete(t.changed, temp.SQL)
	}
}

func errDoomed() error {
	return sqltype.Errorf(sqltype.NumberUncommittableTransaction,
		"The current transaction cannot be committed: an earlier error or cancel undid all its changes, "+
			"because this back end cannot undo one statement alone. Roll back the transaction and run it again.")
}

// cleanup returns a context for work that must be done even after a cancel.
func (r *request) cleanup() (context.Context, context.CancelFunc) {
	const patience = 30 * time.Second
	return context.WithTimeout(context.WithoutCancel(r.ctx), patience)
}

func (r *request) execRegardless(sql string) error {
	ctx, cancel := r.cleanup()
	defer cancel()
	_, err := r.conn.Exec(ctx, sql)
	return err
}

func (r *request) rollBackDatabase() error {
	ctx, cancel := r.cleanup()
	defer cancel()
	return r.conn.Rollback(ctx)
}

func (s *Session) begin(name string) {
	s.tx.count++
	if s.tx.count == 1 {
		s.tx.name = name
		s.tx.temps = maps.Clone(s.temps)
		s.tx.changed = map[string]int{}
		s.notify(backend.Change{Kind: backend.TransactionBegan})
	}
}

func (s *Session) beginImplicitly(usesTables bool) {
	if usesTables && s.tx.count == 0 && s.settings.on["IMPLICIT_TRANSACTIONS"] {
		s.begin("")
	}
}

func (r *request) openTransaction() error {
	if r.tx.open {
		return nil
	}
	err := r.conn.Begin(context.WithoutCancel(r.ctx), r.settings.isolation)
	r.tx.open = err == nil
	return err
}

// end finishes the outermost transaction. A commit that fails is a rollback.
func (r *request) end(commit bool) (err error) {
	switch {
	case commit && r.tx.doomed():
		err = errDoomed()
	case commit && r.tx.open:
		err = r.conn.Commit(context.WithoutCancel(r.ctx))
	case r.tx.open:
		err = r.rollBackDatabase()
	}
	kind := backend.TransactionCommitted
	if !commit || err != nil {
		kind = backend.TransactionRolledBack
		r.temps = r.tx.temps
	}
	if r.tx.open || r.tx.defines {
		r.forgetDefinitions(r.tx.defines)
	}
	r.tx = transaction{}
	r.notify(backend.Change{Kind: kind})
	return err
}

func (r *request) transactionStatement(n *tsql.Transaction) (uint16, error) {
	name := n.Name
	if v := r.variable(name); v != nil {
		name = v.Value.Text
	}
	switch {
	case n.Action == "BEGIN":
		r.beginImplicitly(true)
		r.begin(name)
		return tds.CommandBegin, nil
	case r.tx.count == 0 && n.Action == "SAVE":
		return 0, sqltype.Errorf(sqltype.NumberSaveWithoutTransaction, "Cannot issue SAVE TRANSACTION when there is no active transaction.")
	case r.tx.count == 0:
		number := map[string]int32{"COMMIT": sqltype.NumberCommitWithoutTransaction,
			"ROLLBACK": sqltype.NumberRollbackWithoutTransaction}[n.Action]
		return 0, sqltype.Errorf(number, "The %s TRANSACTION request has no corresponding BEGIN TRANSACTION.", n.Action)
	case n.Action == "SAVE":
		return 0, r.save(name)
	case n.Action == "ROLLBACK":
		return tds.CommandRollback, r.rollBack(name)
	case r.tx.count == 1:
		return tds.CommandCommit, r.end(true)
	case r.tx.doomed():
		return 0, errDoomed()
	}
	r.tx.count--
	return tds.CommandCommit, nil
}

func (r *request) save(name string) error {
	if r.tx.doomed() {
		return errDoomed()
	}
	if r.options.Savepoints {
		if err := r.openTransaction(); err != nil {
			return err
		}
		if err := r.execRegardless(fmt.Sprintf("SAVEPOINT saved_%d", len(r.tx.savepoints))); err != nil {
			return err
		}
	}
	r.tx.savepoints = append(r.tx.savepoints, savepoint{name, maps.Clone(r.temps), maps.Clone(r.tx.changed)})
	return nil
}

func (r *request) rollBack(name string) error {
	for i, saved := range slices.Backward(r.tx.savepoints) {
		if saved.name == name {
			return r.rollBackTo(i)
		}
	}
	if name != "" && name != r.tx.name {
		return sqltype.Errorf(sqltype.NumberUnknownSavepoint,
			"Cannot roll back %s. No transaction or savepoint of that name was found.", name)
	}
	return r.end(false)
}

func (r *request) rollBackTo(i int) (err error) {
	saved := r.tx.savepoints[i]
	switch {
	case r.options.Savepoints:
		err = r.execRegardless(fmt.Sprintf("ROLLBACK TO SAVEPOINT saved_%d", i))
	case len(saved.changed) == 0:
		err = r.abandon()
		clear(r.tx.changed)
	case r.tx.doomed():
		return errDoomed()
	case !maps.Equal(saved.changed, r.tx.changed):
		// What was to be undone must not be committed.
		return first(r.abandon(), r.unsupported("Rolling back to a savepoint that has changes both before and after it"))
	}
	r.tx.savepoints = r.tx.savepoints[:i+1]
	r.temps = maps.Clone(saved.temps)
	return err
}

func first(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// abandon rolls back the database's transaction, which dooms the client's if it has changed anything.
func (r *request) abandon() error {
	if !r.tx.open {
		return nil
	}
	r.tx.open = false
	r.forgetDefinitions(false)
	return r.rollBackDatabase()
}

// read runs a query in the client's transaction, if there is one.
func (r *request) read(run func() error) error {
	if r.tx.count > 0 && r.settings.repeatsReads() && r.usesTables && !r.tx.doomed() {
		if err := r.openTransaction(); err != nil {
			return err
		}
	}
	if !r.tx.open {
		return run()
	}
	if r.options.Savepoints {
		return r.underSavepoint(run)
	}
	err := run()
	// Not every failure, nor every early stop, ends the database's transaction.
	if (err != nil || r.settings.rowLimit > 0) && r.execRegardless("SELECT 1") != nil {
		return first(r.abandon(), err)
	}
	return err
}

// write makes a change to tables, whole or not at all. With no tables it is a change to a schema.
func (r *request) write(tables []*translate.Table, defines bool, run func() error) error {
	permanent := len(tables) == 0 || slices.ContainsFunc(tables, func(t *translate.Table) bool { return !t.Temporary })
	switch {
	case permanent && r.options.ReadOnly:
		return sqltype.Errorf(sqltype.NumberReadOnlyDatabase,
			"Failed to update database \"%s\" because the database is read-only. #temp tables can still be written.", r.database)
	case r.tx.doomed():
		return errDoomed()
	case defines && permanent:
		defer r.forgetDefinitions(true)
	}
	if r.tx.count == 0 {
		return r.autocommit(run)
	}
	if err := r.openTransaction(); err != nil {
		return err
	}
	if r.options.Savepoints {
		return r.underSavepoint(run)
	}
	if err := run(); err != nil {
		return first(r.abandon(), err)
	}
	r.tx.defines = r.tx.defines || defines && permanent
	for _, t := range tables {
		r.tx.changed[t.SQL]++
	}
	if permanent {
		r.tx.changed[""]++
	}
	return nil
}

func (r *request) autocommit(run func() error) error {
	if err := r.conn.Begin(context.WithoutCancel(r.ctx), r.settings.isolation); err != nil {
		return err
	}
	if err := first(run(), r.ctx.Err()); err != nil {
		return withCleanup(err, r.rollBackDatabase())
	}
	return r.conn.Commit(context.WithoutCancel(r.ctx))
}

func (r *request) underSavepoint(run func() error) error {
	if err := r.execRegardless("SAVEPOINT statement"); err != nil {
		return err
	}
	err := run()
	if err == nil {
		if r.execRegardless("RELEASE SAVEPOINT statement") == nil {
			return nil
		}
		if r.settings.rowLimit == 0 { // else it was we who stopped the query
			err = sqltype.Errorf(sqltype.NumberGeneral, "The statement was interrupted as it ended, and has been undone.")
		}
	}
	return withCleanup(err, r.execRegardless("ROLLBACK TO SAVEPOINT statement; RELEASE SAVEPOINT statement"))
}

const fatalClass = 20

func isFatal(err error) bool {
	var message *sqltype.Message
	return errors.As(err, &message) && message.Class >= fatalClass
}

// withCleanup returns a statement's error, unless undoing the statement failed too, which ends the session.
func withCleanup(err, cleanupErr error) error {
	if cleanupErr == nil || isFatal(err) {
		return err
	}
	fatal := sqltype.Errorf(sqltype.NumberGeneral, "A failed statement could not be undone, so the connection is closed: %v", cleanupErr)
	fatal.Class = fatalClass
	return fatal
}

// dropWhileDoomed lets #temp tables be cleaned up. If they were all that the
// transaction had changed, it has then lost nothing and is healthy again.
func (r *request) dropWhileDoomed(st *translate.Statement) error {
	for _, t := range st.Dropped {
		if !t.Temporary {
			return errDoomed()
		}
	}
	for _, t := range st.Dropped {
		key := strings.ToLower(t.Name)
		if old := r.tx.temps[key]; old != nil && old.SQL == t.SQL {
			if err := r.execRegardless("DROP TABLE " + t.SQL); err != nil {
				return err
			}
			delete(r.tx.temps, key)
		}
	}
	r.noteTemps(st)
	return nil
}

// failed applies SET XACT_ABORT, and SQL Server's rule that a deadlock's victim loses its transaction.
func (r *request) failed(err error) error {
	var message *sqltype.Message
	if r.tx.count == 0 || !errors.As(err, &message) || errors.As(err, new(sinkError)) || isFatal(err) {
		return err
	}
	victim := message.Number == sqltype.NumberDeadlock || message.Number == sqltype.NumberUpdateConflict
	if r.settings.on["XACT_ABORT"] || r.options.Savepoints && victim {
		return withCleanup(err, r.end(false))
	}
	return err
}
