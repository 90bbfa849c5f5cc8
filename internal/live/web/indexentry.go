package web

import (
	"unique"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// An indexEntry is a series' summary and its chain's place. There is one for every series, so
// it shares what it can with others. It never changes: a later chain gets a new one.
type indexEntry struct {
	terms      unique.Handle[productTerms]
	underlying []events.Contract
	symbolRoot string
	expiresAt  events.Instant
	price      *events.Price
	seq        uint64
	offset     int64

	month                               calendar.Month
	firstDay, lastTradingDay, tradeDate calendar.Date
	strikes, requested                  int32
	partition                           int32
}

// productTerms are what a product's series commonly agree in.
type productTerms struct {
	code, product, unit string
	style               events.ExerciseStyle
	basis               events.Basis
	specification       events.Specification // without the expiry and the symbol's root
}

func newIndexEntry(series events.SeriesID, s seriesSummary, chain *kgo.Record) *indexEntry {
	terms := productTerms{series.Product, s.Product, s.Unit, s.ExerciseStyle, s.Basis, s.Specification}
	terms.specification.ExpiresAt, terms.specification.SymbolRoot = 0, ""
	return &indexEntry{
		terms: unique.Make(terms), underlying: s.Underlying, symbolRoot: s.SymbolRoot, expiresAt: s.ExpiresAt, price: s.Price, seq: s.Seq,
		month: series.Month, firstDay: s.EffectiveDate, lastTradingDay: s.LastTradingDay, tradeDate: s.TradeDate,
		strikes: int32(s.StrikeCount), requested: int32(s.RequestedCount), partition: chain.Partition, offset: chain.Offset,
	}
}

func (e *indexEntry) series() events.SeriesID {
	return events.SeriesID{Product: e.terms.Value().code, Month: e.month}
}

func (e *indexEntry) specification() events.Specification {
	specification := e.terms.Value().specification
	specification.ExpiresAt, specification.SymbolRoot = e.expiresAt, e.symbolRoot
	return specification
}

func (e *indexEntry) summary(family string) seriesSummary {
	terms := e.terms.Value()
	return seriesSummary{
		EventHead: events.EventHead{Series: e.series(), Seq: e.seq, EffectiveDate: e.firstDay, Product: terms.product},
		Listing: events.Listing{
			Underlying: e.underlying, LastTradingDay: e.lastTradingDay,
			Unit: terms.unit, ExerciseStyle: terms.style, Basis: terms.basis, Specification: e.specification(),
		},
		Family: family, TradeDate: e.tradeDate, Price: e.price, StrikeCount: int(e.strikes), RequestedCount: int(e.requested),
	}
}
