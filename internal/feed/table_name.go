package feed

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/pkg/calendar"
)

// maxKnownNames bounds a table's memory of names, whatever its rows hold.
const maxKnownNames = 4096

// nameCells are all that a row's contract or series depends on.
type nameCells struct {
	code, symbol, month, year string
	on                        calendar.Month
}

type name struct {
	code  string
	month calendar.Month
}

// name reads a contract or a series, from whichever columns the table has. The
// same few come again every day, and reading one costs more than the rest of a row.
func (r *rowReader) name(on calendar.Date) (code string, month calendar.Month) {
	key := nameCells{r.cell(r.cells, colCode), r.cell(r.cells, colSymbol), r.cell(r.cells, colMonth), r.cell(r.cells, colYear), on.Month()}
	if known, ok := r.knownNames[key]; ok {
		return known.code, known.month
	}
	if code, month = r.readName(on); r.fault == nil {
		if r.knownNames == nil || len(r.knownNames) == maxKnownNames {
			r.knownNames = map[nameCells]name{}
		}
		r.knownNames[key] = name{code, month}
	}
	return code, month
}

// forgetNames keeps thousands of finished files from holding their names.
func (t *table) forgetNames() { t.knownNames = nil }

func (r *rowReader) readName(on calendar.Date) (code string, month calendar.Month) {
	code, symbol, monthText := r.text(r.cells, colCode), cmp.Or(r.contract, r.text(r.cells, colSymbol)), r.text(r.cells, colMonth)
	from := colMonth
	if year := r.text(r.cells, colYear); year != "" && monthText != "" && !strings.Contains(monthText, year) {
		monthText += " " + year
	}
	switch wholeCode, wholeMonth, whole := symbolIn(symbol, code, r.rules); {
	case whole:
		code, monthText, from = wholeCode, wholeMonth, colSymbol
	case r.has(colMonth), code == "" && symbol == "":
		code = cmp.Or(code, symbol)
	case r.has(colCode) && r.has(colSymbol):
		monthText, from = symbol, colSymbol
	default:
		example := "a series such as OZC-2022-03"
		if r.holds == holdsPrices {
			example = "a contract such as ZCZ12 or ZC-2012-12"
		}
		r.check(colMonth, fmt.Errorf("%.40q is not %s, and no column gives its month", cmp.Or(symbol, code), example))
		return "", 0
	}
	if code == "" {
		r.check(colCode, errors.New("the product's code is missing"))
	}
	month, err := r.values.Month(monthText, on)
	r.check(from, err)
	return code, month
}

// symbolIn finds a whole symbol in either cell that may hold one.
func symbolIn(symbol, code string, rules *coverage) (wholeCode, month string, ok bool) {
	for _, text := range [...]string{symbol, code} {
		// The weekly product ZM1 is not the future Z for June of a year 1.
		if len(text) < len("CZ2") || rules.hasFuture(text) || rules.hasProduct(text) {
			continue
		}
		// Nor is the month JAN17 the future JA for July.
		if code != "" && text == symbol {
			if _, err := new(spelling.Reader).Month(text, 0); err == nil {
				continue
			}
		}
		if wholeCode, month, ok = spelling.Symbol(text); ok {
			break
		}
	}
	return wholeCode, month, ok
}
