package desk

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// An intervention is an override or a correction.
type intervention struct {
	arrived time.Time
	// address has the operator, the id, and the series or the future.
	address    *events.StrikeRequestAnswered
	what, note string
	refusal    *events.Refusal
}

// An answerKey is what ties an answer to its order. It has a series' month alone, as
// an order may have used another of the product's codes.
type answerKey struct{ id, operator, future, month string }

func keyOf(answer *events.StrikeRequestAnswered) answerKey {
	_, month, _ := strings.Cut(answer.Series, "-")
	return answerKey{answer.RequestID, answer.Requester, answer.Future, month}
}

// Interventions lists the overrides and corrections that have arrived since a date in
// Chicago. They come from the journal, which keeps the notes that no answer or event has.
func Interventions(ctx context.Context, kafka cluster.Flags, since calendar.Date) (*tabular.Table, error) {
	var found []intervention
	answers := map[answerKey][]*events.StrikeRequestAnswered{}
	for entry, err := range journal.Inputs(ctx, kafka) {
		if err != nil {
			return nil, err
		}
		if entry.Topic != kafka.Topics().Settlements {
			continue // Anyone may write to the requests topic, and name any operator.
		}
		in, _ := events.ParseInput(entry.Input)
		if what, note := describe(in); what != "" {
			found = append(found, intervention{entry.Arrived, events.AnswerTo(in), what, note, entry.Refusal})
			answers[keyOf(events.AnswerTo(in))] = nil
		}
	}
	err := kafka.ReadTopics(ctx, func(record *kgo.Record) error {
		answer := new(events.StrikeRequestAnswered)
		if len(record.Key) > 0 && events.ParseInto(record.Value, answer) == nil && answer.Strike == nil {
			if earlier, wanted := answers[keyOf(answer)]; wanted {
				answers[keyOf(answer)] = append(earlier, answer)
			}
		}
		return nil
	}, kafka.Topics().Answers)
	if err != nil {
		return nil, err
	}

	table := &tabular.Table{Columns: []tabular.Column{
		{Key: "arrived", Title: "Arrived, Chicago"}, {Key: "operator", Title: "Operator"}, {Key: "subject", Title: "Of"},
		{Key: "order", Title: "Order", Wrap: 40}, {Key: "outcome", Title: "Outcome"}, {Key: "note", Title: "Note", Wrap: 40}, {Key: "request_id", Title: "Id"},
	}}
	for _, one := range found {
		if outcome := one.takeOutcome(answers); chicago.Date(one.arrived) >= since {
			table.Add(tabular.Text(one.arrived.In(chicago.Zone).Format(time.DateTime)), tabular.Text(one.address.Requester),
				tabular.Text(cmp.Or(one.address.Series, one.address.Future)), tabular.Text(one.what), tabular.Text(outcome),
				tabular.Text(one.note), tabular.Text(one.address.RequestID))
		}
	}
	return table, nil
}

// takeOutcome uses up the order's answer, so that an order that was sent again gets its
// next. It is empty if the order has no id, or no answer is kept.
func (i intervention) takeOutcome(answers map[answerKey][]*events.StrikeRequestAnswered) string {
	key := keyOf(i.address)
	at := slices.IndexFunc(answers[key], func(answer *events.StrikeRequestAnswered) bool { return answer.Series == i.address.Series })
	if at < 0 && len(answers[key]) == 1 {
		at = 0
	}
	var answer events.StrikeRequestAnswered
	if at >= 0 {
		answer = *answers[key][at]
		answers[key] = slices.Delete(answers[key], at, at+1)
	}
	if i.refusal != nil {
		answer.Code = i.refusal.Code
	}
	if answer.Code != "" {
		return fmt.Sprintf("%s (%s)", events.StatusRejected, answer.Code)
	}
	return string(answer.Status)
}

// describe puts an order as it would be typed. What is empty for any other input.
func describe(in events.Input) (what, note string) {
	var words []string
	switch in := in.(type) {
	case *events.ListingOverride:
		words, note = append(words, string(in.Action)), in.Note
		if len(in.Strikes) > 0 {
			words = append(words, prose.Ladder(slices.Compact(slices.Sorted(slices.Values(in.Strikes))), 4))
		}
		if in.TradeDate != 0 {
			words = append(words, "from", in.TradeDate.String())
		}
	case *events.SettlementCorrection:
		words, note = append(words, "correct", in.TradeDate.String()+":"), in.Note
		for _, right := range in.Prices {
			price := right.Price.String()
			if right.Void {
				price = "void"
			}
			words = append(words, fmt.Sprintf("%s=%s", right.Month, price))
		}
	}
	return strings.Join(words, " "), note
}
