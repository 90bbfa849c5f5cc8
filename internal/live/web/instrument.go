package web

import (
	"context"
	"net/http"
	"strings"

	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/instrument"
)

func (s *Server) getInstrument(w http.ResponseWriter, r *http.Request) *problem {
	index, problem := s.awaitIndex(r)
	if problem != nil {
		return problem
	}
	id, problem := s.identify(index, r.PathValue("instrument"))
	if problem != nil {
		return problem
	}
	entry := index.find(id.Series)
	if entry == nil {
		return problemf(http.StatusNotFound, string(events.CodeSeriesNotListed), "%s is not listed yet, or has expired", id.Series)
	}
	ctx, cancel := context.WithTimeout(r.Context(), s.limits.viewTime)
	defer cancel()
	chain, err := index.chain(ctx, entry)
	if err != nil {
		return problemf(http.StatusServiceUnavailable, "unavailable", "the strikes of %s are not available: %v", id.Series, err)
	}
	found, listed := instrument.Find(&chain, id)
	if !listed {
		return problemf(http.StatusNotFound, string(events.CodeStrikeNotListed), "%s does not list strike %s", id.Series, id.Strike)
	}
	writeJSON(w, http.StatusOK, found)
	return nil
}

// identify reads an id or a symbol. A form's encoder writes the symbol's space as a plus sign.
func (s *Server) identify(index *chainIndex, text string) (instrument.ID, *problem) {
	if id, err := instrument.ParseID(text); err == nil {
		id.Series = s.canonical(id.Series)
		return id, nil
	}
	symbol, err := instrument.ParseSymbol(strings.Replace(text, "+", " ", 1))
	if err != nil {
		return instrument.ID{}, malformed("%.60q is neither an instrument's id, such as OZC-2022-03-C-600, nor a symbol, such as OZCH2 C0600", text)
	}
	for _, entry := range index.entries(func(series events.SeriesID) bool { return strings.HasPrefix(symbol.Root, series.Product) }) {
		if id, ok := symbol.In(entry.series(), entry.specification()); ok {
			return id, nil
		}
	}
	return instrument.ID{}, problemf(http.StatusNotFound, string(events.CodeSeriesNotListed), "no live series has the symbol %.60q", text)
}
