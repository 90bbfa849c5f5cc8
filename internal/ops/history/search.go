package history

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// A series has events only while its book's date is within these bounds of its month.
const (
	// monthsBefore is how early a contract may have a price.
	monthsBefore = 122
	// monthsAfter covers a moved expiry, and then the time in which a final price can be corrected.
	monthsAfter = 6
)

const (
	probeLength = 128
	firstBlock  = 4096
	lastBlock   = 16 * firstBlock
)

// A partition is the one that holds a series' events.
type partition struct {
	first, end int64
	read       func(from, to int64, visit func(*kgo.Record) error) error
}

// A search reads the stretch of a partition in which a series lived, so its time
// follows the length of that life, and not the age of the topic.
//
// Dates rise through a partition, so bisection finds where the life ends. That
// is only a guess, since books may have been backfilled one after another. The
// search therefore reads outwards from there until it has proof: seq 1, and an
// event which shows that the series' own book had left it behind.
type search struct {
	partition
	series       events.SeriesID
	key, product []byte

	entries []Entry
	oldest  int64 // the lowest offset among them
	begun   bool  // Nothing of the series lies before what has been read.
	ended   bool  // Nothing of it lies after.
}

func newSearch(series events.SeriesID) *search {
	return &search{series: series, key: []byte(series.String()), product: []byte(series.Product + "-"), oldest: math.MaxInt64}
}

func (s *search) find(in partition) (*History, error) {
	s.partition = in
	guess, err := s.guessEnd()
	if err != nil {
		return nil, err
	}
	if err := s.readOn(guess); err != nil {
		return nil, err
	}
	for to, size := guess, int64(firstBlock); to > s.first && !s.begun; to, size = to-size, min(2*size, lastBlock) {
		if err := s.read(max(to-size, s.first), to, s.take); err != nil {
			return nil, err
		}
	}
	return s.result()
}

// update reads only what has come since a search that found something, unless the partition has lost any of that.
func (s *search) update(in partition) (*History, error) {
	if len(s.entries) == 0 || s.oldest < in.first || in.end < s.end {
		*s = *newSearch(s.series)
		return s.find(in)
	}
	from := s.end
	s.partition = in
	if err := s.readOn(from); err != nil {
		return nil, err
	}
	return s.result()
}

func (s *search) readOn(from int64) error {
	for size := int64(firstBlock); from < s.end && !s.ended; from, size = from+size, min(2*size, lastBlock) {
		if err := s.read(from, min(from+size, s.end), s.take); err != nil {
			return err
		}
	}
	return nil
}

func (s *search) guessEnd() (int64, error) {
	low, high := s.first, s.end
	for high-low > firstBlock {
		middle := low + (high-low)/2
		var latest calendar.Date
		if err := s.read(middle, middle+probeLength, func(record *kgo.Record) error {
			if event, err := events.ParseEvent(record.Value); err == nil {
				latest = event.Head().EffectiveDate
			}
			return nil
		}); err != nil {
			return 0, err
		}
		if latest.Month() >= s.series.Month+monthsAfter {
			high = middle
		} else {
			low = middle
		}
	}
	return low, nil
}

func (s *search) take(record *kgo.Record) error {
	if !bytes.HasPrefix(record.Key, s.product) {
		return nil
	}
	event, err := topicread.ParseEvent(record)
	if err != nil {
		return err
	}
	head := event.Head()
	if bytes.Equal(record.Key, s.key) {
		s.entries = append(s.entries, Entry{record.Timestamp.UTC(), bytes.Clone(record.Value), event})
		s.begun, s.oldest = s.begun || head.Seq == 1, min(s.oldest, record.Offset)
	} else if _, lists := event.(*events.SeriesListed); lists { // Unlike a request, it always bears its book's date.
		s.begun = s.begun || head.EffectiveDate.Month() < s.series.Month-monthsBefore
		s.ended = s.ended || head.EffectiveDate.Month() >= s.series.Month+monthsAfter
	}
	return nil
}

func (s *search) result() (*History, error) {
	if len(s.entries) == 0 && s.first > 0 && !s.begun {
		return nil, events.Refuse(events.CodeSeriesNotListed, "%s has no events, but the topic's oldest have been deleted", s.series)
	}
	if len(s.entries) == 0 {
		return nil, events.Refuse(events.CodeSeriesNotListed, "%s has never been listed", s.series)
	}
	seq := func(entry Entry) uint64 { return entry.Event.Head().Seq }
	slices.SortFunc(s.entries, func(a, b Entry) int { return cmp.Compare(seq(a), seq(b)) })
	for i, entry := range s.entries {
		if want := seq(s.entries[0]) + uint64(i); seq(entry) != want {
			return nil, fmt.Errorf("the events of %s are broken: expected seq %d, got %d; run `processor check`", s.series, want, seq(entry))
		}
	}
	return &History{Series: s.series, Complete: seq(s.entries[0]) == 1, Entries: slices.Clone(s.entries)}, nil
}
