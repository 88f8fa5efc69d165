package translate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Geometry on the sky, for SkyServer's functions. Angles are in degrees, and radii and distances in arcminutes.

// skyParameter is a float parameter, and the values that make sense for it.
type skyParameter struct {
	low, high float64
	rule      string
}

var (
	rightAscension = skyParameter{-360, 720, "a right ascension must be from -360 to 720 degrees"}
	declination    = skyParameter{-90, 90, "a declination must be from -90 to 90 degrees"}
	searchRadius   = skyParameter{0, math.MaxFloat64, "a radius must be 0 or more arcminutes"}
)

// skySignature is the name and parameters of one of SkyServer's functions.
type skySignature struct {
	name       string
	spelt      string // the parameters, for messages
	parameters []skyParameter
}

var twoPositions = []skyParameter{rightAscension, declination, rightAscension, declination}

var distanceSignature = skySignature{"fDistanceArcMinEq", "ra1, dec1, ra2, dec2", twoPositions}

func (f skySignature) String() string { return f.name + "(" + f.spelt + ")" }

func (b *binder) skyArguments(f skySignature, call *tsql.Call, s *scope) []expr {
	switch {
	case len(call.Args) < len(f.parameters):
		panic(errorf(sqltype.NumberTooFewArguments, "An insufficient number of arguments were supplied for the procedure or function %v.", f))
	case len(call.Args) > len(f.parameters):
		panic(errorf(sqltype.NumberTooManyArguments, "Procedure or function %v has too many arguments specified.", f))
	}
	return mapped(b.scalars(call.Args, s), func(e expr) expr { return b.implicit(e, typeFloat) })
}

// withinRange returns result, but fails if the argument at that index is out of range. NULL passes.
func (b *binder) withinRange(f skySignature, index int, argument, result expr) expr {
	p := f.parameters[index]
	message := fmt.Sprintf("Argument %d of %v is %%s, but %s.", index+1, f, p.rule)
	v := argument.value
	if v == nil {
		outside := fmt.Sprintf("%s NOT BETWEEN %s AND %s", argument.sql, b.float(p.low), b.float(p.high))
		return b.failIf(outside, result, sqltype.NumberInvalidFloatOperation, message, argument)
	}
	if !v.Null && (v.Float < p.low || v.Float > p.high) {
		panic(errorf(sqltype.NumberInvalidFloatOperation, message, v.String()))
	}
	return result
}

func (b *binder) float(value float64) string { return b.spell(sqltype.NewFloat(value)) }

// isDistanceCall takes any database before dbo, since the answer is the same in all.
func isDistanceCall(call *tsql.Call) bool {
	parts := call.Name.Parts
	inDbo := len(parts) == 1 || slices.Contains([]string{"dbo", ""}, strings.ToLower(parts[len(parts)-2].Name))
	plain := call.Over == nil && !call.Distinct && len(call.WithinGroup) == 0
	return inDbo && plain && len(parts) <= 3 && strings.EqualFold(call.Name.Last(), distanceSignature.name)
}

func (b *binder) distanceCall(call *tsql.Call, s *scope) expr {
	return b.sharing(b.skyArguments(distanceSignature, call, s), func(args []expr) expr {
		result := expr{sql: separation(args[0].sql, args[1].sql, args[2].sql, args[3].sql), typ: typeFloat}
		for i, argument := range slices.Backward(args) {
			result = b.withinRange(distanceSignature, i, argument, result)
		}
		return result
	})
}

// separation is the distance d between two positions. By the haversine formula,
//
//	sin²(d/2) = sin²((dec2 - dec1)/2) + cos dec1 cos dec2 sin²((ra2 - ra1)/2)
//	cos²(d/2) = sin²((dec2 + dec1)/2) + cos dec1 cos dec2 cos²((ra2 - ra1)/2)
//
// No term is negative, so their ratio keeps its digits both for close and for opposite positions.
func separation(ra1, dec1, ra2, dec2 string) string {
	const (
		cosines = "cos(radians($2)) * cos(radians($4))"
		sine    = "sqrt(power(sin(radians($4 - $2) / 2), 2) + " + cosines + " * power(sin(radians($3 - $1) / 2), 2))"
		cosine  = "sqrt(power(sin(radians($4 + $2) / 2), 2) + " + cosines + " * power(cos(radians($3 - $1) / 2), 2))"
	)
	return fill("(120 * degrees(atan2("+sine+", "+cosine+")))", ra1, dec1, ra2, dec2)
}

// eastOf is how far east one right ascension is of another, from 0 to 360, whichever turn each is given in.
func eastOf(ra, origin string) string {
	return fill("(($1 - $2) - 360 * floor(($1 - $2) / 360))", ra, origin)
}

// skyBox is the part of the sky between two declinations, from the right ascension west eastwards for width.
type skyBox struct{ south, north, west, width string }

// inStrip is the condition that an index of declinations can serve.
func (box skyBox) inStrip(dec string) string {
	return fill("$1 >= $2 AND $1 <= $3", dec, box.south, box.north)
}

func (box skyBox) holds(ra, dec string) string {
	return box.inStrip(dec) + " AND " + eastOf(ra, box.west) + " <= " + box.width
}

// boxAroundCone holds all of a cone. Unless that nears a pole, it reaches asin(sin r / cos dec) to either side.
func boxAroundCone(ra, dec, radius string) skyBox {
	reach := fill("($1 / 60 + 1e-9)", radius) // the margin is for rounding
	halfWidth := fill("CASE WHEN abs($1) + $2 > 89.9 THEN 180 ELSE degrees(asin(sin(radians($2)) / cos(radians($1)))) END", dec, reach)
	return skyBox{
		south: fill("CASE WHEN $1 - $2 < -90 THEN -90 ELSE $1 - $2 END", dec, reach),
		north: fill("CASE WHEN $1 + $2 > 90 THEN 90 ELSE $1 + $2 END", dec, reach),
		west:  fill("($1 - $2)", ra, halfWidth),
		width: fill("(2 * $1)", halfWidth),
	}
}

// boxBetween runs east from ra1 to ra2, and so crosses ra = 0 if ra1 is the greater.
func boxBetween(ra1, dec1, ra2, dec2 string) skyBox {
	width := fill("CASE WHEN $2 - $1 >= 360 THEN 360 ELSE $3 END", ra1, ra2, eastOf(ra2, ra1))
	return skyBox{south: dec1, north: dec2, west: ra1, width: width}
}
