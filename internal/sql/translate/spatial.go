package translate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// skySearch is one of SkyServer's table functions. Each becomes a query of the
// spatial table for the rows in a box, and only those have their distances computed.
type skySearch struct {
	skySignature
	cone    bool // or else a rectangle
	nearest bool
}

var coneParameters = []skyParameter{rightAscension, declination, searchRadius}

var skySearches = map[string]skySearch{
	"FGETNEARBYOBJEQ":   {skySignature: skySignature{"fGetNearbyObjEq", "ra, dec, r", coneParameters}, cone: true},
	"FGETNEARESTOBJEQ":  {skySignature: skySignature{"fGetNearestObjEq", "ra, dec, r", coneParameters}, cone: true, nearest: true},
	"FGETOBJFROMRECTEQ": {skySignature: skySignature{"fGetObjFromRectEq", "ra1, dec1, ra2, dec2", twoPositions}},
}

// zonesPerDegree divides the sky into strips of declination, on which a join can be hashed.
const zonesPerDegree = "60"

// skyArea is where a search looks.
type skyArea struct {
	args []string // checked
	box  skyBox
	// from is the derived table that computes them, or empty if they are constants.
	from string
}

func (b *binder) searchSky(f skySearch, call *tsql.Call, s *scope) relation {
	table := must(b.session.SpatialTable(call.Name))
	if table == nil {
		panic(invalidObject(call.Name))
	}
	b.countSelect()
	area := b.skyArea(f, b.skyArguments(f.skySignature, call, s))
	objects := b.skyObjects(table)
	k := block{items: objects.columns, from: b.rowsInStrip(area, objects)}
	inBox := area.box.holds(objects.ra, objects.dec)
	if !f.cone {
		k.from += " AND " + inBox
		return k.relation()
	}
	// Only a CASE binds the database to try the box first, here and in the caller's conditions on distance.
	distance := typed(typeFloat, "CASE WHEN $1 THEN $2 END", inBox, separation(area.args[0], area.args[1], objects.ra, objects.dec))
	k.items = append(k.items, output{"distance", distance})
	k.from += " AND " + distance.sql + " <= " + area.args[2]
	r := k.relation()
	correlated := s.escapes > 0
	if f.nearest || !correlated {
		r.sql += b.orderBy([]sortKey{{expr: distance}, {expr: objects.id}})
	}
	if f.nearest {
		r.sql += " LIMIT 1"
	}
	b.spend(len(r.sql))
	return r
}

func (b *binder) skyArea(f skySearch, args []expr) skyArea {
	if !slices.ContainsFunc(args, func(e expr) bool { return e.value == nil }) {
		checked := sqlOf(b.checkedArea(f, args))
		return skyArea{args: checked, box: f.box(checked)}
	}
	args, from := b.computedOnce(args, "")
	args, from = b.computedOnce(b.checkedArea(f, args), from)
	box := f.box(sqlOf(args))
	for _, bound := range []string{box.south, box.north, box.west, box.width} {
		args = append(args, expr{sql: bound, typ: typeFloat})
	}
	args, from = b.computedOnce(args, from)
	names := sqlOf(args)
	bounds := names[len(f.parameters):]
	return skyArea{args: names[:len(f.parameters)], box: skyBox{bounds[0], bounds[1], bounds[2], bounds[3]}, from: from}
}

func (f skySearch) box(args []string) skyBox {
	if f.cone {
		return boxAroundCone(args[0], args[1], args[2])
	}
	return boxBetween(args[0], args[1], args[2], args[3])
}

func (b *binder) checkedArea(f skySearch, args []expr) []expr {
	checked := make([]expr, len(args))
	for i, argument := range args {
		checked[i] = b.withinRange(f.skySignature, i, argument, argument)
	}
	if f.cone {
		return checked
	}
	south := args[1]
	north := args[3]
	message := fmt.Sprintf("In %v, dec1 is %%s, which is north of dec2. Give the southern edge first.", f.skySignature)
	switch {
	case south.value == nil || north.value == nil:
		checked[1] = b.failIf(south.sql+" > "+north.sql, checked[1], sqltype.NumberInvalidFloatOperation, message, south)
	case !south.isNull() && !north.isNull() && south.value.Float > north.value.Float:
		panic(errorf(sqltype.NumberInvalidFloatOperation, message, south.value.String()))
	}
	return checked
}

// computedOnce puts values in a derived table of one row, and returns their names and the FROM clause that has them.
func (b *binder) computedOnce(values []expr, from string) ([]expr, string) {
	r := block{items: mapped(values, func(e expr) output { return output{expr: e} }), from: from}.relation()
	if b.rerunsLaterals { // or it would compute them anew for each row of the table
		r.sql += " OFFSET 0"
	}
	k := b.wrap(r)
	return mapped(k.items, func(item output) expr { return item.expr }), k.from
}

// rowsInStrip returns the FROM and WHERE that give the objects between the area's declinations.
func (b *binder) rowsInStrip(area skyArea, objects skyObjects) string {
	where := " WHERE " + area.box.inStrip(objects.storedDec)
	switch {
	case area.from == "":
		return " FROM " + objects.sql + where
	case b.rerunsLaterals:
		return area.from + ", " + objects.sql + where
	}
	zone := func(dec string) string { return "floor(" + dec + " * " + zonesPerDegree + ")" }
	alias := b.alias()
	zones := fill("generate_series($1, $2) AS $3(zone)", cast(zone(area.box.south), typeBigInt), cast(zone(area.box.north), typeBigInt), alias)
	sameZone := cast(alias+".zone", typeFloat) + " = " + zone(objects.dec)
	return strings.Join([]string{area.from, zones, objects.sql}, ", ") + where + " AND " + sameZone
}
