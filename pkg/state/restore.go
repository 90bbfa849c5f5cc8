package state

import (
	"fmt"

	"github.com/strikeline/strikeline/pkg/engine"
)

// Restore puts a partition together from all its records, and takes them over.
// The error wraps [ErrDamaged] if one is unreadable, missing, out of date or
// should have been deleted, and [ErrNewer] if this release is too old.
func Restore(records Records) (*Partition, error) {
	p := &Partition{shelves: make(map[string]*shelf), records: records}
	var want uint64
	var err error
	// Every transaction writes the progress, so it shows a newer format first.
	if p.progress, want, err = readProgress(records); err != nil {
		return nil, err
	}
	books := make(map[string]*bookParts)
	for key, value := range records {
		if key != kindProgress {
			p.checksum += hash(key, value)
		}
		switch kind, book := splitKey(key); kind {
		case kindProgress, kindStretch:
		case kindRules:
			records[key] = share(key, value)
		case kindOrigins:
			var origins *Origins
			if origins, err = decode(value, originsFields); err == nil {
				p.shelf(book).origins = *origins
			}
		default:
			if books[book] == nil {
				books[book] = new(bookParts)
			}
			err = books[book].add(kind, value)
		}
		if err != nil {
			return nil, recordError(key, err)
		}
	}
	if p.checksum != want {
		return nil, fmt.Errorf("the state is %w: its %d records do not match the checksum that was written with them", ErrDamaged, len(records))
	}
	for key, parts := range books {
		p.shelf(key).book = parts.assemble(key)
	}
	return p, nil
}

// Revert puts a book back as it was at the last [Partition.TakeChanges], and
// returns it. The inputs that it has admitted stay admitted.
func (p *Partition) Revert(key string) *engine.Book {
	var parts bookParts
	for name, value := range p.records {
		if kind, book := splitKey(name); book == key && (kind == kindBook || kind == kindSeries || kind == kindRequest) {
			_ = parts.add(kind, value) // Each was encoded here, or decoded by Restore.
		}
	}
	s := p.touch(key)
	s.book = parts.assemble(key)
	return s.book
}

type bookParts struct {
	header   engine.Header
	series   []*engine.Series
	requests []*engine.Request
}

func (b *bookParts) add(kind string, value []byte) error {
	switch kind {
	case kindBook:
		header, err := decode(value, headerFields)
		if err == nil {
			b.header = *header
		}
		return err
	case kindSeries:
		series, err := decode(value, seriesFields)
		b.series = append(b.series, series)
		return err
	case kindRequest:
		request, err := decode(value, requestFields)
		b.requests = append(b.requests, request)
		return err
	default:
		return fmt.Errorf("%w: it is of no known kind", ErrDamaged)
	}
}

func (b *bookParts) assemble(key string) *engine.Book {
	b.header.Key = key // A book that has had no price has no header yet.
	return engine.RestoreBook(b.header, b.series, b.requests)
}
