package emulate

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var productVersion = fmt.Sprintf("%d.0.0.0", tsql.MajorVersion)

const (
	serverName = "photozsql"
	collation  = translate.DefaultCollation
)

var (
	typeInt      = sqltype.Type{Kind: sqltype.Int}
	typeName     = sqltype.Type{Kind: sqltype.NVarChar, Length: 128}
	typeIdentity = sqltype.Type{Kind: sqltype.Numeric, Precision: 38}

	null = sqltype.NewNull(sqltype.Type{})
)

func text(s string) sqltype.Value {
	return sqltype.Value{Type: sqltype.Sized(sqltype.NVarChar, max(sqltype.UTF16Len(s), int(typeName.Length))), Text: s}
}

func number[T int | int32 | int64 | uint8 | uint16](n T) sqltype.Value {
	return sqltype.NewInt(int32(n))
}

func small(kind sqltype.Kind, n int64) sqltype.Value {
	return sqltype.Value{Type: sqltype.Type{Kind: kind}, Int: n}
}

// Variable implements translate.Session.
func (r *request) Variable(name string) (sqltype.Value, bool) {
	if v := r.variable(name); v != nil {
		return v.Value, true
	}
	switch strings.ToUpper(name) {
	case "@@VERSION": // clients look for "Microsoft" and for " - a.b.c.d"
		return text("Microsoft SQL Server compatible - " + productVersion + "\n\tphotozsql on " + r.options.Product), true
	case "@@MICROSOFTVERSION":
		return number(tsql.MajorVersion << 24), true
	case "@@SERVERNAME", "@@SERVICENAME":
		return text(serverName), true
	case "@@LANGUAGE":
		return text("us_english"), true
	case "@@SPID":
		return small(sqltype.SmallInt, int64(int16(r.client.ID))), true
	case "@@MAX_PRECISION":
		return small(sqltype.TinyInt, sqltype.MaxPrecision), true
	case "@@DATEFIRST":
		return small(sqltype.TinyInt, 7), true
	case "@@TRANCOUNT":
		return number(r.tx.count), true
	case "@@ROWCOUNT":
		return number(r.rowCount), true
	case "@@IDENTITY":
		return r.identity, true
	case "@@TEXTSIZE":
		return number(r.settings.textSize), true
	case "@@LOCK_TIMEOUT":
		return number(r.settings.lockTimeout), true
	case "@@ERROR", "@@NESTLEVEL", "@@LANGID":
		return number(0), true
	case "@@OPTIONS":
		var bits int32
		for option, bit := range optionBits {
			if r.settings.on[option] {
				bits |= bit
			}
		}
		return number(bits), true
	}
	return sqltype.Value{}, false
}

// Function implements translate.Session.
func (r *request) Function(name string, args []sqltype.Value) (v sqltype.Value, known bool, err error) {
	if len(args) == 0 {
		v, known = r.niladic(name)
		return v, known, nil
	}
	argument := args[len(args)-1].String()
	switch {
	case name == "OBJECT_ID" && len(args) <= 2:
		v, err = r.objectID(args)
	case name == "SERVERPROPERTY" && len(args) == 1:
		v = serverProperty(argument)
	case name == "SESSIONPROPERTY" && len(args) == 1:
		v = r.sessionProperty(argument)
	case name == "CONNECTIONPROPERTY" && len(args) == 1:
		v = connectionProperty(argument)
	case name == "DATABASEPROPERTYEX" && len(args) == 2:
		v = r.databaseProperty(args[0].Text, argument)
	case name == "DB_ID" && len(args) == 1:
		v = sqltype.NewNull(typeInt)
		if r.isDatabase(argument) {
			v = number(1)
		}
	case name == "DB_NAME" && len(args) == 1:
		v = sqltype.NewNull(typeName)
		if argument == "1" {
			v = text(r.database)
		}
	case name == "RAND" && len(args) == 1:
		v, err = r.random.seeded(args[0])
	default:
		return v, false, nil
	}
	return v, true, err
}

func (r *request) niladic(name string) (sqltype.Value, bool) {
	switch name {
	case "DB_NAME", "ORIGINAL_DB_NAME":
		return text(r.database), true
	case "DB_ID":
		return number(1), true
	case "SCHEMA_NAME":
		return text(r.options.DefaultSchema), true
	case "SCHEMA_ID":
		return number(schemaID(r.options.DefaultSchema)), true
	case "SUSER_NAME", "SUSER_SNAME", "SYSTEM_USER", "ORIGINAL_LOGIN":
		return text(r.client.User), true
	case "USER_NAME", "USER", "CURRENT_USER", "SESSION_USER":
		return text("dbo"), true
	case "CONTEXT_INFO":
		return r.contextInfoValue(), true
	case "HOST_NAME":
		return text(r.client.Host), true
	case "APP_NAME":
		return text(r.client.App), true
	case "SCOPE_IDENTITY":
		return r.identity, true
	case "ROWCOUNT_BIG":
		return sqltype.NewBigInt(r.rowCount), true
	case "XACT_STATE":
		if r.tx.doomed() {
			return small(sqltype.SmallInt, -1), true
		}
		return small(sqltype.SmallInt, int64(min(r.tx.count, 1))), true
	case "RAND":
		return r.random.next(), true
	case "GETDATE", "GETUTCDATE", "CURRENT_TIMESTAMP":
		return now(sqltype.Type{Kind: sqltype.DateTime}), true
	case "SYSDATETIME", "SYSUTCDATETIME":
		return now(sqltype.Type{Kind: sqltype.DateTime2, Scale: 7}), true
	case "SYSDATETIMEOFFSET":
		return now(sqltype.Type{Kind: sqltype.DateTimeOffset, Scale: 7}), true
	}
	return sqltype.Value{}, false
}

// now reads the server's clock, which keeps UTC.
func now(t sqltype.Type) sqltype.Value {
	exact := sqltype.Value{Type: sqltype.Type{Kind: sqltype.DateTime2, Scale: 7}, Time: time.Now().UTC().Truncate(time.Microsecond)}
	v, _ := sqltype.Convert(exact, t) // the present is within every type's range
	return v
}

// randomSource gives RAND its one value per call in a statement. A seed makes the
// sequence repeatable, though it is not SQL Server's sequence.
type randomSource struct{ seededBy *rand.Rand }

func (s *randomSource) next() sqltype.Value {
	if s.seededBy == nil {
		return sqltype.NewFloat(rand.Float64())
	}
	return sqltype.NewFloat(s.seededBy.Float64())
}

func (s *randomSource) seeded(seed sqltype.Value) (sqltype.Value, error) {
	seed, err := sqltype.Convert(seed, typeInt)
	if err != nil || seed.Null {
		return sqltype.NewNull(sqltype.Type{Kind: sqltype.Float}), err
	}
	s.seededBy = rand.New(rand.NewPCG(uint64(seed.Int), 0))
	return s.next(), nil
}

func serverProperty(name string) sqltype.Value {
	switch strings.ToLower(name) {
	case "productversion":
		return text(productVersion)
	case "productmajorversion":
		return text(productVersion[:2])
	case "productminorversion", "productbuild":
		return text("0")
	case "productlevel":
		return text("RTM")
	case "edition", "servername", "machinename":
		return text(serverName)
	case "engineedition":
		return number(2)
	case "collation":
		return text(collation)
	case "isclustered", "isintegratedsecurityonly", "issingleuser", "ishadrenabled", "isfulltextinstalled":
		return number(0)
	}
	return sqltype.NewNull(typeName)
}

func (s *Session) databaseProperty(database, name string) sqltype.Value {
	properties := map[string]string{"collation": collation, "status": "ONLINE", "updateability": "READ_WRITE"}
	if s.options.ReadOnly {
		properties["updateability"] = "READ_ONLY"
	}
	if value, ok := properties[strings.ToLower(name)]; ok && s.isDatabase(database) {
		return text(value)
	}
	return sqltype.NewNull(typeName)
}

func (r *request) objectID(args []sqltype.Value) (sqltype.Value, error) {
	none := sqltype.NewNull(typeInt)
	name, err := parseName(args[0].Text)
	// SQL Server finds a #temp table only in tempdb.
	if found := err == nil && (!isTemporary(name) || strings.EqualFold(name.Parts[0].Name, "tempdb")); !found {
		return none, nil
	}
	table, err := r.lookUp(name)
	if table == nil || len(args) == 2 && !strings.EqualFold(strings.TrimSpace(args[1].Text), objectType(table)) {
		return none, err
	}
	return number(tableID(table)), nil
}

func objectType(table *translate.Table) string {
	if table.View || table.Virtual {
		return "V"
	}
	return "U"
}

// IDs are hashes of names, so that they need no storage and agree between sessions.
func hashID(name string) int32 {
	h := fnv.New32a()
	h.Write([]byte(name))
	return int32(h.Sum32()>>2) + 16
}

func tableID(table *translate.Table) int32 { return hashID(table.Schema + "\x00" + table.Name) }

func schemaID(name string) int32 {
	if i := slices.Index([]string{"dbo", "guest", "INFORMATION_SCHEMA", "sys"}, name); i >= 0 {
		return int32(i + 1)
	}
	return hashID(name)
}
