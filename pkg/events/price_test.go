package events_test

import (
	"strings"
	"testing"

	"github.com/strikeline/strikeline/pkg/events"
)

func TestPricesReadAndPrintExactly(t *testing.T) {
	for text, want := range map[string]string{
		"430": "430", "430.0": "430", "430.00": "430", "+430": "430", "4.3e2": "430", "0430": "430",
		"585'6": "585.75", "585'0": "585", "-'4": "-0.5", "'1": "0.125", "-7'4": "-7.5", "-0'2": "-0.25",
		"0": "0", "-0": "0", ".05": "0.05", "0.000001": "0.000001", "1.025": "1.025", "100.100": "100.1",
		"10000000": "10000000", "-10000000": "-10000000", "1.5000000000": "1.5", "-37.63": "-37.63", "-5.": "-5", "-.5": "-0.5",
	} {
		price, err := events.ParsePrice(text)
		if err != nil || price.String() != want || price.Decimal().String() != want {
			t.Errorf("%q gave %s, %v; want %s", text, price, err, want)
		}
	}
}

func TestBadPricesNameTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"":                        "not a price",
		"NaN":                     "not a price",
		"1,200":                   "not a price",
		".-5":                     "not a price",
		"1E1000000000":            "not a price",
		"1e-999999":               "not a price",
		"1e999":                   "too large",
		"10000000.5":              "too large",
		"18446744073709.552206":   "too large",
		"0.0000001":               "more than 6 decimals",
		"585'8":                   "from 0 to 7",
		"585'":                    "from 0 to 7",
		"5.5'2":                   "not a price",
		strings.Repeat("9", 5000): "too long",
	} {
		if price, err := events.ParsePrice(text); err == nil || !strings.Contains(err.Error(), cause) || len(err.Error()) > 200 {
			t.Errorf("%.30q gave %s, %v; want a short error with %q", text, price, err, cause)
		}
	}
}

func FuzzParsePrice(f *testing.F) {
	for _, seed := range []string{"585.75", "-'4", "1e3", "1E1000000000", "0.000001", "--1", "1'9"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		price, err := events.ParsePrice(text)
		if err != nil {
			return
		}
		if again, err := events.ParsePrice(price.String()); err != nil || again != price {
			t.Fatalf("%q printed as %s, which reads as %s, %v", text, price, again, err)
		}
	})
}
