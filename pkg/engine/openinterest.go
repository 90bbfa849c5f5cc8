package engine

import (
	"cmp"
	"slices"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const (
	// maxWaitingReports bounds the trade dates that a series' reports can run ahead of its book.
	maxWaitingReports = 32
	// maxWaitingRows keeps a series' stored record well under Kafka's usual megabyte.
	maxWaitingRows = maxWaitingReports * events.MaxStrikes
	// maxReportedStrikes is above the limit for requests, so that a series that
	// requests have filled still lists whatever is held, or an operator adds.
	maxReportedStrikes = 2 * events.MaxStrikes
)

// Report is what matters of an open-interest report. Both lists ascend.
type Report struct {
	TradeDate calendar.Date
	// Held have positions. Traded have only volume.
	Held, Traded []events.Price
}

func reportOf(in *events.OpenInterest) Report {
	var held, traded []events.Price
	for i, row := range in.Strikes {
		if row.Held() {
			held = append(slices.Grow(held, len(in.Strikes)-i), row.Strike)
		} else if row.Volume > 0 {
			traded = append(traded, row.Strike)
		}
	}
	return Report{in.TradeDate, asSet(held), asSet(traded)}
}

func (r Report) merged(other Report) Report {
	return Report{max(r.TradeDate, other.TradeDate), union(r.Held, other.Held), union(r.Traded, other.Traded)}
}

// report applies a report, or has it wait for the series' settlement of that date.
func (d decision) report(in *events.OpenInterest) *events.Refusal {
	spec, refusal := d.series(in.Series)
	if refusal != nil {
		return refusal
	}
	s, report := d.book.Lookup(spec.ID), reportOf(in)
	switch {
	case in.TradeDate == spec.LastTradingDay:
		return nil // It has no effect, whether it comes before the final price or after.
	case spec.LastTradingDay < max(in.TradeDate, d.book.Date) || s != nil && s.Expired:
		return expired(&spec, s)
	case (s == nil || s.Seq == 0) && !InCycle(&spec, d.calendar.Next(in.TradeDate)):
		return events.Refuse(events.CodeSeriesNotListed, "%s is not listed, and the listing cycle does not reach it on %s", spec.ID, in.TradeDate)
	}
	if refusal := d.checkUnit(s, &spec, report); refusal != nil {
		return refusal
	}
	switch {
	case s != nil && s.overflowsWith(report.Held):
		return events.Refuse(events.CodeTooLarge, "the report would take %s past %d strikes", spec.ID, maxReportedStrikes)
	case s != nil && in.TradeDate <= s.TradeDate:
		d.applyReport(s, report)
		return nil
	}
	s = d.book.ensure(&spec)
	refusal = d.holdReport(s, report)
	if refusal == nil && s.Live() && s.TradeDate == 0 { // Listed too early, it may wait months for its evaluation.
		d.listHeld(s, report, d.calendar.Next(report.TradeDate))
	}
	return refusal
}

// overflowsWith reports whether the series could have too many strikes with these too.
func (s *Series) overflowsWith(prices []events.Price) bool {
	for _, waiting := range s.Reports {
		prices = union(prices, waiting.Held)
	}
	room := maxReportedStrikes - len(s.Strikes) - len(s.Queue)
	return len(prices) > room && len(slices.DeleteFunc(slices.Clone(prices), s.lists)) > room
}

func (d decision) holdReport(s *Series, report Report) *events.Refusal {
	s.mergeReportsBefore(d.book.Date) // Their own settlements can no longer come.
	i, found := slices.BinarySearchFunc(s.Reports, report.TradeDate, func(r Report, date calendar.Date) int {
		return cmp.Compare(r.TradeDate, date)
	})
	rows := len(report.Held) + len(report.Traded)
	for _, waiting := range s.Reports {
		rows += len(waiting.Held) + len(waiting.Traded)
	}
	d.book.touch(s)
	switch {
	case rows > maxWaitingRows:
		return events.Refuse(events.CodeTooLarge, "the reports that wait for %s's settlement would have more than %d rows, which is the limit", s.ID, maxWaitingRows)
	case found:
		s.Reports[i] = s.Reports[i].merged(report)
	case len(s.Reports) >= maxWaitingReports:
		return events.Refuse(events.CodeTooLarge, "%s has %d reports waiting for their settlements, which is the limit", s.ID, len(s.Reports))
	default:
		s.Reports = slices.Insert(s.Reports, i, report)
	}
	return nil
}

func (s *Series) mergeReportsBefore(date calendar.Date) {
	for len(s.Reports) > 1 && s.Reports[1].TradeDate < date {
		s.Reports = slices.Replace(s.Reports, 0, 2, s.Reports[0].merged(s.Reports[1]))
	}
}

func (d decision) applyWaitingReports(s *Series) {
	s.mergeReportsBefore(s.TradeDate)
	for len(s.Reports) > 0 && s.Reports[0].TradeDate <= s.TradeDate {
		report := s.Reports[0]
		s.Reports = slices.Delete(s.Reports, 0, 1)
		d.applyReport(s, report)
	}
}

func (d decision) assumeNoOpenInterest() {
	for _, s := range d.book.series {
		if s.spec.Product != nil && s.Live() && s.TradeDate == d.book.Date && s.ReportDate < s.TradeDate {
			d.applyReport(s, Report{TradeDate: s.TradeDate})
		}
	}
}

// applyReport lists what is held, and counts idle days. Only the first report
// for the book's day, on which the series settled, counts or delists. Any other just protects.
func (d decision) applyReport(s *Series, report Report) {
	effective := d.calendar.Next(s.TradeDate)
	d.book.touch(s)
	if report.TradeDate < s.ReportDate && s.spec.Product.TermsOn(effective).Guards.LatestReportOnly {
		// A later report says what is held, and a sweep or an operator may have acted on it.
		report = Report{TradeDate: report.TradeDate, Traded: union(report.Held, report.Traded)}
	}
	s.Undo.noteReport(report)
	d.listHeld(s, report, effective)
	newest := report.TradeDate > s.ReportDate
	counts := newest && report.TradeDate == s.TradeDate && report.TradeDate == d.book.Date
	s.ReportDate = max(s.ReportDate, report.TradeDate)
	switch {
	case d.original:
	case newest:
		s.Traded = report.Traded
	case report.TradeDate == s.ReportDate:
		s.Traded = union(s.Traded, report.Traded)
	}
	positions, volume := walk(report.Held), walk(report.Traded)
	for i := range s.Strikes {
		strike := &s.Strikes[i]
		inReport, held, idleDays := positions.has(strike.Price), strike.Held, strike.IdleDays
		if report.TradeDate == s.ReportDate {
			held = inReport || held && !newest
		}
		switch {
		case inReport || volume.has(strike.Price):
			idleDays = 0
		case counts && strike.KeptThrough < report.TradeDate && !s.InRange(strike.Price):
			idleDays++
		}
		if held != strike.Held || idleDays != strike.IdleDays {
			s.Undo.noteChange(*strike)
			strike.Held, strike.IdleDays = held, idleDays
		}
	}
	if counts && s.RangeAddedOn == report.TradeDate {
		d.sweep(s, effective)
	}
}

func (d decision) listHeld(s *Series, report Report, effective calendar.Date) {
	for _, price := range report.Held {
		if d.lacks(s, price, effective) {
			d.add(s, effective, &events.StrikeAdded{Strike: price, Reason: events.ReasonOpenInterest, Rule: s.cite(effective).Discretion})
		}
	}
}

// sweep delists the strikes that have been idle for too long.
func (d decision) sweep(s *Series, effective calendar.Date) {
	terms := s.spec.Product.TermsOn(effective)
	if !terms.Delisting {
		return
	}
	s.Strikes = slices.DeleteFunc(s.Strikes, func(strike Strike) bool {
		if int(strike.IdleDays) <= terms.KeepDays || s.isHeld(strike) {
			return false
		}
		d.announceDelisting(s, effective, &events.StrikeDelisted{Strike: strike.Price, Reason: events.ReasonOutOfRange, Rule: terms.Cite.Discretion})
		s.Undo.noteRemoved(strike)
		return true
	})
}

// isHeld also heeds reports that are still waiting, as it errs toward keeping.
func (s *Series) isHeld(strike Strike) bool {
	return strike.Held || slices.ContainsFunc(s.Reports, func(r Report) bool { return has(r.Held, strike.Price) })
}

// tradedAfter reports whether a report for a later date shows volume in a
// strike, which may be positions that no report shows yet.
func (s *Series) tradedAfter(price events.Price, date calendar.Date) bool {
	return s.ReportDate > date && has(s.Traded, price) ||
		slices.ContainsFunc(s.Reports, func(r Report) bool { return r.TradeDate > date && has(r.Traded, price) })
}
