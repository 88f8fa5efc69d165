package postgres

import (
	"bufio"
	"context"
	"encoding/hex"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// errCopyEnded tells the writer of rows that the server has already given its answer.
var errCopyEnded = errors.New("COPY has ended")

// copy uses COPY's text format, from which the server can fill a column of any type of its own.
func (c *conn) copy(ctx context.Context, load emulate.Load) (int64, error) {
	defer c.cancelAfter(ctx, drainTime)()
	names := make([]string, len(load.Columns))
	for i, column := range load.Columns {
		names[i] = translate.QuoteName(column.Name)
	}
	reader, writer := io.Pipe()
	defer writer.CloseWithError(io.ErrUnexpectedEOF) // if the source panics
	var tag pgconn.CommandTag
	copied := make(chan error, 1)
	go func() {
		var err error
		tag, err = c.pg.CopyFrom(context.Background(), reader, "COPY "+load.Table.SQL+" ("+strings.Join(names, ", ")+") FROM STDIN")
		reader.CloseWithError(errCopyEnded)
		copied <- err
	}()
	sourceErr := writeRows(ctx, writer, load)
	writer.CloseWithError(sourceErr)
	err := <-copied
	if sourceErr != nil && !errors.Is(sourceErr, errCopyEnded) && !c.pg.IsClosed() {
		return 0, sourceErr
	}
	return tag.RowsAffected(), c.failure(ctx, err)
}

func writeRows(ctx context.Context, w io.Writer, load emulate.Load) error {
	out := bufio.NewWriterSize(w, 60<<10)
	var line []byte
	for ctx.Err() == nil {
		row, err := load.Rows()
		if errors.Is(err, io.EOF) {
			return out.Flush()
		}
		if err != nil {
			return err
		}
		line = line[:0]
		for i, cell := range row {
			line, err = appendField(line, &load.Wire[i], cell)
			if err != nil {
				return err
			}
			line = append(line, '\t')
		}
		line[len(line)-1] = '\n'
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return ctx.Err()
}

var fieldEscapes = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

func appendField(line []byte, column *tds.Column, cell []byte) ([]byte, error) {
	if cell == nil {
		return append(line, `\N`...), nil
	}
	v, err := column.Decode(cell)
	switch k := v.Type.Kind; {
	case err != nil:
		return nil, err
	case k.IsInteger():
		return strconv.AppendInt(line, v.Int, 10), nil
	case k.IsFloat():
		return strconv.AppendFloat(line, v.Float, 'g', -1, 8*len(cell)), nil
	case k.IsDecimal():
		return append(line, v.Decimal.String()...), nil
	case k.IsBinary():
		return hex.AppendEncode(append(line, `\\x`...), v.Bytes), nil
	case k == sqltype.Time:
		return v.Time.AppendFormat(line, "15:04:05.999999"), nil
	case k.IsTemporal():
		return v.Time.UTC().AppendFormat(line, "2006-01-02 15:04:05.999999"), nil
	case strings.Contains(v.Text, "\x00"):
		return nil, translate.PostgreSQL.Unsupported("Text that holds the character NUL")
	}
	return append(line, fieldEscapes.Replace(v.Text)...), nil
}
