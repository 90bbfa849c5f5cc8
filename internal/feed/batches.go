package feed

import (
	"iter"
	"sync"
)

// A batch ends at either of these.
const (
	maxBatchRows  = 8192
	maxBatchBytes = 2 * maxBatchRows * inputBytes
)

// Batch is rows that were read ahead. The problems found between them are held
// back until [Batch.Reach], so a run reports and stops as if it read row by row.
type Batch struct {
	Rows []Row

	feed     *Feed
	problems []heldProblem
	bytes    int
	err      error
}

type heldProblem struct {
	before int // a row's index
	tell   func()
}

// Batches gives the rows of [Feed.Rows], which another goroutine reads meanwhile.
// Only [Feed.Refuse] may be called until the sequence ends.
func (f *Feed) Batches() iter.Seq[*Batch] {
	return func(yield func(*Batch) bool) {
		batches, unwanted := make(chan *Batch, 1), make(chan struct{})
		var reader sync.WaitGroup
		defer reader.Wait()
		defer close(unwanted)
		reader.Go(func() {
			defer close(batches)
			f.readBatches(func(batch *Batch) bool {
				select {
				case batches <- batch:
					return true
				case <-unwanted:
					return false
				}
			})
		})
		for batch := range batches {
			if !yield(batch) {
				return
			}
		}
	}
}

func (f *Feed) readBatches(send func(*Batch) bool) {
	batch, wanted := &Batch{feed: f}, true
	add := func(bytes int) {
		if batch.bytes += bytes; len(batch.Rows) == maxBatchRows || batch.bytes >= maxBatchBytes {
			wanted = wanted && send(batch)
			batch = &Batch{feed: f, Rows: make([]Row, 0, len(batch.Rows))}
		}
	}
	f.holdBack = func(tell func()) {
		batch.problems = append(batch.problems, heldProblem{len(batch.Rows), tell})
		add(inputBytes)
	}
	defer func() { f.holdBack = nil }()
	for row, err := range f.Rows() {
		if batch.err = err; err != nil || !wanted {
			break
		}
		batch.Rows = append(batch.Rows, row)
		add(weight(row.Input, row.raw))
	}
	if wanted {
		send(batch)
	}
}

// Reach is called with each row's index before the row takes effect, and then with the
// number of rows. It reports the problems up to there, and returns the error that ends the feed there.
func (b *Batch) Reach(row int) error {
	f := b.feed
	endsDay := b.err != nil
	if row < len(b.Rows) {
		endsDay, f.reached = b.Rows[row].Date != f.reached, b.Rows[row].Date
	}
	if endsDay && f.ctx.Err() != nil {
		return f.ctx.Err() // Ctrl-C does not wait for the days that were read ahead.
	}
	for ; len(b.problems) > 0 && b.problems[0].before <= row; b.problems = b.problems[1:] {
		b.problems[0].tell()
	}
	if row == len(b.Rows) {
		return b.err
	}
	return nil
}
