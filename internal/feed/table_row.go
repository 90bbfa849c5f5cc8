package feed

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// rowReader reads all of a row's cells, and keeps the first fault. It reads on
// after one, because any cell may show how the file writes dates and numbers.
type rowReader struct {
	*table
	cells []string
	fault error
}

func (r *rowReader) check(c column, err error) {
	if err == nil || r.fault != nil && (isAmbiguity(r.fault) || !isAmbiguity(err)) {
		return
	}
	if r.fault = err; r.has(c) {
		r.fault = fmt.Errorf("%.40s: %w", spelling.Clean(r.names[r.header[c]-1]), err)
	}
}

func (r *rowReader) date(required bool) calendar.Date {
	text := r.text(r.cells, colDate)
	if !required && spelling.Missing(text) {
		return 0
	}
	date, err := r.values.Date(text)
	r.check(colDate, err)
	return date
}

func (r *rowReader) price(c column) events.Price {
	price, err := r.values.Price(r.text(r.cells, c))
	r.check(c, err)
	return price
}

func (r *rowReader) count(c column) int64 {
	count, err := r.values.Count(r.text(r.cells, c))
	r.check(c, err)
	return count
}

func (r *rowReader) series(on calendar.Date) events.SeriesID {
	code, month := r.name(on)
	if code == "" || month == 0 {
		return events.SeriesID{}
	}
	series, err := events.ParseSeriesID(code + "-" + month.String())
	r.check(colCode, err)
	return series
}

func (r *rowReader) settlement() record {
	date := r.date(true)
	code, month := r.name(date)
	// Quandl marks a day without a price as NA or 0.
	if text := r.text(r.cells, colPrice); r.contract != "" && r.fault == nil && (spelling.Missing(text) || strings.Trim(text, "0.,") == "") {
		return record{kind: kindNoPrice, date: date}
	}
	in := &events.SettlementPrice{Future: r.rules.futureNamed(code), Month: month, TradeDate: date, Price: r.price(colPrice)}
	var err error
	in.Confirmed, err = spelling.Bool(r.text(r.cells, colConfirmed))
	if r.check(colConfirmed, err); r.fault != nil {
		return record{date: date, fault: r.fault}
	}
	return inputRecord(0, in)
}

// footnote is a line of prose, which was no strike of any report.
var footnote = regexp.MustCompile(`^\pL{2,}\W* .*\pL{3}`)

func (r *rowReader) position() record {
	date := r.date(true)
	if date == 0 && filled(r.cells) == 1 && footnote.MatchString(r.cells[0]) {
		return record{fault: r.fault}
	}
	report := &events.OpenInterest{Series: r.series(date), TradeDate: date}
	position := events.Position{Strike: r.price(colStrike), Volume: max(r.count(colVolume), r.count(colCallVolume)+r.count(colPutVolume))}
	switch right := strings.ToUpper(r.text(r.cells, colRight)); {
	case r.has(colCalls):
		position.Calls, position.Puts = r.count(colCalls), r.count(colPuts)
	case strings.HasPrefix(right, "P"):
		position.Puts = r.count(colOpenInterest)
	default:
		position.Calls = r.count(colOpenInterest) // The rules ask only whether a strike is held.
	}
	report.Strikes = []events.Position{position}
	return record{kind: kindPosition, date: date, input: report, fault: r.fault}
}

func (r *rowReader) request() record {
	date := r.date(false)
	in := &events.StrikeRequest{
		RequestID: spelling.Text(r.cell(r.cells, colRequestID)),
		Requester: spelling.Text(r.cell(r.cells, colRequester)),
		Series:    r.series(date),
		Strike:    r.price(colStrike),
		TradeDate: date,
	}
	if r.fault != nil {
		return record{date: date, fault: r.fault}
	}
	// The id depends on nothing but the row, so sending the file again is safe.
	if in.RequestID == "" {
		if in.RequestID = "strike-" + in.Strike.String(); date != 0 {
			in.RequestID += "-" + date.String()
		}
	}
	return inputRecord(0, in)
}

func (r *rowReader) listedStrike() record {
	date := r.date(false)
	series, strike := r.series(date), r.price(colStrike)
	if r.fault != nil {
		return record{date: date, fault: r.fault}
	}
	return chainRecord(kindChain, 0, date, series, strike)
}
