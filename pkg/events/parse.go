package events

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/segmentio/encoding/json"

	"github.com/strikeline/strikeline/pkg/calendar"
)

// rawInput has every input's fields, still as JSON, so that a bad one can be
// named and a malformed request can still be answered.
type rawInput struct {
	Type      json.RawMessage `json:"type"`
	Future    json.RawMessage `json:"future"`
	Month     json.RawMessage `json:"month"`
	TradeDate json.RawMessage `json:"trade_date"`
	Price     json.RawMessage `json:"price"`
	Confirmed json.RawMessage `json:"confirmed"`
	Series    json.RawMessage `json:"series"`
	Strike    json.RawMessage `json:"strike"`
	Strikes   json.RawMessage `json:"strikes"`
	RequestID json.RawMessage `json:"request_id"`
	Requester json.RawMessage `json:"requester"`
	Operator  json.RawMessage `json:"operator"`
	Note      json.RawMessage `json:"note"`
	Action    json.RawMessage `json:"action"`
}

// rawInputs spares each input an allocation several times its own size.
var rawInputs = sync.Pool{New: func() any { return new(rawInput) }}

type rawPosition struct {
	Strike json.RawMessage `json:"strike"`
	Calls  json.RawMessage `json:"calls"`
	Puts   json.RawMessage `json:"puts"`
	Volume json.RawMessage `json:"volume"`
}

// ParseInput reads and validates one input record. A price may be a string, a
// JSON number or eighths. The input does not refer to data.
func ParseInput(data []byte) (Input, *Refusal) {
	raw := rawInputs.Get().(*rawInput)
	defer func() {
		*raw = rawInput{}
		rawInputs.Put(raw)
	}()
	if refusal := raw.decode(data); refusal != nil {
		return nil, refusal
	}
	var f fieldReader
	var in Input
	switch name := required(&f, "type", raw.Type, asText); name {
	case "SettlementPrice":
		in = raw.settlement(&f)
	case "OpenInterest":
		in = raw.report(&f)
	case "StrikeRequest":
		in = raw.request(&f)
	case "ListingOverride":
		in = raw.override(&f)
	default:
		f.fail(Refuse(CodeUnknownType, "type: %.40q is not SettlementPrice, OpenInterest, StrikeRequest or ListingOverride", name))
	}
	if f.refusal != nil {
		f.refusal.answerWith(raw.address())
		return nil, f.refusal
	}
	if refusal := in.Validate(); refusal != nil {
		return nil, refusal
	}
	return in, nil
}

func (raw *rawInput) decode(data []byte) *Refusal {
	if len(data) > MaxRecordBytes {
		return Refuse(CodeTooLarge, "the record has %d bytes, and the limit is %d", len(data), MaxRecordBytes)
	}
	data = bytes.TrimSpace(data)
	switch {
	case len(data) == 0:
		return Refuse(CodeMalformed, "the record is empty")
	case data[0] != '{':
		return Refuse(CodeMalformed, "the record is not a JSON object: it starts with %.20q", data)
	case nestsTooDeep(data):
		return Refuse(CodeTooLarge, "the record nests more than %d levels deep", MaxNesting)
	}
	rest, err := json.Parse(data, raw, json.DontCopyRawMessage)
	if err != nil {
		return Refuse(CodeMalformed, "the record is not valid JSON: %.120s", strings.ToValidUTF8(strings.TrimPrefix(err.Error(), "json: "), "\uFFFD"))
	}
	if len(rest) > 0 {
		return Refuse(CodeMalformed, "the record goes on after its JSON object, with %.20q; send one object per record", rest)
	}
	return nil
}

func nestsTooDeep(data []byte) bool {
	if bytes.Count(data, []byte("{"))+bytes.Count(data, []byte("[")) <= MaxNesting {
		return false
	}
	depth, quoted := 0, false
	for i := 0; i < len(data) && depth <= MaxNesting; i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted:
			if c == '\\' {
				i++
			}
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > MaxNesting
}

func (raw *rawInput) settlement(f *fieldReader) Input {
	return &SettlementPrice{
		Future:    strings.ToUpper(required(f, "future", raw.Future, asText)),
		Month:     required(f, "month", raw.Month, calendar.ParseMonth),
		TradeDate: required(f, "trade_date", raw.TradeDate, calendar.ParseDate),
		Price:     required(f, "price", raw.Price, ParsePrice),
		Confirmed: optional(f, "confirmed", raw.Confirmed, asBool),
	}
}

func (raw *rawInput) report(f *fieldReader) Input {
	report := &OpenInterest{
		Series:    required(f, "series", raw.Series, ParseSeriesID),
		TradeDate: required(f, "trade_date", raw.TradeDate, calendar.ParseDate),
	}
	// A report with a misspelt field must not read as "no positions".
	if absent(raw.Strikes) {
		f.fail(Refuse(CodeMalformed, "the field strikes is missing; a series with no positions has an empty list"))
	}
	rows := list[rawPosition](f, raw.Strikes)
	report.Strikes = make([]Position, len(rows))
	for i, row := range rows {
		report.Strikes[i] = Position{
			Strike: required(f, "strike", row.Strike, ParsePrice),
			Calls:  optional(f, "calls", row.Calls, asCount),
			Puts:   optional(f, "puts", row.Puts, asCount),
			Volume: optional(f, "volume", row.Volume, asCount),
		}
		if absent(row.Calls) && absent(row.Puts) && report.Strikes[i].Volume == 0 {
			f.fail(Refuse(CodeMalformed, "strike %s has no field calls or puts, and no volume", report.Strikes[i].Strike))
		}
	}
	return report
}

func (raw *rawInput) request(f *fieldReader) Input {
	return &StrikeRequest{
		RequestID: required(f, "request_id", raw.RequestID, asText),
		Requester: optional(f, "requester", raw.Requester, asText),
		Series:    required(f, "series", raw.Series, ParseSeriesID),
		Strike:    required(f, "strike", raw.Strike, ParsePrice),
		TradeDate: optional(f, "trade_date", raw.TradeDate, asOptionalDate),
	}
}

func (raw *rawInput) override(f *fieldReader) Input {
	override := &ListingOverride{
		RequestID: optional(f, "request_id", raw.RequestID, asText),
		Operator:  required(f, "operator", raw.Operator, asText),
		Note:      optional(f, "note", raw.Note, asText),
		Series:    required(f, "series", raw.Series, ParseSeriesID),
		Action:    Action(required(f, "action", raw.Action, asText)),
		TradeDate: optional(f, "trade_date", raw.TradeDate, asOptionalDate),
	}
	for _, strike := range list[json.RawMessage](f, raw.Strikes) {
		override.Strikes = append(override.Strikes, required(f, "strikes", strike, ParsePrice))
	}
	return override
}

// address gathers what can still be read of a malformed request.
func (raw *rawInput) address() *StrikeRequestAnswered {
	var f fieldReader
	answer := &StrikeRequestAnswered{
		RequestID: optional(&f, "", raw.RequestID, asText),
		Requester: cmp.Or(optional(&f, "", raw.Requester, asText), optional(&f, "", raw.Operator, asText)),
		Series:    fmt.Sprintf("%.40s", optional(&f, "", raw.Series, asText)),
	}
	if strike, err := ParsePrice(optional(&f, "", raw.Strike, asText)); err == nil {
		answer.Strike = &strike
	}
	return answer
}

// fieldReader keeps the first fault among the fields that it reads.
type fieldReader struct{ refusal *Refusal }

func (f *fieldReader) fail(refusal *Refusal) {
	if f.refusal == nil {
		f.refusal = refusal
	}
}

func absent(raw json.RawMessage) bool { return len(raw) == 0 || string(raw) == "null" }

func required[T any](f *fieldReader, name string, raw json.RawMessage, parse func(string) (T, error)) T {
	if absent(raw) {
		f.fail(missing(name))
	}
	return optional(f, name, raw, parse)
}

func optional[T any](f *fieldReader, name string, raw json.RawMessage, parse func(string) (T, error)) (value T) {
	if absent(raw) {
		return value
	}
	var text string
	switch raw[0] {
	case '{', '[':
		f.fail(Refuse(CodeMalformed, "%s: expected a single value, got %.20q", name, raw))
		return value
	case '"':
		text = unquote(raw)
	default:
		text = string(raw)
	}
	value, err := parse(text)
	if err != nil {
		f.fail(Refuse(CodeMalformed, "%s: %v", name, err))
	}
	return value
}

func unquote(raw json.RawMessage) string {
	if bytes.IndexByte(raw, '\\') < 0 && utf8.Valid(raw) {
		return string(raw[1 : len(raw)-1])
	}
	return string(json.Unescape(raw))
}

func list[T any](f *fieldReader, raw json.RawMessage) (items []T) {
	if absent(raw) {
		return nil
	}
	if _, err := json.Parse(raw, &items, json.DontCopyRawMessage); err != nil {
		f.fail(Refuse(CodeMalformed, "strikes: %.40q is not a list of the right form", raw))
		return nil
	}
	return items
}

func asText(text string) (string, error) { return text, nil }

func asBool(text string) (bool, error) {
	if text != "true" && text != "false" {
		return false, fmt.Errorf("%.20q is neither true nor false", text)
	}
	return text == "true", nil
}

func asCount(text string) (int64, error) {
	count, err := strconv.ParseInt(strings.TrimSuffix(text, ".0"), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%.20q is not a whole number of contracts", text)
	}
	return count, nil
}

// asOptionalDate refuses the one date that would read as none.
func asOptionalDate(text string) (calendar.Date, error) {
	date, err := calendar.ParseDate(text)
	if err == nil && date == 0 {
		err = fmt.Errorf("%s is not a trade date", text)
	}
	return date, err
}
