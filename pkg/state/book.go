package state

import (
	"net/url"
	"slices"

	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// The functions in this file are the stored form of a book. The positional fields
// never change. A new field is tagged, and comes after them: see [wire.Tagged].
// Only edition 2 of the rulebook sets the tagged fields below.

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

func headerFields(c *wire.Codec, h *engine.Header) {
	wire.Text(c, &h.Key)
	wire.Number(c, &h.Date)
	priceList(c, &h.Prices)
	priceFields(c, &h.Reference)
	priceFields(c, &h.EarlierReference)

	wire.Tagged(c, 2, &h.SetAside, len(h.SetAside) > 0, priceList)
	wire.Tagged(c, 4, &h.Undo, h.Undo.Date != 0, bookUndoFields)
}

func priceList(c *wire.Codec, prices *[]engine.ContractPrice) { wire.List(c, prices, priceFields) }

func priceFields(c *wire.Codec, p *engine.ContractPrice) {
	contractFields(c, &p.Contract)
	wire.Number(c, &p.TradeDate)
	wire.Number(c, &p.Price)
}

func contractFields(c *wire.Codec, contract *events.Contract) {
	wire.Name(c, &contract.Future)
	wire.Number(c, &contract.Month)
}

func seriesIDFields(c *wire.Codec, id *events.SeriesID) {
	wire.Name(c, &id.Product)
	wire.Number(c, &id.Month)
}

func seriesFields(c *wire.Codec, s *engine.Series) {
	seriesIDFields(c, &s.ID)
	wire.List(c, &s.Underlying, contractFields)
	wire.Number(c, &s.LastTradingDay)
	wire.Name(c, &s.Unit)
	wire.Name(c, &s.ExerciseStyle)
	wire.Name(c, &s.Basis)
	wire.Number(c, &s.FirstDay)
	wire.Number(c, &s.Seq)
	wire.Bool(c, &s.Expired)
	strikeList(c, &s.Strikes)

	wire.Number(c, &s.TradeDate)
	wire.Number(c, &s.Price)
	wire.List(c, &s.Ranges, rangeFields)
	wire.List(c, &s.Started, wire.Name)
	wire.Number(c, &s.RangeAddedOn)

	wire.Number(c, &s.ReportDate)
	wire.List(c, &s.Reports, func(c *wire.Codec, report *engine.Report) {
		wire.Number(c, &report.TradeDate)
		wire.List(c, &report.Held, wire.Number)
		wire.List(c, &report.Traded, wire.Number)
	})
	wire.List(c, &s.Queue, func(c *wire.Codec, queued *engine.QueuedRequest) {
		wire.Number(c, &queued.Strike)
		wire.Text(c, &queued.RequestID)
	})
	wire.List(c, &s.Suppressed, wire.Number)
	wire.Bool(c, &s.Paused)

	wire.NonZero(c, 2, &s.Withdrawn, wire.Bool)
	wire.Tagged(c, 4, &s.Traded, len(s.Traded) > 0, priceSet)
	wire.Tagged(c, 6, &s.Queue, slices.ContainsFunc(s.Queue, func(queued engine.QueuedRequest) bool { return queued.Due != 0 }), dueDates)
	wire.Tagged(c, 8, &s.FinalLegs, len(s.FinalLegs) > 0, priceList)
	wire.Tagged(c, 10, s, s.Undo.Date != 0, undoFields)
	wire.NonZero(c, 12, &s.Specification, specificationFields)
}

func specificationFields(c *wire.Codec, s *events.Specification) {
	wire.Number(c, &s.ExpiresAt)
	wire.Number(c, &s.Multiplier)
	wire.Number(c, &s.Tick)
	wire.Name(c, &s.Currency)
	wire.Name(c, &s.Exchange)
	wire.Name(c, &s.Delivery)
	wire.Name(c, &s.SymbolRoot)
	wire.Number(c, &s.SymbolDecimals)
	wire.Number(c, &s.SymbolWidth)
}

// dueDates has one date for each request of the queue.
func dueDates(c *wire.Codec, queue *[]engine.QueuedRequest) {
	for i := range *queue {
		wire.Number(c, &(*queue)[i].Due)
	}
}

func rangeFields(c *wire.Codec, r *engine.Range) {
	wire.Name(c, &r.Ladder)
	wire.Number(c, &r.Step)
	wire.Number(c, &r.FineStep)
	wire.Number(c, &r.FineBelow)
	wire.Number(c, &r.Low)
	wire.Number(c, &r.High)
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
func strikeList(c *wire.Codec, strikes *[]engine.Strike) {
	var last engine.Strike
	var step events.Price
	wire.Count(c, strikes)
	for i := range *strikes {
		strike := &(*strikes)[i]
		bits := wire.Bit(newStep, strike.Price-last.Price != step) |
			wire.Bit(newEffectiveDate, strike.EffectiveDate != last.EffectiveDate) |
			wire.Bit(newKeptThrough, strike.KeptThrough != last.KeptThrough) |
			wire.Bit(newReason, strike.Cause != last.Cause) |
			wire.Bit(newIdleDays, strike.IdleDays != last.IdleDays) |
			wire.Bit(held, strike.Held)
		if wire.Number(c, &bits); c.Reading() {
			*strike = last
			strike.Price, strike.Held = last.Price+step, bits&held != 0
		}
		if bits&newStep != 0 {
			wire.Delta(c, &strike.Price, last.Price)
		}
		if bits&newEffectiveDate != 0 {
			wire.Delta(c, &strike.EffectiveDate, last.EffectiveDate)
		}
		if bits&newKeptThrough != 0 {
			wire.Number(c, &strike.KeptThrough)
		}
		if bits&newReason != 0 {
			cause(c, &strike.Cause)
		}
		if bits&newIdleDays != 0 {
			wire.Number(c, &strike.IdleDays)
		}
		last, step = *strike, strike.Price-last.Price
	}
}

// cause is stored by name, so that the engine is free to number it.
func cause(c *wire.Codec, field *engine.Cause) {
	reason := field.Reason()
	if wire.Text(c, &reason); !c.Reading() {
		return
	}
	if *field = engine.CauseOf(reason); *field == 0 {
		c.Fail("a strike was added for an unknown reason")
	}
}

func requestFields(c *wire.Codec, r *engine.Request) {
	seriesIDFields(c, &r.Key.Series)
	wire.Bool(c, &r.Key.Override)
	wire.Text(c, &r.Key.Requester)
	wire.Text(c, &r.Key.ID)
	wire.Text(c, &r.Action)
	wire.List(c, &r.Strikes, wire.Number)
	wire.Text(c, &r.Status)
	wire.Number(c, &r.EffectiveDate)
	wire.Text(c, &r.Message)

	wire.NonZero(c, 2, &r.Date, wire.Number)
	wire.NonZero(c, 4, &r.Digest, wire.Number)
}
