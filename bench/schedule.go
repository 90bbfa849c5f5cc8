package main

import (
	"encoding/json"
	"os"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// schedule is the peer's reference data, as streams/Schedule.java reads it: the
// series that a race lists, and when each gets its ladders. No product's
// terms change during a race.
type schedule struct {
	BusinessDays []int32            `json:"businessDays"`
	Products     []*scheduleProduct `json:"products"`

	products map[*rules.Product]*scheduleProduct
	expiries map[events.SeriesID]*scheduleExpiry
}

type scheduleProduct struct {
	Book           string               `json:"book"`
	Unit           string               `json:"unit"`
	Style          events.ExerciseStyle `json:"style"`
	Basis          events.Basis         `json:"basis"`
	Spread         bool                 `json:"spread"`
	CashSettled    bool                 `json:"cashSettled"`
	Weights        []int64              `json:"weights"`
	Rounding       int64                `json:"rounding"`
	ListingRule    string               `json:"listingRule"`
	RequestRule    string               `json:"requestRule"`
	ExpiryRule     string               `json:"expiryRule"`
	DiscretionRule string               `json:"discretionRule"`
	Delisting      bool                 `json:"delisting"`
	KeepDays       int                  `json:"keepDays"`
	Ladders        []scheduleLadder     `json:"ladders"`
	Expiries       []*scheduleExpiry    `json:"expiries"`
}

type scheduleLadder struct {
	Name      string `json:"name"`
	Rule      string `json:"rule"`
	Step      int64  `json:"step"`
	FineStep  int64  `json:"fineStep"`
	FineBelow int64  `json:"fineBelow"`
	Count     int    `json:"count"`
	Share     int64  `json:"share"`
	OnATM     bool   `json:"onAtm"`
}

type scheduleExpiry struct {
	ID             events.SeriesID   `json:"id"`
	Legs           []events.Contract `json:"legs"`
	FirstDay       int32             `json:"firstDay"`
	LastTradingDay int32             `json:"lastTradingDay"`
	LadderFrom     []int32           `json:"ladderFrom"`
	// Specification is those fields of SeriesListed, as JSON with no braces.
	Specification string `json:"specification"`
}

// saveSchedule writes the schedule of the market's first days, where the peers will read it.
func (h *heat) saveSchedule(days int) error {
	market, err := simulator.New(h.venue.rulebook, simulator.Config{Seed: h.Seed, From: opening})
	if err != nil {
		return err
	}
	s := &schedule{products: map[*rules.Product]*scheduleProduct{}, expiries: map[events.SeriesID]*scheduleExpiry{}}
	for day := range market.Days() {
		s.add(day.Date, h.venue.rulebook.Calendar().Next(day.Date), market.Quotes())
		if days--; days == 0 {
			break
		}
	}
	text, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return os.WriteFile(h.tools.schedulePath(), text, 0o600)
}

// add notes what is listed after a trade date.
func (s *schedule) add(date, effective calendar.Date, quotes []simulator.Quote) {
	if len(s.BusinessDays) == 0 {
		s.BusinessDays = append(s.BusinessDays, int32(date))
	}
	s.BusinessDays = append(s.BusinessDays, int32(effective))
	for i := range quotes {
		series := &quotes[i].Series
		terms := series.Product.TermsOn(effective)
		expiry := s.expiries[series.ID]
		if expiry == nil {
			fields, _ := json.Marshal(series.Specification(effective)) // None of them can fail.
			expiry = &scheduleExpiry{series.ID, series.Underlying(), int32(effective), int32(series.LastTradingDay), make([]int32, len(terms.Ladders)), string(fields[1 : len(fields)-1])}
			product := s.product(series.Product, terms)
			s.expiries[series.ID], product.Expiries = expiry, append(product.Expiries, expiry)
		}
		for n, from := range expiry.LadderFrom {
			if from == 0 && terms.Ladders[n].Applies(series, effective) {
				expiry.LadderFrom[n] = int32(effective)
			}
		}
	}
}

func (s *schedule) product(p *rules.Product, terms *rules.Terms) *scheduleProduct {
	if known := s.products[p]; known != nil {
		return known
	}
	product := &scheduleProduct{
		Book: p.Book, Unit: p.Unit, Style: terms.ExerciseStyle, Basis: terms.Basis,
		Spread: p.Kind == rules.Spread, CashSettled: p.CashSettled(), Rounding: int64(roundingOf(p)),
		ListingRule: terms.Cite.Listing, RequestRule: terms.Cite.Request, ExpiryRule: terms.Cite.Expiry,
		DiscretionRule: terms.Cite.Discretion, Delisting: terms.Delisting, KeepDays: terms.KeepDays,
	}
	for _, leg := range p.Legs {
		product.Weights = append(product.Weights, int64(leg.Weight*1000/events.One))
	}
	for _, l := range terms.Ladders {
		product.Ladders = append(product.Ladders, scheduleLadder{
			l.Name, l.Rule, int64(l.Step), int64(l.FineStep), int64(l.FineBelow), l.Count, int64(l.Percent), l.Centre == rules.OnATM,
		})
	}
	s.products[p], s.Products = product, append(s.Products, product)
	return product
}

// roundingOf returns the least price above zero that the product can have.
func roundingOf(p *rules.Product) events.Price {
	legs := make([]events.Price, len(p.Legs))
	last := &legs[len(legs)-1]
	for *last = 1; p.Price(legs) == 0; {
		*last *= 2
	}
	return max(p.Price(legs), -p.Price(legs))
}
