package check

import (
	"context"
	"fmt"
	"strings"
)

// A typedValue is a literal of a type, and how it must read when it comes back.
type typedValue struct{ sqlType, literal, text string }

var typedValues = []typedValue{
	{"bit", "1", "true"},
	{"tinyint", "255", "255"},
	{"smallint", "-32767", "-32767"},
	{"int", "2147483647", "2147483647"},
	{"bigint", "1237645879551066263", "1237645879551066263"},
	{"real", "17.1", "17.100000381469727"},
	{"float", "185.00000000000003", "185.00000000000003"},
	{"numeric(20,0)", "18446744073709551615", "18446744073709551615"},
	{"decimal(18,6)", "-123456789012.345678", "-123456789012.345678"},
	{"money", "1234.5678", "1234.5678"},
	{"char(4)", "'STAR'", "STAR"},
	{"varchar(32)", "'O''Neil'", "O'Neil"},
	{"nvarchar(32)", "N'Budavári ★'", "Budavári ★"},
	{"nvarchar(max)", "N'" + strings.Repeat("λ", 5000) + "'", strings.Repeat("λ", 5000)},
	{"varbinary(8)", "0x00FF10", "0x00FF10"},
	{"varbinary(max)", "0x" + strings.Repeat("A5", 9000), "0x" + strings.Repeat("A5", 9000)},
	{"uniqueidentifier", "'01020304-0506-0708-090A-0B0C0D0E0F10'", "0x0403020106050807090A0B0C0D0E0F10"},
	{"date", "'2017-03-06'", "2017-03-06T00:00:00Z"},
	{"time(3)", "'23:59:58.123'", "0001-01-01T23:59:58.123Z"},
	{"datetime", "'2017-03-06T12:34:56.500'", "2017-03-06T12:34:56.5Z"},
	{"datetime2(6)", "'2017-03-06T12:34:56.123456'", "2017-03-06T12:34:56.123456Z"},
}

func typeChecks() []check {
	const remedy = "CAST a column of the type named to another, in queries that call a function. " + reportIt
	return []check{
		{name: "types: streamed", remedy: remedy, run: func(s *session, ctx context.Context) (string, error) {
			return s.roundTrip(ctx, streamed, "SELECT t.*, "+fit+" FROM #types AS t JOIN #galaxy AS g ON g.objID = t.objID ORDER BY t.objID")
		}},
		{name: "types: staged", remedy: remedy, run: func(s *session, ctx context.Context) (string, error) {
			return s.roundTrip(ctx, staged, "SELECT t.* FROM #types AS t JOIN #galaxy AS g ON g.objID = t.objID WHERE "+fit+" + 0 * t.objID > 0 ORDER BY t.objID")
		}},
		{name: "types: variables", remedy: remedy, run: (*session).variables},
	}
}

// storeTypes makes #types, with a row of values and a row of NULLs.
func (s *session) storeTypes(ctx context.Context) error {
	var columns, literals []string
	for i, v := range typedValues {
		columns = append(columns, fmt.Sprintf("c%d %s NULL", i, v.sqlType))
		literals = append(literals, v.literal)
	}
	return s.exec(ctx, "CREATE TABLE #types ("+strings.Join(columns, ", ")+", objID bigint)",
		"INSERT INTO #types VALUES ("+strings.Join(literals, ", ")+", "+s.sample.galaxies[0].id+")",
		"INSERT INTO #types (objID) VALUES ("+s.sample.galaxies[1].id+")")
}

// roundTrip runs a query that begins with the columns of #types. They must have the types that they have with no call.
func (s *session) roundTrip(ctx context.Context, kind planKind, query string) (string, error) {
	if err := s.storeTypes(ctx); err != nil {
		return "", err
	}
	plain, err := s.query(ctx, "SELECT * FROM #types ORDER BY objID")
	if err != nil {
		return "", err
	}
	if err := compareValues(plain, 2); err != nil {
		return "", fmt.Errorf("even with no call, %w", err)
	}
	a, err := s.planned(ctx, kind, query)
	if err != nil {
		return "", err
	}
	if err := compareValues(a, 2); err != nil {
		return "", err
	}
	for i, want := range plain.tables[0].types[:len(typedValues)] {
		if got := a.tables[0].types[i]; got != want {
			return "", fmt.Errorf("%s came back as %s", want, got)
		}
	}
	return fmt.Sprintf("%d types keep their values, NULLs and declarations", len(typedValues)), s.exec(ctx, "DROP TABLE #types")
}

// variables has the proxy read each value from the server, hold it, and send it back.
func (s *session) variables(ctx context.Context) (string, error) {
	if err := s.storeTypes(ctx); err != nil {
		return "", err
	}
	var declarations, assignments, names []string
	for i, v := range typedValues {
		declarations = append(declarations, fmt.Sprintf("@v%d %s", i, v.sqlType))
		assignments = append(assignments, fmt.Sprintf("@v%d = c%d", i, i))
		names = append(names, fmt.Sprintf("@v%d", i))
	}
	first := " WHERE objID = " + s.sample.galaxies[0].id
	a, err := s.planned(ctx, streamed, "DECLARE "+strings.Join(declarations, ", ")+
		"; SELECT "+strings.Join(assignments, ", ")+" FROM #types"+first+
		"; SELECT "+strings.Join(names, ", ")+", "+fit+" FROM #galaxy AS g"+first)
	if err != nil {
		return "", err
	}
	if err := compareValues(a, 1); err != nil {
		return "", err
	}
	return fmt.Sprintf("%d types keep their values", len(typedValues)), s.exec(ctx, "DROP TABLE #types")
}

// compareValues wants typedValues in the first row, and NULLs in any other.
func compareValues(a answer, rows int) error {
	if len(a.tables) != 1 || len(a.tables[0].rows) != rows || len(a.tables[0].names) < len(typedValues) {
		return fmt.Errorf("the result is not %d rows of %d columns", rows, len(typedValues))
	}
	for r, row := range a.tables[0].rows {
		for i, v := range typedValues {
			want := v.text
			if r > 0 {
				want = "NULL"
			}
			if row[i] != want {
				return fmt.Errorf("the %s %.40q (%d bytes) came back as %.40q (%d bytes)", v.sqlType, want, len(want), row[i], len(row[i]))
			}
		}
	}
	return nil
}
