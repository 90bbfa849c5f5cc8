package preopen

import (
	"encoding/binary"
	"iter"

	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// A tape holds one future's quotes in about 16 bytes each, as the differences from
// the quote before. It is only appended to, so a copy stays as it was.
type tape struct {
	packed []byte
	last   frame
}

// A frame is the numbers of a quote.
type frame [8]int64

const (
	confirmedBit = 1 << iota
	correctionBit
)

func (t *tape) add(q quote) {
	next := frame{
		int64(q.Contract.Month), int64(q.TradeDate), int64(q.Price), q.turn,
		int64(q.place.partition), q.place.offset, int64(q.place.hash),
		int64(wire.Bit(confirmedBit, q.confirmed) | wire.Bit(correctionBit, q.correction)),
	}
	for i := range next {
		t.packed = binary.AppendVarint(t.packed, next[i]-t.last[i])
	}
	t.last = next
}

// quotes yields them oldest first, without their refusals.
func (t tape) quotes(future string) iter.Seq[quote] {
	return func(yield func(quote) bool) {
		var f frame
		for rest := t.packed; len(rest) > 0; {
			for i := range f {
				difference, size := binary.Varint(rest)
				f[i], rest = f[i]+difference, rest[size:]
			}
			q := quote{turn: f[3], place: place{int32(f[4]), uint32(f[6]), f[5]}, confirmed: f[7]&confirmedBit != 0, correction: f[7]&correctionBit != 0}
			q.Contract, q.TradeDate, q.Price = events.Contract{Future: future, Month: calendar.Month(f[0])}, calendar.Date(f[1]), events.Price(f[2])
			if !yield(q) {
				return
			}
		}
	}
}
