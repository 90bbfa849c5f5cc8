package engine

import (
	"slices"

	"github.com/strikeline/strikeline/pkg/events"
)

// Sets of prices are sorted slices with no repeats.

func union(sets ...[]events.Price) []events.Price { return asSet(slices.Concat(sets...)) }

// asSet takes the prices over.
func asSet(prices []events.Price) []events.Price {
	if !slices.IsSorted(prices) {
		slices.Sort(prices)
	}
	return slices.Compact(prices)
}

// walk answers [has] for prices that ascend, with no search.
type walk []events.Price

func (w *walk) has(price events.Price) bool {
	for len(*w) > 0 && (*w)[0] < price {
		*w = (*w)[1:]
	}
	return len(*w) > 0 && (*w)[0] == price
}

func has(set []events.Price, price events.Price) bool {
	_, found := slices.BinarySearch(set, price)
	return found
}

func with(set []events.Price, price events.Price) []events.Price {
	if i, found := slices.BinarySearch(set, price); !found {
		return slices.Insert(set, i, price)
	}
	return set
}

func without(set []events.Price, price events.Price) []events.Price {
	if i, found := slices.BinarySearch(set, price); found {
		return slices.Delete(set, i, i+1)
	}
	return set
}
