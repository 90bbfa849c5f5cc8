package export

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/quickfixgo/quickfix"
	"github.com/segmentio/encoding/json"
	"github.com/xuri/excelize/v2"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/edge/fix"
)

// An encoder writes a file row by row, so that it never holds them all.
type encoder interface {
	encode(*Row) error
	finish() error
}

type column struct {
	name     string
	isNumber bool
	text     func(*Row) string
}

var changeColumn = column{"change", false, func(r *Row) string { return string(r.Change) }}

var columns = []column{
	{"instrument_id", false, func(r *Row) string { return r.ID.String() }},
	{"symbol", false, func(r *Row) string { return r.Symbol }},
	{"series", false, func(r *Row) string { return r.Series.String() }},
	{"right", false, func(r *Row) string { return string(r.Right) }},
	{"strike", true, func(r *Row) string { return r.Strike.String() }},
	{"underlying", false, func(r *Row) string { return strings.Join(prose.Texts(r.Underlying), " ") }},
	{"multiplier", true, func(r *Row) string { return ifAny(r.Multiplier) }},
	{"tick", true, func(r *Row) string { return ifAny(r.Tick) }},
	{"currency", false, func(r *Row) string { return r.Currency }},
	{"exercise_style", false, func(r *Row) string { return string(r.ExerciseStyle) }},
	{"first_trade_date", false, func(r *Row) string { return r.FirstTradeDate.String() }},
	{"expires_at", false, func(r *Row) string { return ifAny(r.ExpiresAt) }},
	{"cfi", false, func(r *Row) string { return r.CFI }},
	{"exchange", false, func(r *Row) string { return r.Exchange }},
	{"unit", false, func(r *Row) string { return r.Unit }},
	{"last_trading_day", false, func(r *Row) string { return r.LastTradingDay.String() }},
}

func ifAny[T interface {
	~int64
	fmt.Stringer
}](value T) string {
	if value == 0 {
		return ""
	}
	return value.String()
}

type csvEncoder struct {
	out     *csv.Writer
	columns []column
	record  []string
}

func newCSV(w io.Writer, columns []column) (encoder, error) {
	e := &csvEncoder{csv.NewWriter(w), columns, make([]string, len(columns))}
	for i, column := range columns {
		e.record[i] = column.name
	}
	return e, e.out.Write(e.record)
}

func (e *csvEncoder) encode(row *Row) error {
	for i, column := range e.columns {
		if e.record[i] = column.text(row); !column.isNumber {
			e.record[i] = tabular.Defuse(e.record[i])
		}
	}
	return e.out.Write(e.record)
}

func (e *csvEncoder) finish() error {
	e.out.Flush()
	return e.out.Error()
}

// A jsonEncoder writes an array with one object to a line.
type jsonEncoder struct {
	out  io.Writer
	line []byte
}

func (e *jsonEncoder) encode(row *Row) (err error) {
	before := ",\n  "
	if e.line == nil {
		before = "[\n  "
	}
	if e.line, err = json.Append(append(e.line[:0], before...), row, 0); err == nil {
		_, err = e.out.Write(e.line)
	}
	return err
}

func (e *jsonEncoder) finish() error {
	end := "\n]\n"
	if e.line == nil {
		end = "[]\n"
	}
	_, err := io.WriteString(e.out, end)
	return err
}

type xlsxEncoder struct {
	out     io.Writer
	columns []column
	book    *excelize.File
	sheet   *excelize.StreamWriter
	rows    int
}

func newXLSX(w io.Writer, columns []column, book *excelize.File) (encoder, error) {
	const name, width = "Instruments", 22
	if err := book.SetSheetName(book.GetSheetName(0), name); err != nil {
		return nil, err
	}
	sheet, err := book.NewStreamWriter(name)
	if err != nil {
		return nil, err
	}
	e := &xlsxEncoder{out: w, columns: columns, book: book, sheet: sheet}
	header := make([]any, len(columns))
	for i, column := range columns {
		header[i] = column.name
	}
	return e, errors.Join(
		sheet.SetColWidth(1, len(columns), width),
		sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		e.add(header),
	)
}

func (e *xlsxEncoder) encode(row *Row) error {
	cells := make([]any, len(e.columns))
	for i, column := range e.columns {
		if text := column.text(row); column.isNumber && text != "" {
			cells[i], _ = strconv.ParseFloat(text, 64) // A price has fewer digits than a float keeps.
		} else if text != "" {
			cells[i] = text
		}
	}
	return e.add(cells)
}

func (e *xlsxEncoder) add(cells []any) error {
	if e.rows++; e.rows > excelize.TotalRows {
		return fmt.Errorf("a sheet holds only %d rows; use --format csv, or fewer --products", excelize.TotalRows)
	}
	return e.sheet.SetRow("A"+strconv.Itoa(e.rows), cells)
}

func (e *xlsxEncoder) finish() error {
	if err := e.sheet.Flush(); err != nil {
		return err
	}
	return e.book.Write(e.out)
}

// A fixEncoder writes a SecurityDefinition to a line.
type fixEncoder struct {
	out  io.Writer
	sent time.Time
	seq  int
}

var actions = map[Change]fix.Action{"": fix.Add, Added: fix.Add, Amended: fix.Modify, Removed: fix.Delete}

func (e *fixEncoder) encode(row *Row) error {
	e.seq++
	message := fix.Reply{RequestID: "export", ResponseID: strconv.Itoa(e.seq)}.Definition(&row.Instrument, fix.Accepted, actions[row.Change], "")
	message.Header.SetString(fix.BeginString, fix.Version).SetString(fix.SenderCompID, "STRIKELINE").SetString(fix.TargetCompID, "ALL").
		SetInt(fix.MsgSeqNum, e.seq).SetField(fix.SendingTime, quickfix.FIXUTCTimestamp{Time: e.sent, Precision: quickfix.Seconds})
	_, err := fmt.Fprintln(e.out, message)
	return err
}

func (*fixEncoder) finish() error { return nil }
