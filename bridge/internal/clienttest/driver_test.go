package clienttest

import (
	"bufio"
	"context"
	"database/sql"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// command is one of those in the package comment.
type command struct {
	verb, sql string
	number    int
	word      string
}

// answer has the rows of all a command's results, with | between cells.
type answer struct {
	rows   []string
	errors string
}

type driver func(command) answer

// opener connects a client.
type opener func(*testing.T, *servertest.Server) driver

const patience = 2 * time.Minute

// process is a client program, whose standard error is mixed into its output.
type process struct {
	t    *testing.T
	in   io.Writer
	out  *bufio.Scanner
	stop func()
}

func start(t *testing.T, environment []string, program string, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	cmd := exec.CommandContext(ctx, testenv.Program(t, program), args...)
	cmd.Env = append(append(os.Environ(), "LC_ALL=C.UTF-8"), environment...)
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if inErr != nil || outErr != nil {
		t.Fatal(inErr, outErr)
	}
	cmd.Stderr = cmd.Stdout
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	p := &process{t, in, bufio.NewScanner(out), func() {
		cancel()
		_ = cmd.Wait() // it was killed
	}}
	t.Cleanup(p.stop)
	return p
}

// exchange sends text, and returns the lines before the first for which last is true.
func (p *process) exchange(text string, last func(string) bool) []string {
	_, _ = io.WriteString(p.in, text) // a program that has died says why below
	var lines []string
	for p.out.Scan() {
		if last(p.out.Text()) {
			return lines
		}
		lines = append(lines, p.out.Text())
	}
	output := strings.Join(lines, "\n")
	if strings.Contains(output, "ModuleNotFoundError") || strings.Contains(output, "MODULE_NOT_FOUND") || strings.Contains(output, "Can't open lib") {
		testenv.Missing(p.t, "run .ci/install-clients: "+output)
	}
	p.t.Fatalf("the client ended:\n%s", output)
	return nil
}

func wrapped(t *testing.T, s *servertest.Server, variant string, environment []string, program string, args ...string) driver {
	host, port, _ := net.SplitHostPort(s.Addr)
	p := start(t, environment, program, append(args, host, port, s.User, s.Password, s.Database, variant)...)
	return func(c command) (a answer) {
		line := strings.TrimSpace(c.verb + " " + hex.EncodeToString([]byte(c.sql)))
		if c.verb == "bind" {
			line += fmt.Sprintf(" %d %x", c.number, c.word)
		}
		for _, line := range p.exchange(line+"\n", func(line string) bool { return line == "end" }) {
			if row, ok := strings.CutPrefix(line, "row "); ok {
				a.rows = append(a.rows, row)
			} else if strings.HasPrefix(line, "error ") {
				a.errors += line
			} else {
				t.Log(line)
			}
		}
		return a
	}
}

// python uses Debian's own interpreter, which sees Debian's packages.
func python(variant string) opener {
	return func(t *testing.T, s *servertest.Server) driver {
		return wrapped(t, s, variant, nil, "/usr/bin/python3", "testdata/driver.py")
	}
}

func tedious(variant string, environment ...string) opener {
	return func(t *testing.T, s *servertest.Server) driver {
		cache, _ := os.UserCacheDir()
		modules := os.Getenv("NODE_PATH") + string(os.PathListSeparator) + filepath.Join(cache, "photozsql-test", "node_modules")
		return wrapped(t, s, variant, append(environment, "NODE_PATH="+modules), "node", "--no-deprecation", "testdata/driver.js")
	}
}

func jtds(t *testing.T, s *servertest.Server) driver {
	const jar = "/usr/share/java/jtds.jar"
	if _, err := os.Stat(jar); err != nil {
		testenv.Missing(t, "run .ci/install-clients: "+err.Error())
	}
	return wrapped(t, s, "", nil, "java", "-XX:TieredStopAtLevel=1", "-cp", jar, "testdata/Driver.java")
}

// freeTDS drives tsql, which can neither bind nor cancel: it uses sp_executesql, and is killed.
func freeTDS(version string) opener {
	return func(t *testing.T, s *servertest.Server) driver {
		host, port, _ := net.SplitHostPort(s.Addr)
		var p *process
		return func(c command) answer {
			if p == nil {
				p = start(t, []string{"TDSVER=" + version}, "stdbuf", "-oL", testenv.Program(t, "tsql"),
					"-H", host, "-p", port, "-U", s.User, "-P", s.Password, "-D", s.Database, "-o", "fhq", "-t", "|")
			}
			switch c.verb {
			case "cancel":
				var first string
				p.exchange(c.sql+"\ngo\n", func(line string) bool { first = line; return strings.Contains(line, "|") })
				p.stop()
				p = nil
				return answer{rows: []string{first}}
			case "bind":
				c.sql = fmt.Sprintf("EXEC sp_executesql %s, N'@p1 int, @p2 nvarchar(99)', %d, %s", tsql.QuoteString(numbered(c.sql)), c.number, tsql.QuoteString(c.word))
			case "begin", "commit", "rollback":
				c.sql = c.verb + " transaction"
			}
			return tsqlAnswer(p.exchange(c.sql+"\ngo\nSELECT 'end'\ngo\n", func(line string) bool { return line == "end" }))
		}
	}
}

func tsqlAnswer(lines []string) (a answer) {
	failed := false
	for _, line := range lines {
		switch {
		case strings.HasPrefix(line, "Msg ") || strings.HasPrefix(line, "Error "):
			failed = !strings.Contains(line, "(severity 0,") && !strings.Contains(line, "(severity 10,")
		case strings.HasPrefix(line, "\t") && failed:
			a.errors += line
		case strings.HasPrefix(line, "Note: "): // tsql prints the notice of stand-in curves as it does a row
		case line != "" && line[0] != '\t' && line[0] != '(':
			a.rows = append(a.rows, line)
		}
	}
	return a
}

func numbered(query string) string {
	return strings.Replace(strings.Replace(query, "?", "@p1", 1), "?", "@p2", 1)
}

func goDriver(parameters ...string) opener {
	return func(t *testing.T, s *servertest.Server) driver {
		conn := s.Conn(t, parameters...)
		var tx *sql.Tx
		return func(c command) (a answer) {
			var err error
			switch c.verb {
			case "begin":
				tx, err = conn.BeginTx(t.Context(), nil)
			case "commit":
				err = tx.Commit()
			case "rollback":
				err = tx.Rollback()
			case "bind":
				a.rows, err = servertest.Rows(t.Context(), conn, numbered(c.sql), c.number, c.word)
			case "cancel":
				a.rows, err = firstRowThenCancel(t.Context(), conn, c.sql)
			default:
				a.rows, err = servertest.Rows(t.Context(), conn, c.sql)
			}
			if err != nil {
				a.errors = err.Error()
			}
			return a
		}
	}
}

func firstRowThenCancel(ctx context.Context, conn *sql.Conn, query string) ([]string, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rows, err := conn.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	var id, z string
	if rows.Next() {
		err = rows.Scan(&id, &z)
	}
	cancel()
	rows.Close()
	return []string{id + "|" + z}, err
}
