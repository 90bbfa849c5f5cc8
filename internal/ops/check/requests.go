package check

import (
	"cmp"
	"context"
	"hash/maphash"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/events"
)

// requestKey leaves out the series, which an answer may spell differently.
type requestKey struct{ requester, id string }

// An exchange counts the records of one request and its answers. A request that
// is sent again is answered again.
type exchange struct {
	asked, answered int
	// recent counts the requests that are still within their grace.
	recent int
	first  time.Time
	at     place
}

// A promise is an answer that says that a strike was added.
type promise struct{ series, strike, id string }

// rejectedInput includes the text, as offsets repeat if a topic is recreated.
type rejectedInput struct {
	place
	text uint64
}

func (a *audit) exchangeOf(key requestKey, r *kgo.Record) *exchange {
	e := a.requests[key]
	if e == nil {
		e = &exchange{first: r.Timestamp}
		a.requests[key] = e
	}
	if r.Timestamp.Before(e.first) {
		e.first = r.Timestamp
	}
	e.at = placeOf(r)
	return e
}

func (a *audit) readAnswer(r *kgo.Record) {
	var answer struct {
		RequestID string `json:"request_id"`
		Requester string `json:"requester"`
		Series    string `json:"series"`
		Strike    string `json:"strike"`
		Status    string `json:"status"`
	}
	// An override need not have an id, and then cannot be matched.
	if !a.decode(r, &answer) || answer.RequestID == "" {
		return
	}
	a.checkKey(r, answer.RequestID)
	a.exchangeOf(requestKey{answer.Requester, answer.RequestID}, r).answered++
	if answer.Status == "added" && answer.Strike != "" {
		a.report.Added.Examined++
		a.promised[promise{answer.Series, answer.Strike, answer.RequestID}] = placeOf(r)
	}
}

func (a *audit) readReject(r *kgo.Record) {
	var reject struct {
		Origin place  `json:"origin"`
		Record string `json:"record"`
	}
	if !a.decode(r, &reject) {
		return
	}
	a.report.Rejects.Examined++
	input := rejectedInput{reject.Origin, maphash.String(seed, reject.Record)}
	if a.rejected[input] {
		a.report.Rejects.fail(placeOf(r), "%s is rejected again", reject.Origin)
	}
	a.rejected[input] = true
	a.rejected[rejectedInput{place: reject.Origin}] = true
}

// unwrap leaves a record as it is if its reject quotes the wrapping, as the processor then never saw inside.
func (a *audit) unwrap(ctx context.Context, r *kgo.Record) (err error) {
	if registry.Wrapping(r.Value) == "" || a.rejected[rejectedInput{placeOf(r), maphash.String(seed, journal.Quote(r.Value))}] {
		return nil
	}
	if r.Value, err = a.Inputs.Plain(ctx, r.Value); err != nil {
		return topicread.ErrorAt(r, err)
	}
	return nil
}

// readInput uses the processor's own parser: what counts as a request is not in
// question, only what became of it.
func (a *audit) readInput(r *kgo.Record) {
	input, refusal := events.ParseInput(r.Value)
	due := events.AnswerTo(input)
	if refusal != nil {
		due = refusal.Answer
	}
	if due != nil && due.RequestID != "" {
		e := a.exchangeOf(requestKey{due.Requester, due.RequestID}, r)
		e.asked++
		if a.began.Sub(r.Timestamp) < a.Grace || r.Timestamp.After(a.began) {
			e.recent++
		}
	}
	if r.Topic != a.topics.Settlements || a.rejected[rejectedInput{place: placeOf(r)}] {
		return
	}
	a.feedPartitions[r.Partition] = true
	switch input := input.(type) {
	case *events.OpenInterest:
		a.readPositions(input)
	case *events.ListingOverride, *events.SettlementCorrection:
		a.readOrder(due.RequestID)
	}
}

func (a *audit) judgeRequests() {
	// Where one side was trimmed, the other has records with no partner.
	answersWhole := a.horizons[a.topics.Answers]
	inputsWhole := later(a.horizons[a.topics.Requests], a.horizons[a.topics.Settlements]).Add(a.Grace)

	check, pending := &a.report.Answers, 0
	keys := slices.SortedFunc(maps.Keys(a.requests), func(x, y requestKey) int {
		return cmp.Or(a.requests[x].first.Compare(a.requests[y].first), cmp.Compare(x.id, y.id), cmp.Compare(x.requester, y.requester))
	})
	for _, key := range keys {
		e := a.requests[key]
		check.Examined += e.asked
		switch {
		case e.answered > e.asked && e.first.After(inputsWhole),
			e.answered < e.asked-e.recent && e.first.After(answersWhole):
			check.fail(e.at, "request %q was sent %s and answered %s", key.id, times(e.asked), times(e.answered))
		case e.answered < e.asked:
			pending += min(e.asked-e.answered, e.recent)
		}
	}
	if pending > 0 {
		a.report.note("Requests that are still within their %s of grace, and have no answer yet: %d.", a.Grace, pending)
	}

	if a.trimmed(a.topics.Events) {
		return
	}
	broken := slices.SortedFunc(maps.Keys(a.promised), func(x, y promise) int {
		return cmp.Or(cmp.Compare(x.series, y.series), cmp.Compare(x.strike, y.strike), cmp.Compare(x.id, y.id))
	})
	for _, p := range broken {
		a.report.Added.fail(a.promised[p], "request %q was told that %s strike %s was added, and no event says so", p.id, p.series, p.strike)
	}
}

func times(n int) string {
	if n == 1 {
		return "once"
	}
	return strconv.Itoa(n) + " times"
}
