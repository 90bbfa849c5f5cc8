package web

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

type productSummary struct {
	Product    string       `json:"product"`
	Name       string       `json:"name"`
	Kind       rules.Kind   `json:"kind"`
	Unit       string       `json:"unit"`
	Basis      events.Basis `json:"basis"`
	LiveSeries int          `json:"live_series"`
}

// seriesSummary is a chain with its strikes counted.
type seriesSummary struct {
	events.EventHead
	// Family is the product as /v1/products names it: ZC1 for the weekly ZC2.
	Family string `json:"family"`
	events.Listing
	TradeDate      calendar.Date `json:"trade_date,omitempty"`
	Price          *events.Price `json:"price,omitempty"`
	StrikeCount    int           `json:"strike_count"`
	RequestedCount int           `json:"requested_count"`
}

func (s *Server) listProducts(w http.ResponseWriter, r *http.Request) *problem {
	index, problem := s.awaitIndex(r)
	if problem != nil {
		return problem
	}
	live, today := index.count(s.family), chicago.Today()
	writeList(w, "products", s.rules.Load().Products(), func(p *rules.Product) any {
		return productSummary{p.Code, p.Title, p.Kind, p.Unit, p.TermsOn(today).Basis, live[p.Code]}
	})
	return nil
}

func (s *Server) listSeries(w http.ResponseWriter, r *http.Request) *problem {
	inProduct, problem := s.productFilter(r)
	if problem != nil {
		return problem
	}
	index, problem := s.awaitIndex(r)
	if problem != nil {
		return problem
	}
	type member struct {
		family string
		*indexEntry
	}
	entries := index.entries(inProduct)
	list := make([]member, len(entries))
	for i, entry := range entries {
		list[i] = member{s.family(entry.series()), entry}
	}
	slices.SortFunc(list, func(a, b member) int {
		return cmp.Or(cmp.Compare(a.family, b.family), cmp.Compare(a.lastTradingDay, b.lastTradingDay), a.series().Compare(b.series()))
	})
	writeList(w, "series", list, func(m member) any { return m.summary(m.family) })
	return nil
}

func (s *Server) getSeries(w http.ResponseWriter, r *http.Request) *problem {
	_, entry, problem := s.findSeries(r)
	if problem != nil {
		return problem
	}
	writeJSON(w, http.StatusOK, entry.summary(s.family(entry.series())))
	return nil
}

func (s *Server) getStrikes(w http.ResponseWriter, r *http.Request) *problem {
	find := s.findChain
	if r.URL.Query().Has("on") {
		find = s.pastChain
	}
	chain, problem := find(r)
	if problem == nil {
		writeRecord(w, http.StatusOK, &chain)
	}
	return problem
}

func (s *Server) findChain(r *http.Request) (events.Chain, *problem) {
	index, entry, problem := s.findSeries(r)
	if problem != nil {
		return events.Chain{}, problem
	}
	ctx, cancel := context.WithTimeout(r.Context(), s.limits.viewTime)
	defer cancel()
	chain, err := index.chain(ctx, entry)
	if err != nil {
		return chain, problemf(http.StatusServiceUnavailable, "unavailable", "the strikes of %s are not available: %v", entry.series(), err)
	}
	return chain, nil
}

func (s *Server) findSeries(r *http.Request) (*chainIndex, *indexEntry, *problem) {
	series, problem := s.parseSeries(r.PathValue("series"))
	if problem != nil {
		return nil, nil, problem
	}
	index, problem := s.awaitIndex(r)
	if problem != nil {
		return nil, nil, problem
	}
	if entry := index.find(series); entry != nil {
		return index, entry, nil
	}
	if _, err := s.rules.Load().Series(series); err != nil {
		return nil, nil, problemf(http.StatusNotFound, string(events.CodeUnknownSeries), "%v", err)
	}
	return nil, nil, problemf(http.StatusNotFound, string(events.CodeSeriesNotListed), "%s is not listed yet, or has expired", series)
}

func (s *Server) family(series events.SeriesID) string {
	if product := s.rules.Load().Product(series.Product); product != nil {
		return product.Code
	}
	return series.Product // Listed under another rulebook than this instance's.
}

func (s *Server) parseSeries(text string) (events.SeriesID, *problem) {
	series, err := events.ParseSeriesID(text)
	if err != nil {
		return series, malformed("series: %v", err)
	}
	return s.canonical(series), nil
}

// canonical returns the series under its Globex code, where the rulebook knows it.
func (s *Server) canonical(series events.SeriesID) events.SeriesID {
	if known, err := s.rules.Load().Series(series); err == nil {
		return known.ID
	}
	return series
}

// productFilter reads the query's product. With none, every series passes.
func (s *Server) productFilter(r *http.Request) (func(events.SeriesID) bool, *problem) {
	code := r.URL.Query().Get("product")
	if code == "" {
		return func(events.SeriesID) bool { return true }, nil
	}
	product := s.rules.Load().Product(code)
	if product == nil {
		return nil, problemf(http.StatusNotFound, string(events.CodeUnknownProduct), "no product has the code %.40q; /v1/products lists them", code)
	}
	return func(series events.SeriesID) bool { return s.family(series) == product.Code }, nil
}
