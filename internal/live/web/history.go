package web

import (
	"context"
	"errors"
	"net/http"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

func (s *Server) getHistory(w http.ResponseWriter, r *http.Request) *problem {
	series, problem := s.parseSeries(r.PathValue("series"))
	if problem != nil {
		return problem
	}
	text := r.URL.Query().Get("strike")
	strike, err := events.ParsePrice(text)
	if text != "" && err != nil {
		return malformed("strike: %v", err)
	}
	past, problem := s.readHistory(r, series)
	if problem != nil {
		return problem
	}
	if text != "" {
		past = past.Of(strike)
	}
	writeJSON(w, http.StatusOK, past)
	return nil
}

// pastChain returns the strikes that traded on the query's date.
func (s *Server) pastChain(r *http.Request) (events.Chain, *problem) {
	series, problem := s.parseSeries(r.PathValue("series"))
	if problem != nil {
		return events.Chain{}, problem
	}
	on, problem := dateIn(r)
	if problem != nil {
		return events.Chain{}, problem
	}
	if refusal := history.CheckDate(on, chicago.Today(), s.rules.Load().CalendarOf(series.Product)); refusal != nil {
		return events.Chain{}, problemf(http.StatusBadRequest, string(refusal.Code), "on: %v", refusal)
	}
	past, problem := s.readHistory(r, series)
	if problem != nil {
		return events.Chain{}, problem
	}
	chain, err := past.ChainOn(on)
	return chain, historyProblem(err)
}

// dateIn returns the query's date, or zero if it has none.
func dateIn(r *http.Request) (on calendar.Date, _ *problem) {
	if text := r.URL.Query().Get("on"); text != "" {
		if err := on.UnmarshalText([]byte(text)); err != nil {
			return 0, malformed("on: %v", err)
		}
	}
	return on, nil
}

func (s *Server) readHistory(r *http.Request, series events.SeriesID) (*history.History, *problem) {
	// Only a read of the whole topic could show that an unknown product has no events.
	if _, err := s.rules.Load().Series(series); err != nil && !s.rules.Load().LeavesOut(series.Product) {
		return nil, problemf(http.StatusNotFound, string(events.CodeUnknownSeries), "%v", err)
	}
	ctx, cancel := context.WithTimeout(r.Context(), s.limits.historyTime)
	defer cancel()
	select {
	case s.historyReads <- struct{}{}:
		defer func() { <-s.historyReads }()
	case <-ctx.Done():
		return nil, problemf(http.StatusTooManyRequests, "rate_limited", "this instance reads %d histories at a time, and is busy", s.limits.historyReads)
	}
	past, err := s.histories.Read(ctx, s.reader, s.config.Kafka.Topics().Events, series)
	return past, historyProblem(err)
}

func historyProblem(err error) *problem {
	if refusal, ok := errors.AsType[*events.Refusal](err); ok {
		return problemf(http.StatusNotFound, string(refusal.Code), "%v", refusal)
	}
	if err != nil {
		return problemf(http.StatusServiceUnavailable, "unavailable", "the history is not available: %v", err)
	}
	return nil
}
