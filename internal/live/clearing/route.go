package clearing

import (
	"cmp"
	"crypto/rand"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/chicago"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/exercise"
	"github.com/strikeline/strikeline/pkg/rules"
	"github.com/strikeline/strikeline/pkg/state"
)

// route makes a record's entry, and says what type of input it is. All that needs a
// clock or chance happens here, so that the journal records it.
func route(under *ruleset.Rules, record *kgo.Record, topicID [16]byte, now time.Time) (key string, e *entry, inputType string) {
	key, e = keyRefused, &entry{
		ruleSet: under.ID, topic: record.Topic, arrived: record.Timestamp,
		origin: state.Origin{TopicID: topicID, Partition: record.Partition, Offset: record.Offset},
	}
	in, refusal := events.ParseClearingInput(record.Value)
	if _, _, isStub := topicread.ParseStub(record.Value); isStub {
		refusal = events.Refuse(events.CodeTooLarge, "the record or its batch is too large; send positions in parts of at most %d bytes", events.MaxRecordBytes)
	}
	if in == nil {
		e.refusal = *refusal
		return key, e, "unreadable"
	}
	if e.data = record.Value; refusal == nil {
		var series events.SeriesID
		if series, refusal = exercise.Check(under.Rulebook, in); series.Product != "" {
			key = series.String()
		}
	}
	if cutoff, ok := in.(*events.ExerciseCutoff); ok {
		if key = keyCutoff; cutoff.Seed == "" {
			e.seed = NewSeed()
		}
	}
	if refusal == nil {
		refusal = cmp.Or(checkDate(under.Rulebook, in, now), checkTime(under.Rulebook, in, record.Timestamp))
	}
	if refusal != nil {
		e.refusal = *refusal
	}
	return key, e, in.Type()
}

// NewSeed draws a seed that nobody can have foreseen.
func NewSeed() string { return rand.Text() }

// checkDate lets an instruction be given in the evening for the next trade date.
func checkDate(rulebook *rules.Rulebook, in events.ClearingInput, now time.Time) *events.Refusal {
	today := chicago.Date(now)
	if instruction, ok := in.(*events.ExerciseInstruction); in.Date() <= today || ok && in.Date() == rulebook.CalendarOf(instruction.Series.Product).Next(today) {
		return nil
	}
	return events.Refuse(events.CodeFutureDate, "trade date %s has not come; today in Chicago is %s", in.Date(), today)
}

// checkTime refuses a cutoff that would take away time which the rules give to members.
func checkTime(rulebook *rules.Rulebook, in events.ClearingInput, arrived time.Time) *events.Refusal {
	cutoff, ok := in.(*events.ExerciseCutoff)
	if !ok || cutoff.Confirmed || cutoff.TradeDate != chicago.Date(arrived) {
		return nil
	}
	covered, _ := rulebook.Select(cutoff.Products...) // The check before this has passed them.
	now := rules.TimeOfDayAt(arrived.In(chicago.Zone))
	for _, product := range covered.Products() {
		if due := product.TermsOn(cutoff.TradeDate).Exercise.Cutoff; now < due {
			return events.Refuse(events.CodeBeforeClose, `the cutoff came at %s in Chicago, and %s takes instructions until %s; send it then, or with "confirmed":true if the exchange has set an earlier time`,
				now, product.Code, due)
		}
	}
	return nil
}
