package processor

import (
	"time"

	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/live/journal/decide"
	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/state"
)

// observe counts an outcome, and logs what an operator should know of.
func (c *core) observe(o *decide.Outcome, tally *metrics.Tally) {
	if o.Repeat {
		tally.Repeated()
		return
	}
	if o.Entry.Kind == journal.KindInput {
		tally.Decided(o.Entry.Arrived)
	}
	for _, event := range o.Events {
		var reason events.Reason
		switch event := event.(type) {
		case *events.StrikeAdded:
			reason = event.Reason
		case *events.StrikeDelisted:
			reason = event.Reason
		}
		tally.Event(event.Type(), string(reason))
	}
	if o.Answer != nil {
		tally.Answer(string(o.Answer.Status), string(o.Answer.Code))
	}
	if r := o.Rejection; r != nil {
		tally.Reject(string(r.Code))
		c.rejectLog.Warn().Str("code", string(r.Code)).Str("topic", r.Origin.Topic).Int32("partition", r.Origin.Partition).
			Int64("offset", r.Origin.Offset).Str("reason", r.Message).Msg("rejected an input")
	}
	if o.Panic != "" {
		c.Metrics.EnginePanicked()
		c.Log.Error().Str("book", o.Entry.Book).Int32("partition", o.Partition).Int64("offset", o.Offset).Str("panic", o.Panic).
			Msg("the engine panicked; the input was rejected, and the book is as it was")
	}
	if o.Outgrown != nil {
		c.rejectLog.Error().Str("book", o.Entry.Book).Str("reason", o.Outgrown.Message).Msg("a series has outgrown its record; the input was taken back")
	}
	if o.OtherRulebook != "" {
		c.Metrics.RulebookMismatch()
		if c.isFirstMention("met", o.OtherRulebook) {
			c.Log.Warn().Str("ours", o.Under.Fingerprint()).Str("theirs", o.OtherRulebook).Int32("partition", o.Partition).Int64("offset", o.Offset).
				Msg("another rulebook routed this entry or decided the one before; expected once in a rollout or a change of rules, a fault otherwise")
		}
	}
}

// sampled keeps a flood of bad input out of the log. The rejects topic has it all.
func sampled(log zerolog.Logger) zerolog.Logger {
	return log.Sample(&zerolog.BurstSampler{Burst: 10, Period: 10 * time.Second})
}

// observeTakeover raises the alarm if the flags are not those that last decided a partition.
func (c *core) observeTakeover(partition *state.Partition) {
	last := partition.Progress().Decider()
	// Format 1 records new rules only with the next input, which an empty partition may never get.
	if last.RuleSet == "" && !hasLiveSeries(partition) {
		return
	}
	flags, err := c.standing.flags.On(last.Edition)
	if err != nil || last.Rulebook == flags.Fingerprint() || !c.isFirstMention("replaced", last.Rulebook) {
		return
	}
	change := "replaces rules that format 1 knows only by their fingerprint with " + ruleset.Describe(flags.Set())
	if before, err := ruleset.Recorded(partition.Progress(), last); err == nil && before != nil {
		change = ruleset.Compare(before.Rulebook, flags.Rulebook).String()
	}
	c.Metrics.RulesChangedByFlags()
	c.Log.Error().Str("before", last.Rulebook).Str("now", flags.Fingerprint()).Str("change", change).
		Msg("RULES CHANGED: this instance's --rules and --products are not those that decided its books until now; " +
			"if that is a slip, restart it with the right ones; `processor rules apply` pins the rules, so that no restart changes them")
}

func hasLiveSeries(partition *state.Partition) bool {
	for book := range partition.Books() {
		for series := range book.Series() {
			if series.Live() {
				return true
			}
		}
	}
	return false
}
