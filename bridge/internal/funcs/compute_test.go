package funcs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/sql/sqlarray"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func number(v float64) Arg    { return Arg{Value: sqltype.NewFloat(v)} }
func text(v string) Arg       { return Arg{Value: sqltype.NewString(v)} }
func vector(v ...float64) Arg { return Arg{Elements: v} }

func stored(t sqlarray.Type, v ...float64) Arg {
	return Arg{Value: sqltype.NewBytes(sqlarray.Vector(t, v))}
}

func literal(digits string) Arg {
	return Arg{Value: sqltype.Value{
		Type: sqltype.Type{Kind: sqltype.Numeric, Precision: 38, Scale: 20}, Decimal: decimal.RequireFromString(digits),
	}}
}

func workerFor(tb testing.TB, s *Session, name string) *Worker {
	tb.Helper()
	f, err := s.Lookup(nameOf(name))
	if f == nil {
		tb.Fatalf("no function %s: %v", name, err)
	}
	st := s.Begin(name)
	tb.Cleanup(func() { st.End() })
	return st.NewWorker(f)
}

func configure(tb testing.TB, s *Session, name string, args ...Arg) {
	tb.Helper()
	w := workerFor(tb, s, "Config."+name)
	if v, err := w.Call(tb.Context(), args); err != nil || v.Int < 0 {
		tb.Fatal(name, err, w.statement.End())
	}
}

func configured(tb testing.TB, service *Service) *Session {
	s := service.NewSession("")
	configure(tb, s, "SetupTemplateList_URL", text("440-445"), number(1), number(0.001), number(0.501), number(0.05), number(0), number(3))
	return s
}

func galaxy(filters Arg) []Arg {
	return []Arg{
		vector(19.9, 18.1, 17.2, 16.8, 16.5), stored(sqlarray.Real, 0.05, 0.01, 0.01, 0.01, 0.02),
		{Value: sqltype.NewInt(1)}, filters, literal("0.0"), {Value: sqltype.NewInt(0)}, literal("0.01"),
	}
}

// evaluator returns a function that makes one call, of either shape.
func evaluator(tb testing.TB, w *Worker) func([]Arg) {
	var out tds.RowBuffer
	ctx := tb.Context()
	return func(args []Arg) {
		var err error
		if out.Reset(); w.function.Columns != nil {
			err = w.Rows(ctx, args, &out)
		} else {
			_, err = w.Call(ctx, args)
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
}

func TestRowsAllocateNothing(t *testing.T) {
	s := configured(t, NewService(Options{}))
	for _, name := range []string{"PhotoZMinChiSqr", "PhotoZBayesian", "PhotoZSummary"} {
		for suffix, lists := range map[string][2]Arg{
			"_ID":  {stored(sqlarray.Int, 14, 15, 16, 17, 18), vector(14, 15, 16, 54, 18)},
			"_URL": {text("SDSS/u|SDSS/g|SDSS/r|SDSS/i|SDSS/z"), text("14|15|SDSS/r|54|18")},
		} {
			w := workerFor(t, s, "Compute."+name+suffix)
			evaluate, first, second := evaluator(t, w), galaxy(lists[0]), galaxy(lists[1])
			if n := testing.AllocsPerRun(5, func() { evaluate(first); evaluate(first); evaluate(second) }); n != 0 {
				t.Errorf("%s%s allocates %v times for three rows", name, suffix, n)
			}
			for _, m := range w.statement.End() {
				if strings.Contains(m.Text, "returned") {
					t.Error(m)
				}
			}
		}
	}
}

func TestDecimalsAreReadExactly(t *testing.T) {
	w := workerFor(t, NewService(Options{}).NewSession(""), "Compute.PhotoZMinChiSqr_ID")
	for digits, want := range map[string]float64{
		"0.01": 0.01, "0": 0, "-123456.789012345": -123456.789012345, "0.12345678901234567891": 0.12345678901234567891, "3e2": 300,
	} {
		args := galaxy(vector(14))
		args[argExtinction] = literal(digits)
		if got, err := w.readNumber(args, argExtinction); got != want || err != nil {
			t.Errorf("%s reads as %v, %v", digits, got, err)
		}
	}
}

func TestMessagesAreMergedAcrossWorkersAndBounded(t *testing.T) {
	service := NewService(Options{})
	first := workerFor(t, configured(t, service), "Compute.PhotoZMinChiSqr_ID")
	st := first.statement
	tooFew := galaxy(vector(14, 15, 16, 17, 18))
	tooFew[argValues] = vector(20, math.NaN(), math.NaN(), math.NaN(), math.NaN())
	evaluator(t, first)(tooFew)
	second := evaluator(t, st.NewWorker(first.function))
	second(tooFew)
	const unknown = 500
	for id := range unknown {
		second(galaxy(vector(14, 15, 16, 17, float64(900_000+id))))
	}
	messages := st.End()
	all := fmt.Sprint(messages)
	for _, want := range []string{
		"returned -4 for 2 rows: fewer than two bands", "returned -9998 for 1 row: filter \"900000\"",
		fmt.Sprintf("returned -9998 for %d rows: further causes", unknown-strings.Count(all, "-9998 for 1 row")), "built-in stand-ins",
	} {
		if !strings.Contains(all, want) {
			t.Errorf("no %q in %.600s", want, all)
		}
	}
	if len(messages) > maxCauses+5 || service.Stats().Galaxies != unknown+2 || st.End() != nil {
		t.Errorf("%d messages, %d galaxies", len(messages), service.Stats().Galaxies)
	}
}

func TestCancelIsAnErrorAndNotACode(t *testing.T) {
	w := workerFor(t, configured(t, NewService(Options{})), "Compute.PhotoZMinChiSqr_ID")
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	args := galaxy(vector(14, 15, 16, 17, 18))
	if v, err := w.Call(ctx, args); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", v, err)
	}
	if v, err := w.Call(t.Context(), args); err != nil || v.Float < 0 {
		t.Errorf("after a cancel: %v, %v", v, err)
	}
}

func TestCalibrationGalaxiesAreBounded(t *testing.T) {
	service := NewService(Options{})
	s := configured(t, service)
	w, args := workerFor(t, s, "Config.AddCalibrationGalaxy_ID"), append(galaxy(vector(14, 15, 16, 17, 18)), number(0.1))
	const size = bytesPerGalaxy + 5*bytesPerBand
	service.sampleBytes.Store(maxServerSampleBytes - 2*size) // as if others held the rest
	evaluator(t, w)(args)
	evaluator(t, w)(args)
	if _, err := w.Call(t.Context(), args); err == nil || !strings.Contains(err.Error(), "no room for more than the 2 added") {
		t.Errorf("got %v", err)
	}
	configure(t, s, "ClearCalibrationGalaxies")
	if held := service.sampleBytes.Load(); held != maxServerSampleBytes-2*size {
		t.Errorf("clearing leaves %d bytes", held)
	}
}

// BenchmarkArguments times all that this package adds to a fit.
func BenchmarkArguments(b *testing.B) {
	w := workerFor(b, configured(b, NewService(Options{})), "Compute.PhotoZMinChiSqr_ID")
	same := galaxy(stored(sqlarray.Int, 14, 15, 16, 17, 18))
	for name, rows := range map[string][2][]Arg{"same filters": {same, same}, "changing filters": {same, galaxy(vector(14, 15, 16, 54, 18))}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				if _, err := w.observe(b.Context(), rows[i%2]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
