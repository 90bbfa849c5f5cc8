package events

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// Price is an exact price or strike, in millionths of the future's quote unit.
// In JSON it is a decimal string with no trailing zeros.
type Price int64

const (
	// One is one quote unit: 590 cents a bushel is 590 * One.
	One Price = 1_000_000
	// MaxPrice bounds every price, above and below zero, so that the
	// arithmetic of ranges cannot overflow.
	MaxPrice = 10_000_000 * One

	priceDecimals = 6
	// maxPlainDigits before the point cannot reach MaxPrice.
	maxPlainDigits = 7
	// Text is measured before decimal sees it, because 1E1000000000 would make
	// decimal allocate hundreds of megabytes.
	maxPriceLength    = 32
	maxExponentLength = 3
)

// ParsePrice reads a decimal such as 585.75, or a price in eighths such as 585'6.
func ParsePrice(text string) (Price, error) {
	if price, ok := parsePlain(text); ok {
		return price, nil
	}
	return parseAnyForm(text)
}

// parsePlain reads nearly every price that is ever sent, such as 585.75, with
// none of decimal's allocations.
func parsePlain[T string | []byte](text T) (price Price, ok bool) {
	sign := Price(1)
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	at := 0
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		price = 10*price + One*Price(text[at]-'0')
	}
	if at == 0 || at > maxPlainDigits || at < len(text) && text[at] != '.' {
		return 0, false
	}
	for at, unit := at+1, One/10; at < len(text); at, unit = at+1, unit/10 {
		if text[at]-'0' > 9 || unit == 0 {
			return 0, false
		}
		price += unit * Price(text[at]-'0')
	}
	return sign * price, true
}

func parseAnyForm(text string) (Price, error) {
	if len(text) > maxPriceLength {
		return 0, fmt.Errorf("%.20q... is too long for a price, which has at most %d characters", text, maxPriceLength)
	}
	if whole, eighths, found := strings.Cut(text, "'"); found {
		return parseEighths(text, whole, eighths)
	}
	if at := strings.IndexAny(text, "eE"); at >= 0 && len(text)-at-1 > maxExponentLength {
		return 0, notAPrice(text)
	}
	// decimal would read ".-5" as a number.
	if strings.Contains(text, ".-") || strings.Contains(text, ".+") {
		return 0, notAPrice(text)
	}
	number, err := decimal.NewFromString(text)
	if err != nil {
		return 0, notAPrice(text)
	}
	return priceFromDecimal(text, number)
}

func priceFromDecimal(text string, number decimal.Decimal) (Price, error) {
	millionths := number.Shift(priceDecimals)
	if !millionths.IsInteger() {
		return 0, fmt.Errorf("%s has more than %d decimals", text, priceDecimals)
	}
	exact := millionths.BigInt()
	if price := Price(exact.Int64()); exact.IsInt64() && -MaxPrice <= price && price <= MaxPrice {
		return price, nil
	}
	return 0, fmt.Errorf("%s is too large for a price, which is at most %s", text, MaxPrice)
}

func parseEighths(text, whole, eighths string) (Price, error) {
	if len(eighths) != 1 || eighths[0] < '0' || eighths[0] > '7' {
		return 0, fmt.Errorf("%q is not a price in eighths, which ends in one digit from 0 to 7, as 585'6 does", text)
	}
	if strings.ContainsAny(whole, ".eE") {
		return 0, notAPrice(text)
	}
	number, err := decimal.NewFromString(fmt.Sprintf("%s.%03d", whole, 125*int(eighths[0]-'0')))
	if err != nil {
		return 0, notAPrice(text)
	}
	return priceFromDecimal(text, number)
}

func notAPrice(text string) error {
	return fmt.Errorf("%q is not a price; write it as 585.75 or 585'6", text)
}

// Decimal returns the price in quote units.
func (p Price) Decimal() decimal.Decimal { return decimal.New(int64(p), -priceDecimals) }

// String returns the price in quote units, with no trailing zeros.
func (p Price) String() string {
	text, _ := p.MarshalText()
	return string(text)
}

// AppendText appends the price as [Price.String] gives it.
func (p Price) AppendText(b []byte) ([]byte, error) {
	if p < 0 {
		b, p = append(b, '-'), -p
	}
	b = strconv.AppendInt(b, int64(p/One), 10)
	if p%One > 0 {
		b = append(b, '.')
	}
	for rest := p % One; rest > 0; rest = rest * 10 % One {
		b = append(b, '0'+byte(rest*10/One))
	}
	return b, nil
}

// MarshalText returns the price as [Price.String] gives it.
func (p Price) MarshalText() ([]byte, error) { return p.AppendText(make([]byte, 0, 16)) }

// UnmarshalText reads what [ParsePrice] reads.
func (p *Price) UnmarshalText(text []byte) (err error) {
	*p, err = ParsePrice(string(text))
	return err
}
