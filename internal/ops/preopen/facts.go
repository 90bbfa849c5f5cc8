package preopen

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Facts are what a deployment looked like at one moment. They never change, so goroutines can share them.
type Facts struct {
	time    time.Time
	backlog lag.Report
	changes []ruleChange
	*snapshot
}

// A snapshot is the books and the feed. Facts share one for as long as no record comes, and
// it remembers what was made of it, since that takes a pass over every series.
type snapshot struct {
	books map[string]*book
	feed  ledger
	// misdated returns the misdatings by future, whatever the rules.
	misdated func() map[string]misdating

	mu       sync.Mutex
	verdicts []verdict    // the latest last
	took     atomic.Int64 // the time that the latest took
}

func newSnapshot(books map[string]*book, feed ledger) *snapshot {
	s := &snapshot{books: books, feed: feed}
	s.misdated = sync.OnceValue(s.findMisdatings)
	return s
}

func (s *snapshot) book(key string) *book {
	if b := s.books[key]; b != nil {
		return b
	}
	return newBook(key)
}

// keptVerdicts is one for a scraper, one for the page, and one for whoever names a date.
const keptVerdicts = 3

// A question is all that a report on a snapshot depends on.
type question struct {
	on, due      calendar.Date
	rules, whole *rules.Rulebook
	flags        string
}

type verdict struct {
	question
	report *Report
}

// answer calls judge unless it remembers the question. Nobody may change the report.
func (s *snapshot) answer(q question, judge func() *Report) *Report {
	s.mu.Lock()
	defer s.mu.Unlock()
	if i := slices.IndexFunc(s.verdicts, func(v verdict) bool { return v.question == q }); i >= 0 {
		return s.verdicts[i].report
	}
	if len(s.verdicts) == keptVerdicts {
		s.verdicts = slices.Delete(s.verdicts, 0, 1)
	}
	began := time.Now()
	report := judge()
	s.took.Store(int64(time.Since(began)))
	s.verdicts = append(s.verdicts, verdict{q, report})
	return report
}
