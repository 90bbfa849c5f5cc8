package state

import (
	"bytes"
	"iter"
	"slices"

	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// Partition is the state of one journal partition, in memory. It is for one goroutine.
type Partition struct {
	shelves  map[string]*shelf // by book
	progress Progress

	// records is all of the above as of the last TakeChanges. Being compact, it
	// costs little, and it lets a book be put back without a disk.
	records  Records
	checksum uint64

	touched  []*shelf
	advanced bool
	changes  []Record
	scratch  []byte
}

// A shelf holds what is kept under one journal key.
type shelf struct {
	key     string
	book    *engine.Book // nil if the key has had only refusals
	origins Origins
	touched bool
}

// Changes is what has changed in a partition, each thing once.
type Changes struct {
	// Records are for the state topic and the store. They end with the progress.
	Records []Record
	// Books are those that changed, with their changed and their forgotten series.
	Books         []*engine.Book
	Series        []*engine.Series
	RemovedSeries []events.SeriesID
}

// NewPartition returns the state before any entry.
func NewPartition() *Partition {
	return &Partition{shelves: make(map[string]*shelf), records: Records{}}
}

// Progress returns how far the journal has been applied.
func (p *Partition) Progress() Progress { return p.progress }

// Records returns the whole state as of the last [Partition.TakeChanges]. The
// caller must not modify it.
func (p *Partition) Records() Records { return p.records }

// Books yields the books, in no set order.
func (p *Partition) Books() iter.Seq[*engine.Book] {
	return func(yield func(*engine.Book) bool) {
		for _, s := range p.shelves {
			if s.book != nil && !yield(s.book) {
				return
			}
		}
	}
}

// Book returns a book for the engine to change. A new key gets an empty one.
func (p *Partition) Book(key string) *engine.Book {
	s := p.touch(key)
	if s.book == nil {
		s.book = engine.NewBook(key)
	}
	return s.book
}

// Admit reports whether an input is new to a journal key, and remembers it if so.
func (p *Partition) Admit(key string, origin Origin) bool {
	return p.touch(key).origins.Admit(origin)
}

// Origins returns the last inputs that a journal key has admitted. The caller must not modify them.
func (p *Partition) Origins(key string) Origins { return p.shelf(key).origins }

// Advance notes that the entry at an offset is being applied. If that starts a
// stretch, it returns what decided the one before.
func (p *Partition) Advance(journal Journal, offset int64, by DecidedBy) (before DecidedBy) {
	p.advanced = true
	if p.progress.Journal != journal { // The offsets of another topic mean nothing here.
		for _, stretch := range p.progress.Stretches {
			p.set(stretchKey(stretch), nil)
		}
		p.progress = Progress{Journal: journal, RuleSets: p.progress.RuleSets, Outputs: p.progress.Outputs, ChainsBehind: p.progress.ChainsBehind}
	}
	if offset < p.progress.Next {
		return DecidedBy{}
	}
	if last := p.progress.DeciderAt(offset); last != by {
		stretch := Stretch{From: offset, DecidedBy: by}
		before, p.progress.Stretches = last, append(p.progress.Stretches, stretch)
		put(p, stretchKey(stretch), &stretch, stretchFields)
	}
	p.progress.Next = offset + 1
	return before
}

// PublishTo notes where the partition's output is. Its next changes record that, if it has applied any entry.
func (p *Partition) PublishTo(outputs Outputs) {
	p.progress.Outputs, p.advanced = outputs, p.advanced || p.progress.Journal != Journal{}
}

// NoteChainsBehind sets [Progress.ChainsBehind]. The next changes record the
// progress if that is set, or was.
func (p *Partition) NoteChainsBehind(behind bool) {
	p.progress.ChainsBehind, p.advanced = behind, p.advanced || behind || p.progress.ChainsBehind
}

// TakeChanges returns all that has changed since it was last called. Its cost
// follows what changed, not what the partition holds.
func (p *Partition) TakeChanges() Changes {
	var taken Changes
	for _, s := range p.touched {
		s.touched = false
		if s.book != nil {
			p.takeBook(s.book, &taken)
		}
		put(p, originsKey(s.key), &s.origins, originsFields)
	}
	if p.advanced || len(p.changes) > 0 {
		value := encode(nil, &progressRecord{p.progress.Journal, p.progress.Next, p.checksum, p.progress.Decider(), p.progress.Outputs, p.progress.ChainsBehind}, progressFields)
		p.records[kindProgress] = value
		taken.Records = append(p.changes, Record{kindProgress, value})
	}
	p.touched, p.advanced, p.changes = p.touched[:0], false, nil
	return taken
}

func (p *Partition) takeBook(book *engine.Book, taken *Changes) {
	changes := book.TakeChanges()
	// Removals come first, as a series can be forgotten and then met again.
	for _, key := range changes.RemovedRequests {
		p.set(requestKey(book.Key, key), nil)
	}
	for _, id := range changes.RemovedSeries {
		p.set(seriesKey(book.Key, id), nil)
	}
	if changes.Header {
		put(p, headerKey(book.Key), &book.Header, headerFields)
	}
	for _, series := range changes.Series {
		put(p, seriesKey(book.Key, series.ID), series, seriesFields)
	}
	for _, request := range changes.Requests {
		put(p, requestKey(book.Key, request.Key), request, requestFields)
	}
	if changes.Header || len(changes.Series) > 0 {
		taken.Books = append(taken.Books, book)
	}
	taken.Series = append(taken.Series, changes.Series...)
	taken.RemovedSeries = append(taken.RemovedSeries, changes.RemovedSeries...)
}

func put[T any](p *Partition, key string, value *T, fields func(*wire.Codec, *T)) {
	p.scratch = encode(p.scratch[:0], value, fields)
	p.set(key, p.scratch)
}

// set changes a record, unless it has that value already.
func (p *Partition) set(key string, value []byte) {
	old := p.records[key]
	if bytes.Equal(old, value) {
		return
	}
	change := Record{key, slices.Clone(value)}
	if kind, _ := splitKey(key); kind == kindRules {
		change.Value = share(key, change.Value)
	}
	p.checksum += hash(key, value) - hash(key, old)
	p.records.Apply(change)
	p.changes = append(p.changes, change)
}

func (p *Partition) shelf(key string) *shelf {
	s := p.shelves[key]
	if s == nil {
		s = &shelf{key: key}
		p.shelves[key] = s
	}
	return s
}

func (p *Partition) touch(key string) *shelf {
	s := p.shelf(key)
	if !s.touched {
		s.touched, p.touched = true, append(p.touched, s)
	}
	return s
}
