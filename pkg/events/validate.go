package events

import (
	"slices"
	"unicode/utf8"
)

// Limits on input, set well above real use.
const (
	MaxRecordBytes = 256 << 10 // one input record
	MaxNesting     = 16        // JSON objects and arrays inside each other
	MaxIDLength    = 128       // bytes of a request id, a requester or an operator
	MaxNoteLength  = 1024      // bytes of an operator's note
	MaxStrikes     = 2000      // strikes in a report or an override, and in a series that takes requests

	MaxCorrectedPrices = 200 // months in a correction
)

// Validate implements [Input].
func (s *SettlementPrice) Validate() *Refusal {
	if !isCode(s.Future) {
		return Refuse(CodeMalformed, "future: %.40q is not a code such as ZC", s.Future)
	}
	return checkPrice("price", s.Price)
}

// Validate implements [Input].
func (o *OpenInterest) Validate() *Refusal {
	var lowest, highest Price
	for _, row := range o.Strikes {
		if min(row.Calls, row.Puts, row.Volume) < 0 {
			return Refuse(CodeMalformed, "strike %s has a negative number of calls, puts or volume", row.Strike)
		}
		lowest, highest = min(lowest, row.Strike), max(highest, row.Strike)
	}
	return checkStrikes(len(o.Strikes), lowest, highest)
}

// Validate implements [Input].
func (r *StrikeRequest) Validate() *Refusal {
	if r.RequestID == "" {
		return missing("request_id")
	}
	return firstRefusal(
		checkText("request_id", r.RequestID, MaxIDLength),
		checkText("requester", r.Requester, MaxIDLength),
		checkPrice("strike", r.Strike),
	).Answering(r)
}

// Validate implements [Input].
func (o *ListingOverride) Validate() *Refusal {
	return firstRefusal(
		o.checkAction(),
		checkText("request_id", o.RequestID, MaxIDLength),
		checkText("operator", o.Operator, MaxIDLength),
		checkText("note", o.Note, MaxNoteLength),
		o.checkStrikes(),
	).Answering(o)
}

func (o *ListingOverride) checkAction() *Refusal {
	if o.Operator == "" {
		return missing("operator")
	}
	switch o.Action {
	case ActionAdd, ActionDelist:
		if len(o.Strikes) == 0 {
			return Refuse(CodeMalformed, "action %s needs at least one strike", o.Action)
		}
	case ActionPauseRequests, ActionResumeRequests, ActionPrune, ActionWithdraw:
		if len(o.Strikes) > 0 {
			return Refuse(CodeMalformed, "action %s applies to the whole series, and takes no strikes", o.Action)
		}
	default:
		return Refuse(CodeMalformed, "action: %.40q is not add, delist, prune, withdraw, pause_requests or resume_requests", o.Action)
	}
	return nil
}

func (o *ListingOverride) checkStrikes() *Refusal {
	if len(o.Strikes) == 0 {
		return nil
	}
	return checkStrikes(len(o.Strikes), slices.Min(o.Strikes), slices.Max(o.Strikes))
}

func checkStrikes(count int, lowest, highest Price) *Refusal {
	if count > MaxStrikes {
		return Refuse(CodeTooLarge, "the record has %d strikes, and the limit is %d", count, MaxStrikes)
	}
	return firstRefusal(checkPrice("strike", lowest), checkPrice("strike", highest))
}

func checkPrice(field string, price Price) *Refusal {
	if price < -MaxPrice || price > MaxPrice {
		return Refuse(CodeMalformed, "%s: %s is too large for a price, which is at most %s", field, price.Decimal(), MaxPrice)
	}
	return nil
}

func checkText(field, text string, limit int) *Refusal {
	switch {
	case len(text) > limit:
		return Refuse(CodeTooLarge, "%s has %d bytes, and the limit is %d", field, len(text), limit)
	case !utf8.ValidString(text):
		return Refuse(CodeMalformed, "%s is not valid UTF-8", field)
	}
	return nil
}

func missing(field string) *Refusal { return Refuse(CodeMalformed, "the field %s is missing", field) }

func firstRefusal(refusals ...*Refusal) *Refusal {
	for _, refusal := range refusals {
		if refusal != nil {
			return refusal
		}
	}
	return nil
}
