package events

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"sync"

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
	Prices    json.RawMessage `json:"prices"`
}

// rawInputs spares each input an allocation several times its own size.
var rawInputs = sync.Pool{New: func() any { return new(rawInput) }}

type rawPosition struct {
	Strike json.RawMessage `json:"strike"`
	Calls  json.RawMessage `json:"calls"`
	Puts   json.RawMessage `json:"puts"`
	Volume json.RawMessage `json:"volume"`
}

type rawCorrectedPrice struct {
	Month json.RawMessage `json:"month"`
	Price json.RawMessage `json:"price"`
	Void  json.RawMessage `json:"void"`
}

// ParseInput reads and validates one input record. A price may be a string, a
// JSON number or eighths. The input does not refer to data.
func ParseInput(data []byte) (Input, *Refusal) { return parseInput(data, false) }

func parseInput(data []byte, onlyOriginal bool) (in Input, refusal *Refusal) {
	if in = parsePlainInput(data); in == nil {
		in, refusal = parseAnyInput(data, onlyOriginal)
	}
	if refusal == nil && onlyOriginal {
		refusal = CheckOriginal(in)
	}
	if refusal == nil {
		refusal = in.Validate()
	}
	if refusal != nil {
		return nil, refusal
	}
	return in, nil
}

// parseAnyInput reads a record however it is written, or says why it cannot.
func parseAnyInput(data []byte, onlyOriginal bool) (Input, *Refusal) {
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
	case "SettlementCorrection":
		if onlyOriginal {
			f.fail(noCorrections())
		}
		in = raw.correction(&f)
	case "Positions", "ExerciseInstruction", "ExerciseCutoff":
		f.fail(Refuse(CodeUnknownType, "type: %s is a clearing record, for `processor clearing send` or `replay exercise`", name))
	default:
		f.fail(Refuse(CodeUnknownType, "type: %.40q is not SettlementPrice, OpenInterest, StrikeRequest, ListingOverride or SettlementCorrection", name))
	}
	if f.refusal != nil {
		f.refusal.answerWith(raw.address())
		return nil, f.refusal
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
	rows := list[rawPosition](f, "strikes", raw.Strikes)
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
	for _, strike := range list[json.RawMessage](f, "strikes", raw.Strikes) {
		override.Strikes = append(override.Strikes, required(f, "strikes", strike, ParsePrice))
	}
	return override
}

func (raw *rawInput) correction(f *fieldReader) Input {
	correction := &SettlementCorrection{
		RequestID: optional(f, "request_id", raw.RequestID, asText),
		Operator:  required(f, "operator", raw.Operator, asText),
		Note:      optional(f, "note", raw.Note, asText),
		Future:    strings.ToUpper(required(f, "future", raw.Future, asText)),
		TradeDate: required(f, "trade_date", raw.TradeDate, calendar.ParseDate),
		Confirmed: optional(f, "confirmed", raw.Confirmed, asBool),
	}
	for _, row := range list[rawCorrectedPrice](f, "prices", raw.Prices) {
		correction.Prices = append(correction.Prices, CorrectedPrice{
			Month: required(f, "month", row.Month, calendar.ParseMonth),
			Price: optional(f, "price", row.Price, ParsePrice),
			Void:  optional(f, "void", row.Void, asBool),
		})
	}
	return correction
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
