package processor_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/strikeline/strikeline/internal/live/loop"
)

// A crowd is so many inputs for one book, which take a transaction for every two.
const crowd = 200

var soy1260 = settlement("ZS-2022-03", "2021-12-10", "1260")

// waysIn are the two places where a crowd can wait: on its own topic, or routed by another instance.
var waysIn = map[string]func(r *rig, topic string, inputs ...string){
	"on its topic": (*rig).send,
	"in the journal": func(r *rig, topic string, inputs ...string) {
		r.expect(inputs...)
		r.rival("rival").route(topic, inputs...).commit()
	},
}

// withCorn returns a rig on which corn is listed, and no processor runs.
func withCorn(t *testing.T) *rig {
	t.Helper()
	r := newRig(t)
	p := r.start()
	r.send(r.names.Settlements, corn590)
	r.check()
	p.stop()
	return r
}

// mustPass starts on the crowd, sends one input, and fails unless a counter shows it decided while half the crowd still waits.
func (r *rig) mustPass(topic, input, counter string) {
	r.Helper()
	b := r.brakeAt(loop.StageCopied).engage()
	p, sent := r.start(b.fit, inBatchesOf(2)), false
	b.holdWhen(func() bool {
		switch decided := p.metric("journal_entries_total"); {
		case decided > crowd/2:
			r.Fatalf("%v entries were decided ahead of %s", decided, input)
		case !sent && decided > 0:
			r.send(topic, input)
			sent = true
		}
		time.Sleep(200 * time.Millisecond) // The input needs time to be fetched.
		return p.total(counter) > 0
	})
	b.release()
	r.checkAndVerify()
}

func TestARequestPassesABacklog(t *testing.T) {
	t.Parallel()
	for name, put := range waysIn {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := withCorn(t)
			put(r, r.names.Settlements, slices.Repeat([]string{soy1260}, crowd)...)
			r.mustPass(r.names.Requests, ourRequest, "answers_total")
		})
	}
}

func TestARequestNeverPassesItsOwnJournalPartition(t *testing.T) {
	t.Parallel()
	r := withCorn(t)
	// Only the last price lists the strike that is asked for.
	backlog := append(slices.Repeat([]string{corn590}, crowd/4), settlement("ZC-2022-03", "2021-12-13", "640"))
	waysIn["in the journal"](r, r.names.Settlements, backlog...)
	r.send(r.names.Requests, request("behind", "OZC-2022-03", "950"))
	r.start(inBatchesOf(2))
	r.checkAndVerify()
	r.mustAnswer("behind", `"already_listed"`)
}

func TestAFloodOfRequestsDoesNotStopTheFeed(t *testing.T) {
	t.Parallel()
	flood := make([]string, crowd)
	for i := range flood {
		flood[i] = request(fmt.Sprint("flood-", i), "OZC-2022-03", "590")
	}
	for name, put := range waysIn {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := withCorn(t)
			put(r, r.names.Requests, flood...)
			r.mustPass(r.names.Settlements, soy1260, "events_total") // The flood lists nothing.
		})
	}
}
