package feed

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/pkg/events"
)

// respeltJSON gives a record that the strict parser refused the same patience
// as a row of a table: it may be one, exported by a data frame.
func (f *Feed) respeltJSON(s *source, line int, object []byte, refusal *events.Refusal) record {
	refused := record{line: line, fault: refusal}
	if refusal.Answer != nil {
		refused.raw = bytes.Clone(object)
	}
	var fields map[string]json.RawMessage
	if refusal.Code == events.CodeTooLarge || json.Unmarshal(object, &fields) != nil {
		return refused
	}
	var names, cells []string
	var typeName string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		cell := jsonCell(fields[name])
		switch key := headerKey(name); {
		case key == "type":
			typeName = headerKey(cell)
		case key == "tradedate":
			refused.date, _ = s.values.Date(spelling.Clean(cell)) // It keeps its place among the dates.
			fallthrough
		default:
			names, cells = append(names, name), append(cells, cell)
		}
	}
	t, err := f.newTable(s, names, "")
	if err != nil || t.holds != tableOf[typeName] && typeName != "" {
		return refused
	}
	// A request in JSON has an id of its own, and a report is whole.
	if t.holds == holdsPrices || t.holds == holdsRequests && t.cell(cells, colRequestID) != "" {
		var result record
		t.read(line, cells, func(r record) bool { result = r; return true })
		if result.input != nil || isAmbiguity(result.fault) || result.fault != nil && refusal.Answer == nil && typeName == "" {
			return result
		}
	}
	return refused
}

var tableOf = map[string]content{"settlementprice": holdsPrices, "strikerequest": holdsRequests}

// jsonCell returns a JSON value as a cell's text.
func jsonCell(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text // Also for null.
	}
	return string(value)
}
