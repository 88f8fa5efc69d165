package check

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/internal/sql/appendix"
)

const (
	reportIt     = "Please report this table as a bug."
	streamRemedy = "Trust no redshift from a proxy in front of this server. " + reportIt
	stageRemedy  = "Staging needs bulk loads into #temp tables, and room for them. Until it passes, call the functions only in the outer select list. " + reportIt
)

// A planKind is known by the steps that PhotoZSQL.Util.ShowPlan reports.
type planKind struct {
	name  string
	steps *regexp.Regexp
}

var (
	constant = planKind{"evaluated once", regexp.MustCompile(`(?m)^evaluate once: PhotoZSQL\.Compute`)}
	streamed = planKind{"streamed", regexp.MustCompile(`(?m)^stream: PhotoZSQL\.Compute`)}
	staged   = planKind{"staged", regexp.MustCompile(`(?ms)^stage: .*^evaluate: PhotoZSQL\.Compute.*^bulk load: `)}
	lookedUp = planKind{"looked up", regexp.MustCompile(`(?ms)^stage: [^\n]*SELECT DISTINCT .*^bulk load: .*^run: (UPDATE|DELETE) `)}
)

// planned runs a batch that must take a kind of plan.
func (s *session) planned(ctx context.Context, kind planKind, batch string, args ...any) (answer, error) {
	a, err := s.query(ctx, batch, args...)
	if err != nil {
		return a, err
	}
	if !kind.steps.MatchString(strings.Join(a.plan, "\n")) {
		return a, fmt.Errorf("the query was not %s", kind.name)
	}
	return a, nil
}

// redshifts runs a batch that gives objID and the redshift for so many galaxies.
func (s *session) redshifts(ctx context.Context, kind planKind, count int, batch string, args ...any) (string, error) {
	a, err := s.planned(ctx, kind, batch, args...)
	if err != nil {
		return "", err
	}
	detail, err := s.sample.compareRedshifts(a.rows("objID"), count)
	return kind.name + "; " + detail, err
}

// stored compares a table of objID and z with the engine.
func (s *session) stored(ctx context.Context, name string, count int) (string, error) {
	a, err := s.query(ctx, "SELECT objID, z FROM "+name)
	if err != nil {
		return "", err
	}
	return s.sample.compareRedshifts(a.rows("objID"), count)
}

func paperChecks() []check {
	onSample := strings.NewReplacer("DR12.Galaxy", "#galaxy")
	return []check{
		{name: "paper: configuration", remedy: reportIt, essential: true, run: func(s *session, ctx context.Context) (string, error) {
			return "641 built-in templates", s.expect(ctx, appendix.Configure, "0", "0", "0", "641")
		}},
		{name: "paper: best redshifts", remedy: streamRemedy, run: func(s *session, ctx context.Context) (string, error) {
			return s.redshifts(ctx, streamed, 100, onSample.Replace(appendix.MaximumLikelihood))
		}},
		{name: "paper: posterior", remedy: streamRemedy, run: func(s *session, ctx context.Context) (string, error) {
			a, err := s.planned(ctx, streamed, onSample.Replace(appendix.Bayesian))
			if err != nil {
				return "", err
			}
			return s.sample.comparePosteriors(a.rows("objID"), 100)
		}},
	}
}

func planChecks() []check {
	return []check{
		{name: "plan: constant", run: (*session).constantCall, remedy: streamRemedy},
		{name: "plan: bound parameters", run: (*session).boundParameters, remedy: streamRemedy},
		{name: "plan: staged filter", run: (*session).stagedFilter, remedy: stageRemedy},
		{name: "plan: staged posterior", run: (*session).stagedPosterior, remedy: stageRemedy},
		{name: "plan: TOP over an aggregate", run: (*session).aggregate, remedy: stageRemedy},
		{name: "plan: staged in parts", run: (*session).stagedInParts, remedy: stageRemedy},
		{name: "plan: write and roll back", run: (*session).write, remedy: stageRemedy},
		{name: "plan: lookup", run: (*session).lookup, remedy: "In place of UPDATE or DELETE with a call, SELECT the results INTO a #temp table, and join to that. " + reportIt},
		{name: "plan: clean-up", run: (*session).cleanUp, remedy: "The proxy's #temp tables last until a connection closes, so watch the room that they take. " + reportIt},
	}
}

func (s *session) constantCall(ctx context.Context) (string, error) {
	g := s.sample.galaxies[0]
	var literals []string
	for _, x := range g.photometry {
		literals = append(literals, fmt.Sprintf("%.17e", x))
	}
	const vector = "SqlArray.FloatArrayMax.Vector_5"
	return s.redshifts(ctx, constant, 1, fmt.Sprintf("SELECT CAST(%s AS bigint) AS objID, PhotoZSQL.[Compute].PhotoZMinChiSqr_ID(%s(%s), %s(%s), %s)",
		g.id, vector, strings.Join(literals[:5], ", "), vector, strings.Join(literals[5:], ", "), settings))
}

func (s *session) boundParameters(ctx context.Context) (string, error) {
	query := "SELECT g.objID, " + fit + " FROM #galaxy AS g WHERE g.objID % 1000 BETWEEN @p1 AND @p2 AND LEN(@p3) = 8"
	return s.redshifts(ctx, streamed, 10, query, 11, 20, "O'Neil ★")
}

const (
	streamedQuery = "SELECT g.objID, " + fit + " AS z FROM #galaxy AS g"
	stagedQuery   = streamedQuery + " WHERE " + fit + " > 0.1"
)

func (s *session) stagedFilter(ctx context.Context) (string, error) {
	return s.redshifts(ctx, staged, s.sample.above(0.1), stagedQuery)
}

func (s *session) stagedPosterior(ctx context.Context) (string, error) {
	a, err := s.planned(ctx, staged, "SELECT g.objID, p.Redshift, MAX(p.Probability) FROM #galaxy AS g CROSS APPLY "+posterior+
		" AS p WHERE g.objID % 1000 <= 10 GROUP BY g.objID, p.Redshift")
	if err != nil {
		return "", err
	}
	return s.sample.comparePosteriors(a.rows("objID"), 10*len(s.sample.grid))
}

func (s *session) aggregate(ctx context.Context) (string, error) {
	a, err := s.planned(ctx, staged, "SELECT TOP 1 AVG("+fit+") FROM #galaxy AS g")
	if err != nil {
		return "", err
	}
	var mean float64
	for _, g := range s.sample.galaxies {
		mean += g.redshift / sampleSize
	}
	if cells := a.cells(); len(cells) != 1 || !agrees(cells[0], mean) {
		return "", fmt.Errorf("the mean redshift is %v, but the engine gives %v", cells, mean)
	}
	return "the mean is that of all the galaxies", nil
}

func (s *session) stagedInParts(ctx context.Context) (string, error) {
	const pairs = sampleSize * sampleSize
	before := s.proxy.functions.Stats().Galaxies
	a, err := s.planned(ctx, staged, "SELECT TOP 5 g.objID FROM #galaxy AS g CROSS JOIN #galaxy AS h WHERE "+fit+" > 0.1")
	if err != nil {
		return "", err
	}
	fitted := s.proxy.functions.Stats().Galaxies - before
	ids := a.cells()
	if len(ids) != 5 || fitted >= pairs {
		return "", fmt.Errorf("TOP 5 gave %d rows, and fitted %d of %d", len(ids), fitted, pairs)
	}
	for _, id := range ids {
		if g, err := s.sample.find(id); err != nil || g.redshift <= 0.1 {
			return "", fmt.Errorf("galaxy %s does not meet the condition", id)
		}
	}
	return fmt.Sprintf("TOP 5 fitted %d of %d rows", fitted, pairs), nil
}

func (s *session) write(ctx context.Context) (string, error) {
	if _, err := s.planned(ctx, staged, "SELECT g.objID, "+fit+" AS z INTO #written FROM #galaxy AS g"); err != nil {
		return "", err
	}
	batch := "BEGIN TRANSACTION; INSERT INTO #written " + streamedQuery + "; SELECT COUNT(*) FROM #written; ROLLBACK TRANSACTION"
	if err := s.expect(ctx, batch, fmt.Sprint(2*sampleSize)); err != nil {
		return "", err
	}
	return s.stored(ctx, "#written", sampleSize)
}

func (s *session) lookup(ctx context.Context) (string, error) {
	if err := s.exec(ctx, "SELECT *, CAST(NULL AS float) AS z INTO #updated FROM #galaxy"); err != nil {
		return "", err
	}
	for _, write := range []string{"UPDATE g SET z = " + fit + " FROM #updated AS g", "DELETE g FROM #updated AS g WHERE " + fit + " <= 0.1"} {
		if _, err := s.planned(ctx, lookedUp, write); err != nil {
			return "", err
		}
	}
	detail, err := s.stored(ctx, "#updated", s.sample.above(0.1))
	return "UPDATE and DELETE; " + detail, err
}

var stagingTable = regexp.MustCompile(`#_pz\w+`)

func (s *session) cleanUp(ctx context.Context) (string, error) {
	a, err := s.planned(ctx, staged, stagedQuery)
	if err != nil {
		return "", err
	}
	names := stagingTable.FindAllString(strings.Join(a.plan, "\n"), -1)
	slices.Sort(names)
	names = slices.Compact(names)
	if len(names) == 0 {
		return "", errors.New("the plan names no #temp table")
	}
	for _, name := range names {
		err := s.exec(ctx, "SELECT COUNT(*) FROM "+name)
		if err == nil {
			return "", fmt.Errorf("%s was left behind", name)
		}
		if _, refused := errors.AsType[mssql.Error](err); !refused {
			return "", err
		}
	}
	return fmt.Sprintf("the %d tables of a staged query are gone", len(names)), s.alive(ctx)
}
