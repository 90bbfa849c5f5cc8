package events

import (
	"bytes"
	"strings"
	"time"

	"github.com/strikeline/strikeline/pkg/calendar"
)

// parsePlainInput reads a settlement, a report or a request in one pass, several
// times as fast as [parseAnyInput]. It takes only what a program would write: ASCII
// with no escapes, decimal prices, and no field that is null or nested. For
// anything else it returns nil, so it never has to say what is wrong.
func parsePlainInput(data []byte) Input {
	if len(data) > MaxRecordBytes {
		return nil
	}
	var (
		kind, future, series, requestID, requester []byte
		month, date, price, strike, confirmed      []byte
		positions                                  []Position
	)
	s := plainScanner{data: data}
	for s.expect('{'); !s.failed; s.expect(',') {
		switch key := s.key(); string(key) {
		case "type":
			kind = s.value()
		case "future":
			future = s.value()
		case "series":
			series = s.value()
		case "request_id":
			requestID = s.value()
		case "requester":
			requester = s.value()
		case "month":
			month = s.value()
		case "trade_date":
			date = s.value()
		case "price":
			price = s.value()
		case "strike":
			strike = s.value()
		case "confirmed":
			confirmed = s.value()
		case "strikes":
			s.require(positions == nil)
			positions = s.positions()
		default:
			s.skipField(key)
		}
		if s.take('}') {
			break
		}
	}

	var in Input
	switch string(kind) {
	case "SettlementPrice":
		s.require(confirmed == nil || string(confirmed) == "true" || string(confirmed) == "false")
		in = &SettlementPrice{s.code(future), s.month(month), s.date(date), s.price(price), string(confirmed) == "true"}
	case "OpenInterest":
		s.require(positions != nil)
		in = &OpenInterest{s.series(series), s.date(date), positions}
	case "StrikeRequest":
		s.require(requestID != nil)
		request := &StrikeRequest{RequestID: string(requestID), Requester: string(requester), Series: s.series(series), Strike: s.price(strike)}
		if in = request; date != nil {
			request.TradeDate = s.date(date)
		}
	}
	if s.failed || len(bytes.TrimSpace(data[s.at:])) > 0 {
		return nil
	}
	return in
}

// plainScanner goes through plain JSON. Once it has failed, what it returns means nothing.
type plainScanner struct {
	data   []byte
	at     int
	failed bool
}

func (s *plainScanner) require(holds bool) {
	if !holds {
		s.failed = true
	}
}

// take passes the next character that is not blank, if it is c.
func (s *plainScanner) take(c byte) bool {
	for ; s.at < len(s.data); s.at++ {
		switch s.data[s.at] {
		case c:
			s.at++
			return true
		case ' ', '\n', '\r', '\t':
		default:
			return false
		}
	}
	return false
}

func (s *plainScanner) expect(c byte) {
	if !s.take(c) {
		s.failed = true
	}
}

// inPlainText has the characters that stand for themselves in a string.
var inPlainText = func() (is [256]bool) {
	for c := ' '; c <= '~'; c++ {
		is[c] = c != '"' && c != '\\'
	}
	return is
}()

// text reads the rest of a string whose quote has been taken.
func (s *plainScanner) text() []byte {
	rest := s.data[s.at:]
	for i, c := range rest {
		if !inPlainText[c] {
			s.require(c == '"')
			s.at += i + 1
			return rest[:i]
		}
	}
	s.failed = true
	return nil
}

func (s *plainScanner) key() []byte {
	s.expect('"')
	key := s.text()
	s.expect(':')
	return key
}

// value returns the text of a string, a truth value, or a number with no exponent.
func (s *plainScanner) value() []byte {
	if s.take('"') {
		return s.text()
	}
	from := s.at
	switch rest := s.data[from:]; {
	case bytes.HasPrefix(rest, []byte("true")):
		s.at += len("true")
	case bytes.HasPrefix(rest, []byte("false")):
		s.at += len("false")
	default:
		s.number()
	}
	return s.data[from:s.at]
}

func (s *plainScanner) number() {
	if s.at < len(s.data) && s.data[s.at] == '-' {
		s.at++
	}
	whole := s.digits()
	s.require(len(whole) == 1 || len(whole) > 1 && whole[0] != '0')
	if s.at < len(s.data) && s.data[s.at] == '.' {
		s.at++
		s.require(len(s.digits()) > 0)
	}
}

func (s *plainScanner) digits() []byte {
	rest, n := s.data[s.at:], 0
	for n < len(rest) && rest[n]-'0' <= 9 {
		n++
	}
	s.at += n
	return rest[:n]
}

// skipField passes a field that the input does not have. With a capital it might, as case does not matter in a key.
func (s *plainScanner) skipField(key []byte) {
	for _, c := range key {
		s.require(c < 'A' || c > 'Z')
	}
	s.value()
}

func (s *plainScanner) positions() []Position {
	s.expect('[')
	rows := make([]Position, 0, min(bytes.Count(s.data[s.at:], []byte("{")), MaxStrikes))
	if s.take(']') {
		return rows
	}
	for ; !s.failed; s.expect(',') {
		if rows = append(rows, s.position()); s.take(']') {
			break
		}
	}
	return rows
}

func (s *plainScanner) position() (row Position) {
	hasStrike, hasCount := false, false
	for s.expect('{'); !s.failed; s.expect(',') {
		switch key := s.key(); string(key) {
		case "strike":
			row.Strike, hasStrike = s.price(s.value()), true
		case "calls":
			row.Calls, hasCount = s.count(s.value()), true
		case "puts":
			row.Puts, hasCount = s.count(s.value()), true
		case "volume":
			row.Volume = s.count(s.value())
		default:
			s.skipField(key)
		}
		if s.take('}') {
			break
		}
	}
	s.require(hasStrike && (hasCount || row.Volume > 0))
	return row
}

// maxCountDigits cannot overflow 64 bits.
const maxCountDigits = 18

func (s *plainScanner) count(text []byte) (count int64) {
	s.require(len(text) > 0 && len(text) <= maxCountDigits)
	for _, c := range text {
		s.require(c-'0' <= 9)
		count = 10*count + int64(c-'0')
	}
	return count
}

func (s *plainScanner) price(text []byte) Price {
	price, ok := parsePlain(text)
	s.require(ok)
	return price
}

func (s *plainScanner) code(text []byte) string {
	code := string(text)
	s.require(isCode(code))
	return strings.ToUpper(code)
}

func (s *plainScanner) series(text []byte) SeriesID {
	code, month, _ := bytes.Cut(text, []byte("-"))
	return SeriesID{s.code(code), s.month(month)}
}

func (s *plainScanner) month(text []byte) calendar.Month {
	if len(text) != len("2022-03") || text[4] != '-' {
		s.failed = true
		return 0
	}
	year, month := s.count(text[:4]), s.count(text[5:])
	s.require(year > 1970 && 1 <= month && month <= 12) // The first day of 1970 would read as no date.
	return calendar.MonthOf(int(year), time.Month(month))
}

func (s *plainScanner) date(text []byte) calendar.Date {
	if len(text) != len("2021-12-13") || text[7] != '-' {
		s.failed = true
		return 0
	}
	month, day := s.month(text[:7]), s.count(text[8:])
	date := month.FirstDay() + calendar.Date(day-1)
	s.require(day >= 1 && (day <= 28 || date <= month.LastDay()))
	return date
}
