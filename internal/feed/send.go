package feed

import (
	"context"

	"github.com/strikeline/strikeline/pkg/engine"
)

// Send publishes the feed and waits for the brokers. A row that fails the checks
// that need no book is reported here, where its file and line are known, and is
// sent only if it is owed an answer. Under --strict a bad row sends nothing at all.
func (f *Feed) Send(ctx context.Context, publisher *Publisher) error {
	if f.options.Strict {
		if err := f.eachRouted(func(Row) error { return nil }); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go publisher.watch(ctx, cancel)
	err := f.eachRouted(func(row Row) error { return publisher.publishRow(ctx, row) })
	if flushErr := publisher.Flush(ctx); err == nil {
		err = flushErr
	}
	return err
}

func (f *Feed) eachRouted(send func(Row) error) error {
	router := engine.New(f.options.Rulebooks[0])
	for row, err := range f.Rows() {
		if err != nil {
			return err
		}
		if row.Input != nil {
			if _, refusal := router.Route(row.Input); refusal != nil {
				if err := f.Refuse(row, refusal); err != nil {
					return err
				}
				if refusal.Answer == nil {
					continue
				}
			}
		}
		if err := send(row); err != nil {
			return err
		}
	}
	return nil
}
