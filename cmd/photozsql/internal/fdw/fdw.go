// Package fdw writes the SQL that shows a photozsql server's results inside
// PostgreSQL, as foreign tables of the tds_fdw extension.
package fdw

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
	mssql "github.com/microsoft/go-mssqldb"
	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/internal/sql/client"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// Options say what to set up.
type Options struct {
	// Server is the photozsql server, as sqlserver://USER:PASSWORD@HOST:PORT.
	// It is asked for each table's columns, and its login goes into the user mapping.
	Server string
	// Address is HOST:PORT as PostgreSQL reaches that server, if that differs.
	Address string
	// Name is that of the foreign server, and Schema is where the Tables go.
	Name, Schema string
	Tables       []Table
	// Imports are schemas whose own tables are wanted too. Each goes into its lower-case name.
	Imports []string
}

// Table is a foreign table, and the T-SQL SELECT behind it.
type Table struct{ Name, Query string }

var identifier, literal = translate.QuoteName, translate.PostgreSQL.Quote

// Script returns the SQL, as one transaction. Running it again replaces the
// Tables, unless something depends on them, and touches no local table.
func Script(ctx context.Context, options Options) (string, error) {
	config, err := client.ParseAddress(options.Server)
	if err != nil {
		return "", err
	}
	db := sql.OpenDB(mssql.NewConnectorConfig(config))
	defer db.Close()
	if err := db.QueryRowContext(ctx, "SELECT DB_NAME()").Scan(&config.Database); err != nil {
		return "", fmt.Errorf("connecting to %s: %w", config.Host, err)
	}
	statements, err := foreignServer(options, config)
	if err != nil {
		return "", err
	}
	if len(options.Tables) > 0 {
		statements = append(statements, "CREATE SCHEMA IF NOT EXISTS "+identifier(options.Schema))
	}
	for _, table := range options.Tables {
		created, err := foreignTable(ctx, db, options, table)
		if err != nil {
			return "", fmt.Errorf("table %s: %w", table.Name, err)
		}
		statements = append(statements, created...)
	}
	for _, schema := range options.Imports {
		local := identifier(strings.ToLower(schema))
		statements = append(statements, "CREATE SCHEMA IF NOT EXISTS "+local,
			fmt.Sprintf("IMPORT FOREIGN SCHEMA %s FROM SERVER %s INTO %s", identifier(schema), identifier(options.Name), local))
	}
	return stopLogging() + "BEGIN;\n" + strings.Join(statements, ";\n") + ";\nCOMMIT;\n" + resumeLogging(), nil
}

func foreignServer(options Options, config msdsn.Config) ([]string, error) {
	const defaultPort = 1433
	host, port, err := net.SplitHostPort(cmp.Or(options.Address, net.JoinHostPort(config.Host, strconv.FormatUint(cmp.Or(config.Port, defaultPort), 10))))
	if err != nil {
		return nil, fmt.Errorf("the server's address must be HOST:PORT: %w", err)
	}
	name := identifier(options.Name)
	place := []any{name, literal(host), literal(port), literal(config.Database)}
	return []string{
		"CREATE EXTENSION IF NOT EXISTS tds_fdw",
		// Without an estimate from SHOWPLAN, tds_fdw runs each query twice: first just to count its rows.
		fmt.Sprintf("CREATE SERVER IF NOT EXISTS %s FOREIGN DATA WRAPPER tds_fdw OPTIONS (servername %s, port %s, database %s,\n"+
			"  tds_version '7.4', character_set 'UTF-8', msg_handler 'notice', row_estimate_method 'showplan_all')", place...),
		fmt.Sprintf("ALTER SERVER %s OPTIONS (SET servername %s, SET port %s, SET database %s)", place...),
		"DROP USER MAPPING IF EXISTS FOR CURRENT_USER SERVER " + name,
		fmt.Sprintf("CREATE USER MAPPING FOR CURRENT_USER SERVER %s OPTIONS (username %s, password %s)", name, literal(config.User), literal(config.Password)),
	}, nil
}

// foreignTable gives the query as the table's name, not as its query option. Only
// then does tds_fdw send a WHERE to the server, where it cuts the rows to fit.
func foreignTable(ctx context.Context, db *sql.DB, options Options, table Table) ([]string, error) {
	source, err := derivedTable(table.Query)
	if err != nil {
		return nil, err
	}
	columns, source, err := describe(ctx, db, source)
	if err != nil {
		return nil, err
	}
	name := identifier(options.Schema) + "." + identifier(table.Name)
	return []string{
		"DROP FOREIGN TABLE IF EXISTS " + name,
		fmt.Sprintf("CREATE FOREIGN TABLE %s (\n  %s\n) SERVER %s OPTIONS (table_name %s)",
			name, strings.Join(columns, ",\n  "), identifier(options.Name), literal(source)),
	}, nil
}

func derivedTable(query string) (string, error) {
	statements, err := tsql.Parse(query)
	if err != nil {
		return "", err
	}
	if len(statements) == 1 {
		if s, ok := statements[0].(*tsql.SelectStatement); ok && s.With == nil {
			return "(" + s.Text(query) + ") AS t", nil
		}
	}
	return "", errors.New("the query must be one SELECT, with no WITH")
}

// describe declares a source's columns, in lower case so that psql users need no quotes.
// It returns the source wrapped if some must be sent as text.
func describe(ctx context.Context, db *sql.DB, source string) (columns []string, readable string, err error) {
	rows, err := db.QueryContext(ctx, "SELECT TOP 0 * FROM "+source)
	if err != nil {
		return nil, "", err
	}
	defer rows.Close()
	types, err := rows.ColumnTypes()
	items := make([]string, len(types))
	wrapped := false
	for i, column := range types {
		local, known := localTypes[column.DatabaseTypeName()]
		items[i] = tsql.QuoteName(column.Name())
		if !known {
			local = "text"
		}
		if slices.Contains(unreadableTypes, column.DatabaseTypeName()) {
			items[i] = fmt.Sprintf("CONVERT(varchar(34), %s, 121) AS %[1]s", items[i])
			wrapped = true
		}
		columns = append(columns, fmt.Sprintf("%s %s OPTIONS (column_name %s)", identifier(strings.ToLower(column.Name())), local, literal(column.Name())))
	}
	if wrapped {
		source = "(SELECT " + strings.Join(items, ", ") + " FROM " + source + ") AS t"
	}
	return columns, source, err
}

// unreadableTypes reach PostgreSQL in a form of FreeTDS's that it cannot parse.
var unreadableTypes = []string{"DATE", "TIME", "SMALLDATETIME", "DATETIME2", "DATETIMEOFFSET"}

// localTypes maps T-SQL's types. A bit is a smallint because tds_fdw would send a boolean as a bare condition, which T-SQL refuses.
var localTypes = map[string]string{
	"BIT": "smallint", "TINYINT": "smallint", "SMALLINT": "smallint", "INT": "integer", "BIGINT": "bigint",
	"REAL": "real", "FLOAT": "double precision", "DECIMAL": "numeric", "MONEY": "numeric", "SMALLMONEY": "numeric",
	"BINARY": "bytea", "VARBINARY": "bytea", "IMAGE": "bytea", "UNIQUEIDENTIFIER": "uuid", "DATETIME": "timestamp",
}

// Apply runs a script on the PostgreSQL server at a URL, whole or not at all.
func Apply(ctx context.Context, url, script string) error {
	if err := client.CheckCredentials(url); err != nil {
		return err
	}
	conn, err := pgconn.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	// PostgreSQL logs a query's whole text under the settings that held when it arrived.
	if _, err := conn.Exec(ctx, stopLogging()).ReadAll(); err != nil {
		return fmt.Errorf("only a superuser can keep the server's password out of PostgreSQL's log, so nothing was sent: %w", err)
	}
	_, err = conn.Exec(ctx, strings.TrimSuffix(script, resumeLogging())).ReadAll()
	var refusal *pgconn.PgError
	if errors.As(err, &refusal) && refusal.Hint+refusal.Detail != "" {
		return fmt.Errorf("%w. %s", err, strings.TrimSpace(refusal.Detail+" "+refusal.Hint))
	}
	return err
}
