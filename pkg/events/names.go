package events

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/strikeline/strikeline/pkg/calendar"
)

// MaxCodeLength is the longest code that a future or a product may have.
const MaxCodeLength = 16

// Contract is one month of a future, written ZC-2022-03.
type Contract struct {
	Future string
	Month  calendar.Month
}

// SeriesID names one expiry of an option product, written OZC-2022-03. A
// weekly's product has its week number: ZC2-2022-03 expires on the second
// Friday of March 2022.
type SeriesID struct {
	Product string
	Month   calendar.Month
}

// ParseSeriesID reads a series such as OZC-2022-03, in any letter case.
func ParseSeriesID(text string) (SeriesID, error) {
	code, month, ok := splitName(text)
	if !ok {
		return SeriesID{}, fmt.Errorf("%.40q is not a series; write the product and its month, as in OZC-2022-03", text)
	}
	return SeriesID{code, month}, nil
}

// Compare orders series by product, then by month.
func (s SeriesID) Compare(other SeriesID) int {
	return cmp.Or(strings.Compare(s.Product, other.Product), cmp.Compare(s.Month, other.Month))
}

// String returns the series as OZC-2022-03.
func (s SeriesID) String() string { return string(joinName(s.Product, s.Month)) }

// MarshalText returns the series as OZC-2022-03.
func (s SeriesID) MarshalText() ([]byte, error) { return joinName(s.Product, s.Month), nil }

// UnmarshalText reads what [ParseSeriesID] reads.
func (s *SeriesID) UnmarshalText(text []byte) (err error) {
	*s, err = ParseSeriesID(string(text))
	return err
}

// String returns the contract as ZC-2022-03.
func (c Contract) String() string { return string(joinName(c.Future, c.Month)) }

// MarshalText returns the contract as ZC-2022-03.
func (c Contract) MarshalText() ([]byte, error) { return joinName(c.Future, c.Month), nil }

// UnmarshalText reads a contract such as ZC-2022-03, in any letter case.
func (c *Contract) UnmarshalText(text []byte) error {
	code, month, ok := splitName(string(text))
	if !ok {
		return fmt.Errorf("%.40q is not a contract; write the future and its month, as in ZC-2022-03", text)
	}
	*c = Contract{code, month}
	return nil
}

func joinName(code string, month calendar.Month) []byte {
	name := make([]byte, 0, len(code)+len("-2022-03"))
	name, _ = month.AppendText(append(append(name, code...), '-'))
	return name
}

func splitName(text string) (code string, month calendar.Month, ok bool) {
	code, rest, _ := strings.Cut(text, "-")
	month, err := calendar.ParseMonth(rest)
	return strings.ToUpper(code), month, err == nil && isCode(code)
}

func isCode(text string) bool {
	foreign := func(r rune) bool { return (r < '0' || r > '9') && (r < 'A' || r > 'Z') && (r < 'a' || r > 'z') }
	return text != "" && len(text) <= MaxCodeLength && !strings.ContainsFunc(text, foreign)
}
