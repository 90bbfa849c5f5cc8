package preopen

import (
	"fmt"
	"slices"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

func (in inspection) checkStrikes(b *openBook) {
	for _, s := range b.live {
		if s.LastTradingDay < in.On {
			continue
		}
		var missing []events.Price
		for _, r := range slices.Concat(s.Ranges, in.rangesByTheRules(b, s)) {
			for price := r.Ceil(r.Low); price <= r.High; price += r.StepAt(price) {
				if !s.trades(price, in.On) {
					missing = append(missing, price)
				}
			}
		}
		if slices.Sort(missing); len(missing) > 0 {
			in.findMissing(b, s, slices.Compact(missing))
		}
	}
}

// rangesByTheRules are those of the series' last evaluation, unless the rules have changed since.
func (in inspection) rangesByTheRules(b *openBook, s *series) (ranges []engine.Range) {
	spec, err := in.Rules.Series(s.ID)
	if err != nil || s.TradeDate != in.SettlementDate {
		return nil
	}
	book := engine.Book{Header: b.Header}
	for _, ladder := range spec.Product.TermsOn(in.On).Ladders {
		if !ladder.Applies(&spec, in.On) {
			continue
		}
		// A ladder's first day may have a range of its own, and the series does not say whether this was it.
		needed := book.RangesAt(nil, nil, &ladder, s.TradeDate, s.Price)
		if !slices.Contains(s.Ranges, needed[0]) {
			needed = book.RangesAt(nil, &engine.Series{Started: s.Started}, &ladder, s.TradeDate, s.Price)
		}
		ranges = append(ranges, needed...)
	}
	return ranges
}

func (in inspection) findMissing(b *openBook, s *series, missing []events.Price) {
	message := fmt.Sprintf("%s needs these strikes at its settlement of %s on %s, and they would not trade on %s.", s.ID, s.Price, s.TradeDate, in.On)
	if slices.ContainsFunc(missing, func(price events.Price) bool { return slices.Contains(s.Suppressed, price) }) {
		message += fmt.Sprintf(" An operator took strikes off this series; `processor history %s` shows when.", s.ID)
	}
	in.find(Finding{
		Kind: MissingStrike, Severity: Error, Book: b.Key, Subjects: prose.Texts(missing), Message: message,
		Fix: in.override(events.ActionAdd, s.ID, missing),
	})
}
