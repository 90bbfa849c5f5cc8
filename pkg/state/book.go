package state

import (
	"net/url"

	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// The functions in this file are the stored form of a book. Changing the order
// or the meaning of a field needs a new Version, and a fixture of it.

func headerKey(book string) string { return kindBook + "/" + book }

func seriesKey(book string, id events.SeriesID) string {
	return kindSeries + "/" + book + "/" + id.String()
}

// requestKey escapes the sender's text, so that no two requests share a key.
func requestKey(book string, key engine.RequestKey) string {
	role := "/requester="
	if key.Override {
		role = "/operator="
	}
	return kindRequest + "/" + book + "/" + key.Series.String() + role + url.QueryEscape(key.Requester) + "/" + url.QueryEscape(key.ID)
}

func headerFields(c *codec, h *engine.Header) {
	text(c, &h.Key)
	number(c, &h.Date)
	list(c, &h.Prices, priceFields)
	priceFields(c, &h.Reference)
	priceFields(c, &h.EarlierReference)
}

func priceFields(c *codec, p *engine.ContractPrice) {
	contractFields(c, &p.Contract)
	number(c, &p.TradeDate)
	number(c, &p.Price)
}

func contractFields(c *codec, contract *events.Contract) {
	text(c, &contract.Future)
	number(c, &contract.Month)
}

func seriesIDFields(c *codec, id *events.SeriesID) {
	text(c, &id.Product)
	number(c, &id.Month)
}

func seriesFields(c *codec, s *engine.Series) {
	seriesIDFields(c, &s.ID)
	list(c, &s.Underlying, contractFields)
	number(c, &s.LastTradingDay)
	text(c, &s.Unit)
	text(c, &s.ExerciseStyle)
	text(c, &s.Basis)
	number(c, &s.FirstDay)
	number(c, &s.Seq)
	boolean(c, &s.Expired)
	strikeList(c, &s.Strikes)

	number(c, &s.TradeDate)
	number(c, &s.Price)
	list(c, &s.Ranges, rangeFields)
	list(c, &s.Started, text)
	number(c, &s.RangeAddedOn)

	number(c, &s.ReportDate)
	list(c, &s.Reports, func(c *codec, report *engine.Report) {
		number(c, &report.TradeDate)
		list(c, &report.Held, number)
		list(c, &report.Traded, number)
	})
	list(c, &s.Queue, func(c *codec, queued *engine.QueuedRequest) {
		number(c, &queued.Strike)
		text(c, &queued.RequestID)
	})
	list(c, &s.Suppressed, number)
	boolean(c, &s.Paused)
}

func rangeFields(c *codec, r *engine.Range) {
	text(c, &r.Ladder)
	number(c, &r.Step)
	number(c, &r.FineStep)
	number(c, &r.FineBelow)
	number(c, &r.Low)
	number(c, &r.High)
}

// A strike starts with these bits. Each but the last says that a field differs
// from the strike before, and follows.
const (
	newStep = 1 << iota
	newEffectiveDate
	newKeptThrough
	newReason
	newIdleDays
	held
)

// strikeList takes one byte for most strikes: they are a step above their
// neighbour, and otherwise like it.
func strikeList(c *codec, strikes *[]engine.Strike) {
	var last engine.Strike
	var step events.Price
	list(c, strikes, func(c *codec, strike *engine.Strike) {
		bits := bit(newStep, strike.Price-last.Price != step) |
			bit(newEffectiveDate, strike.EffectiveDate != last.EffectiveDate) |
			bit(newKeptThrough, strike.KeptThrough != last.KeptThrough) |
			bit(newReason, strike.Cause != last.Cause) |
			bit(newIdleDays, strike.IdleDays != last.IdleDays) |
			bit(held, strike.Held)
		if number(c, &bits); c.reading {
			*strike = last
			strike.Price, strike.Held = last.Price+step, bits&held != 0
		}
		if bits&newStep != 0 {
			delta(c, &strike.Price, last.Price)
		}
		if bits&newEffectiveDate != 0 {
			delta(c, &strike.EffectiveDate, last.EffectiveDate)
		}
		if bits&newKeptThrough != 0 {
			number(c, &strike.KeptThrough)
		}
		if bits&newReason != 0 {
			cause(c, &strike.Cause)
		}
		if bits&newIdleDays != 0 {
			number(c, &strike.IdleDays)
		}
		last, step = *strike, strike.Price-last.Price
	})
}

// cause is stored by name, so that the engine is free to number it.
func cause(c *codec, field *engine.Cause) {
	reason := field.Reason()
	if text(c, &reason); !c.reading {
		return
	}
	if *field = engine.CauseOf(reason); *field == 0 {
		c.fail("a strike was added for an unknown reason")
	}
}

func requestFields(c *codec, r *engine.Request) {
	seriesIDFields(c, &r.Key.Series)
	boolean(c, &r.Key.Override)
	text(c, &r.Key.Requester)
	text(c, &r.Key.ID)
	text(c, &r.Action)
	list(c, &r.Strikes, number)
	text(c, &r.Status)
	number(c, &r.EffectiveDate)
	text(c, &r.Message)
}
