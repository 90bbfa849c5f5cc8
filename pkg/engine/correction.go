package engine

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"iter"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// sendAgain is owed to every correction: a refusal changes nothing, so the book cannot know whether there was one.
const sendAgain = "send again any good price or report that was refused because of the mistake"

// correct takes back prices. Like a price, it goes to several books, and only its future's own answers.
func (d decision) correct(in *events.SettlementCorrection) *events.Refusal {
	future, refusal := d.future(in.Future)
	if refusal != nil {
		return refusal
	}
	ownAnswer := d.result.Answer
	correction := &Request{Key: correctionKey(in), Digest: digestOf(in)}
	d.answer(in, correction, func() *events.Refusal {
		from := len(d.result.Events)
		outcome, denial := d.takeBack(in, future)
		if denial == nil {
			correction.Status, correction.EffectiveDate, correction.Message = events.StatusCorrected, d.openDate(), outcome
			correction.Date = in.TradeDate
		}
		for _, event := range d.result.Events[from:] {
			if expired, isExpiry := event.(*events.SeriesExpired); isExpiry {
				expired.RequestID = in.RequestID
			}
		}
		return denial
	})
	if d.book.Key != in.Future {
		d.result.Answer = ownAnswer
	}
	return nil
}

// digestOf tells a correction that comes again from another with its id.
func digestOf(in *events.SettlementCorrection) uint64 {
	hash := fnv.New64a()
	for _, price := range slices.SortedFunc(slices.Values(in.Prices), func(a, b events.CorrectedPrice) int { return cmp.Compare(a.Month, b.Month) }) {
		fmt.Fprintln(hash, in.TradeDate, price.Month, price.Price, price.Void)
	}
	return hash.Sum64()
}

// takeBack either changes nothing and says why, or says what it did.
func (d decision) takeBack(in *events.SettlementCorrection, future *rules.Future) (outcome string, denial *events.Refusal) {
	book, latest := d.book, d.book.latestOf(in.Future)
	if in.TradeDate > latest {
		return d.voidSetAside(in, latest)
	}
	if in.TradeDate < latest || !d.terms.Corrections {
		return d.correctFinalPrices(in)
	}
	if denial := d.checkVoids(in); denial != nil {
		return "", denial
	}
	// Another future may have moved a spread's book on, or on and back. It must
	// still take the prices, to judge the next ones as the future's own book does.
	switch isOwn := book.Key == in.Future; {
	case in.TradeDate < book.Date:
		d.replacePrices(in, future)
		outcome, _ = d.correctFinalPrices(in)
		return outcome, nil
	case isOwn && book.Undo.Date == 0:
		return d.correctFinalPrices(in)
	default:
		return d.correctLatestDay(in, future), nil
	}
}

// checkVoids refuses to void a price that is not there, or one on which an expiry rests.
func (d decision) checkVoids(in *events.SettlementCorrection) *events.Refusal {
	book := d.book
	for _, price := range in.Prices {
		if contract := in.Settlement(price).Contract(); price.Void && book.priceOn(contract, in.TradeDate) == nil {
			return events.Refuse(events.CodeNothingToCorrect, "%s has no price for %s to void; are the month and the date right?", contract, in.TradeDate)
		}
	}
	for _, s := range book.series {
		if s.expiredOn(in.TradeDate) && s.TradeDate == in.TradeDate && slices.ContainsFunc(s.Underlying, voidedBy(in)) {
			return events.Refuse(events.CodeTooLate, "%s expired at that price, and an expiry is final; give the right price in place of the void", s.ID)
		}
	}
	if in.TradeDate == book.Undo.Date && book.Undo.EndedOn != 0 && book.Undo.EndedOn >= book.dateAfter(in) {
		return events.Refuse(events.CodeTooLate, "%s's last trading day, %s, passed with the prices of %s, and an expiry is final, so the book cannot go back; "+
			"it takes prices from %s on", book.Undo.Ended, book.Undo.EndedOn, in.TradeDate, in.TradeDate)
	}
	return nil
}

func voidedBy(in *events.SettlementCorrection) func(events.Contract) bool {
	return func(contract events.Contract) bool {
		price := priceIn(in, contract)
		return price != nil && price.Void
	}
}

func namedBy(in *events.SettlementCorrection) func(events.Contract) bool {
	return func(contract events.Contract) bool { return priceIn(in, contract) != nil }
}

func priceIn(in *events.SettlementCorrection, contract events.Contract) *events.CorrectedPrice {
	for i := range in.Prices {
		if in.Prices[i].Month == contract.Month && in.Future == contract.Future {
			return &in.Prices[i]
		}
	}
	return nil
}

// dateAfter returns the book's date once a correction of its latest date is in.
func (b *Book) dateAfter(in *events.SettlementCorrection) (date calendar.Date) {
	if b.Undo.Date == 0 || slices.ContainsFunc(in.Prices, func(price events.CorrectedPrice) bool { return !price.Void }) {
		return in.TradeDate
	}
	for _, price := range slices.Concat(b.Prices, b.Undo.Replaced) {
		if price.TradeDate < in.TradeDate || !voidedBy(in)(price.Contract) {
			date = max(date, price.TradeDate)
		}
	}
	return date
}

func (d decision) replacePrices(in *events.SettlementCorrection, future *rules.Future) {
	for _, price := range in.Prices {
		if contract := in.Settlement(price).Contract(); price.Void {
			d.unrecord(contract, in.TradeDate)
		} else {
			d.record(ContractPrice{contract, in.TradeDate, price.Price}, future)
		}
	}
}

// correctLatestDay puts all the prices in before it decides anything, so that no
// spread is ever evaluated with one leg right and the other still wrong.
func (d decision) correctLatestDay(in *events.SettlementCorrection, future *rules.Future) (outcome string) {
	book, from, date := d.book, len(d.result.Events), d.book.dateAfter(in)
	d.replacePrices(in, future)
	wentBack := date < book.Date
	if book.Date = date; wentBack {
		book.Undo = BookUndo{}
	}
	for _, s := range book.series {
		if s.Undo.Date == in.TradeDate && s.spec.Product != nil && slices.ContainsFunc(s.Underlying, namedBy(in)) {
			d.redecide(s, in.RequestID)
		}
	}
	// What is left are final prices, and series that these prices reach for the
	// first time. A spread book that goes back may also have prices that it had passed over.
	for _, price := range book.Prices {
		if price.TradeDate == date && (wentBack || namedBy(in)(price.Contract)) {
			d.listDue(price.Contract)
			for s := range book.restingOn(price.Contract) {
				if s.Live() || !wentBack {
					d.settleSeries(s)
				}
			}
		}
	}
	outcome = summary(d.result.Events[from:]) + d.uncounted(in)
	if wentBack && date != 0 {
		outcome += "; the book is back at " + date.String()
	}
	return outcome + "; " + sendAgain
}

// uncounted names the books whose events an answer cannot count, as they commit apart.
func (d decision) uncounted(in *events.SettlementCorrection) string {
	if others := d.rules.BooksFedBy(in.Future)[1:]; len(others) > 0 {
		return ", not counting " + strings.Join(others, ", ")
	}
	return ""
}

func summary(published []events.Event) string {
	var added, delisted, finalPrices int
	for _, event := range published {
		switch event.(type) {
		case *events.StrikeAdded:
			added++
		case *events.StrikeDelisted:
			delisted++
		case *events.SeriesExpired:
			finalPrices++
		}
	}
	text := fmt.Sprintf("%s added and %d delisted", counted(added, "strike"), delisted)
	if finalPrices > 0 {
		text += ", and " + counted(finalPrices, "final price") + " published"
	}
	return text
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (b *Book) restingOn(contract events.Contract) iter.Seq[*Series] {
	return func(yield func(*Series) bool) {
		for _, s := range b.series {
			if slices.Contains(s.Underlying, contract) && !yield(s) {
				return
			}
		}
	}
}
