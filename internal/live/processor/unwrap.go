package processor

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/journal"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// routeUnwrapped gives a second chance to a record that could not be read, so an
// ordinary input pays nothing for it. The journal gets the plain JSON, and no replay needs the registry.
func (c *core) routeUnwrapped(ctx context.Context, record *kgo.Record, topicID [16]byte, today calendar.Date, refused []journal.Entry) ([]journal.Entry, events.Input, error) {
	wrapping := registry.Wrapping(record.Value)
	if wrapping == "" {
		return refused, nil, nil
	}
	if c.router.Under().Legacy { // Release 1.0 refuses it with this code, and may be in the group.
		refused[0].Refusal.Message = fmt.Sprintf("the record is in %s, which release 1.0 does not read; run `processor upgrade` first", wrapping)
		return refused, nil, nil
	}
	trusted := record.Topic == c.names.Settlements
	plain, err := c.Inputs.Unwrap(ctx, record.Value, trusted)
	if err == nil {
		unwrapped := *record
		unwrapped.Value = plain
		entries, in := c.router.Route(&unwrapped, topicID, today)
		return entries, in, nil
	}
	refusal := registry.Public(err)
	if refusal.Code == events.CodeSchemaUnavailable {
		// The feed is in order, so it waits. A requester must not be able to stop it.
		if trusted || errors.Is(ctx.Err(), context.Canceled) {
			return nil, nil, topicread.ErrorAt(record, err)
		}
		c.rejectLog.Warn().Err(err).Msg("cannot read a request")
	}
	refused[0].Refusal = refusal
	return refused, nil, nil
}
