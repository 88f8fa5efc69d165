package interp

import (
	"context"
	"slices"
	"time"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var (
	intType  = sqltype.Type{Kind: sqltype.Int}
	textType = sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}
)

func (sc *scope) print(ctx context.Context, s *tsql.Print) error {
	v, err := sc.value(ctx, s.Value)
	if err != nil {
		return err
	}
	limit := v.Type.Kind.MaxLength()
	switch kind := v.Type.Kind; {
	case v.Null:
		v.Text = ""
	case kind.IsBinary():
		v.Bytes = v.Bytes[:min(len(v.Bytes), limit/2)]
		v.Text = v.String()
	case !kind.IsString():
		v, err = sc.convert(ctx, v, textType)
		if err != nil {
			return err
		}
	}
	sc.succeeded(0)
	return sc.inform(sqltype.Infof("%s", firstCharacters(v.Text, limit)))
}

func firstCharacters(text string, count int) string {
	for i := range text {
		count--
		if count < 0 {
			return text[:i]
		}
	}
	return text
}

func (sc *scope) throw(ctx context.Context, s *tsql.Throw) error {
	if s.Args == nil {
		if caught := sc.caught(); caught != nil {
			return &failure{message: caught.message, reach: endsBatch}
		}
		return nil // a dry run walked into this CATCH block, and ended in it
	}
	const longest = 2048
	args, err := sc.valuesAs(ctx, s.Args, intType, textType, sqltype.Type{Kind: sqltype.TinyInt})
	if err != nil {
		return err
	}
	if args[0].Null || args[0].Int < sqltype.NumberGeneral {
		return sqltype.Errorf(sqltype.NumberThrowOutOfRange, "Error number %d in the THROW statement is outside the valid range. "+
			"Specify an error number in the valid range of 50000 to 2147483647.", args[0].Int)
	}
	message := sqltype.Errorf(int32(args[0].Int), "%s", firstCharacters(args[1].Text, longest))
	message.State = uint8(args[2].Int)
	return &failure{message: message, reach: endsBatch}
}

// valuesAs evaluates exprs, and converts the first of them to the given types.
func (sc *scope) valuesAs(ctx context.Context, exprs []tsql.Expr, types ...sqltype.Type) (values []sqltype.Value, err error) {
	values = make([]sqltype.Value, len(exprs))
	for i, e := range exprs {
		if i < len(types) {
			values[i], err = sc.valueAs(ctx, e, types[i])
		} else {
			values[i], err = sc.value(ctx, e)
		}
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

func (sc *scope) raisError(ctx context.Context, s *tsql.RaisError) error {
	first, err := sc.value(ctx, s.Args[0])
	if err != nil {
		return err
	}
	// Only a server has a table of messages and a log, and knows who may write to it.
	if first.Type.Kind.IsNumber() || slices.Contains(s.Options, "LOG") {
		if sc.options.Native == nil {
			return sqltype.Errorf(sqltype.NumberUnsupported, "RAISERROR with a message number or WITH LOG needs a SQL Server back end.")
		}
		return sc.passDown(ctx, s)
	}
	args, err := sc.valuesAs(ctx, s.Args, textType, intType, intType)
	if err != nil {
		return err
	}
	message, err := raisedMessage(args)
	if err != nil {
		return err
	}
	if message.IsError() {
		return &failure{message: message, raised: true}
	}
	sc.succeeded(0)
	if slices.Contains(s.Options, "SETERROR") {
		sc.errorNumber = message.Number
	}
	if err := sc.inform(message); err != nil || !slices.Contains(s.Options, "NOWAIT") {
		return err
	}
	if flusher, can := sc.sink.(interface{ Flush() error }); can {
		return flusher.Flush()
	}
	return nil
}

func raisedMessage(args []sqltype.Value) (*sqltype.Message, error) {
	const (
		highestUserClass = 18
		informationClass = 10
	)
	class := max(args[1].Int, 0)
	state := args[2].Int
	if class > highestUserClass {
		return nil, sqltype.Errorf(sqltype.NumberSeverityNeedsLog,
			"Error severity levels greater than 18 can only be specified by members of the sysadmin role, using the WITH LOG option.")
	}
	if class == informationClass {
		class = 0
	}
	if state < 0 {
		state = 1
	}
	text, err := substitute(args[0].Text, args[3:])
	return &sqltype.Message{Number: sqltype.NumberGeneral, Class: uint8(class), State: uint8(state), Text: text}, err
}

func (sc *scope) waitFor(ctx context.Context, s *tsql.WaitFor) error {
	v, err := sc.value(ctx, s.Value)
	if err != nil {
		return err
	}
	wait, err := timeOfDay(v)
	if err != nil {
		return err
	}
	if now := time.Now(); s.Until && !v.Null {
		const day = 24 * time.Hour
		wait = (wait - sinceMidnight(now) + day) % day
	}
	timer := time.NewTimer(wait)
	defer timer.Stop()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-timer.C:
		sc.succeeded(0)
		return nil
	}
}

func timeOfDay(v sqltype.Value) (time.Duration, error) {
	if v.Type.Kind.IsInteger() {
		return time.Duration(v.Int) * time.Second, nil
	}
	clock, err := sqltype.Convert(v, sqltype.Type{Kind: sqltype.Time, Scale: 3})
	if err != nil {
		return 0, sqltype.Errorf(sqltype.NumberInvalidWaitTime, "Incorrect time syntax in time string '%.100s' used with WAITFOR.", v)
	}
	return sinceMidnight(clock.Time), nil
}

func sinceMidnight(t time.Time) time.Duration {
	return t.Sub(time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, t.Location()))
}
