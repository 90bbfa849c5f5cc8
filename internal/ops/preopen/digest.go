package preopen

import (
	"slices"

	"github.com/strikeline/strikeline/internal/wire"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
)

// A book has a digest of each series. They are packed, since a server keeps them beside the books themselves.
type book struct {
	engine.Header
	packed []packedSeries // by id
}

type packedSeries struct {
	id     events.SeriesID
	digest []byte
}

func newBook(key string) *book { return &book{Header: engine.Header{Key: key}} }

func (b *book) clone() *book { return &book{b.Header, slices.Clone(b.packed)} }

func (b *book) setHeader(h *engine.Header) {
	b.Date, b.Prices, b.Reference, b.EarlierReference = h.Date, slices.Clone(h.Prices), h.Reference, h.EarlierReference
	for i, price := range b.Prices {
		if price.Contract.Future == b.Key {
			b.Prices[i].Contract.Future = b.Key // One copy of the text will do.
		}
	}
}

// setSeries takes nil for a series that was forgotten.
func (b *book) setSeries(id events.SeriesID, whole *engine.Series) {
	at, known := slices.BinarySearchFunc(b.packed, id, func(p packedSeries, id events.SeriesID) int { return p.id.Compare(id) })
	switch {
	case whole != nil && known:
		b.packed[at].digest = digest(whole).pack()
	case whole != nil:
		b.packed = slices.Insert(b.packed, at, packedSeries{whole.ID, digest(whole).pack()})
	case known:
		b.packed = slices.Delete(b.packed, at, at+1)
	}
}

// price returns a contract's last accepted price, which is zero if the book has none.
func (b *book) price(contract events.Contract) engine.ContractPrice {
	if i := slices.IndexFunc(b.Prices, func(price engine.ContractPrice) bool { return price.Contract == contract }); i >= 0 {
		return b.Prices[i]
	}
	return engine.ContractPrice{}
}

// An openBook has its series unpacked, in order. A check opens one book at a time.
type openBook struct {
	*book
	series []series
	live   []*series
}

func (b *book) open() *openBook {
	open := &openBook{b, make([]series, len(b.packed)), make([]*series, 0, len(b.packed))}
	for i, p := range b.packed {
		s := &open.series[i]
		_ = wire.Decode(p.digest, digestMagic, s, digestFields) // It reads what pack wrote.
		if s.ID = p.id; s.Live {
			open.live = append(open.live, s)
		}
	}
	return open
}

// find returns nil for a series that the book does not know.
func (b *openBook) find(id events.SeriesID) *series {
	if at, known := slices.BinarySearchFunc(b.packed, id, func(p packedSeries, id events.SeriesID) int { return p.id.Compare(id) }); known {
		return &b.series[at]
	}
	return nil
}

// series is what the checks need of an [engine.Series].
type series struct {
	ID                                    events.SeriesID
	Live, Expired                         bool
	Underlying                            []events.Contract
	LastTradingDay, TradeDate, ReportDate calendar.Date
	Price                                 events.Price
	Ranges                                []engine.Range
	Started                               []string
	Suppressed                            []events.Price

	runs []run
	// strays are the unheld strikes that the settlement before the last one listed, and that no range needs now.
	strays []events.Price
	held   bool
}

// A run is listed strikes at even steps. Its date is theirs if that is still to come, and else zero.
type run struct {
	first, last, step events.Price
	from              calendar.Date
}

func digest(whole *engine.Series) *series {
	s := &series{
		ID: whole.ID, Live: whole.Live(), Expired: whole.Expired, Underlying: whole.Underlying,
		LastTradingDay: whole.LastTradingDay, TradeDate: whole.TradeDate, ReportDate: whole.ReportDate,
		Price: whole.Price, Ranges: whole.Ranges, Started: whole.Started, Suppressed: whole.Suppressed,
	}
	for _, waiting := range whole.Reports {
		s.ReportDate = max(s.ReportDate, waiting.TradeDate)
	}
	for _, strike := range whole.Strikes {
		s.add(strike)
		s.held = s.held || strike.Held
		if strike.Cause == engine.ByRange && strike.EffectiveDate == s.TradeDate && !strike.Held && strike.KeptThrough == 0 && !whole.InRange(strike.Price) {
			s.strays = append(s.strays, strike.Price)
		}
	}
	return s
}

func (s *series) add(strike engine.Strike) {
	var from calendar.Date
	if strike.EffectiveDate > s.TradeDate {
		from = strike.EffectiveDate
	}
	if n := len(s.runs); n > 0 {
		if r := &s.runs[n-1]; r.from == from && (r.first == r.last || strike.Price-r.last == r.step) {
			r.last, r.step = strike.Price, strike.Price-r.last
			return
		}
	}
	s.runs = append(s.runs, run{strike.Price, strike.Price, 1, from})
}

func (s *series) trades(price events.Price, on calendar.Date) bool {
	return slices.ContainsFunc(s.runs, func(r run) bool {
		return r.first <= price && price <= r.last && (price-r.first)%r.step == 0 && r.from <= on
	})
}

// digestMagic can be anything, as a digest never leaves memory.
const digestMagic = 'd'

func (s *series) pack() []byte {
	return slices.Clone(wire.Encode(make([]byte, 0, 256), digestMagic, s, digestFields))
}

func digestFields(c *wire.Codec, s *series) {
	wire.Bool(c, &s.Live)
	wire.Bool(c, &s.Expired)
	wire.Number(c, &s.LastTradingDay)
	wire.Number(c, &s.TradeDate)
	if !s.Live {
		return
	}
	wire.Bool(c, &s.held)
	wire.Number(c, &s.ReportDate)
	wire.Number(c, &s.Price)
	wire.List(c, &s.Underlying, func(c *wire.Codec, contract *events.Contract) {
		wire.Text(c, &contract.Future)
		wire.Number(c, &contract.Month)
	})
	wire.List(c, &s.Ranges, func(c *wire.Codec, r *engine.Range) {
		wire.Text(c, &r.Ladder)
		for _, price := range []*events.Price{&r.Step, &r.FineStep, &r.FineBelow, &r.Low, &r.High} {
			wire.Number(c, price)
		}
	})
	wire.List(c, &s.Started, wire.Text)
	wire.List(c, &s.Suppressed, wire.Number)
	wire.List(c, &s.strays, wire.Number)
	wire.List(c, &s.runs, func(c *wire.Codec, r *run) {
		wire.Number(c, &r.first)
		wire.Delta(c, &r.last, r.first)
		wire.Number(c, &r.step)
		wire.Number(c, &r.from)
	})
}
