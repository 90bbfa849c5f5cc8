package spelling_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/pkg/calendar"
)

func date(t *testing.T, text string) calendar.Date {
	t.Helper()
	d, err := calendar.ParseDate(text)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestUsualDateSpellings(t *testing.T) {
	for _, text := range []string{
		"2021-12-13", "2021/12/13", "2021.12.13", "20211213", "2021-Dec-13",
		"13/12/2021", "12/13/2021", "13.12.2021", "12-13-21", "13/12/21",
		"13 Dec 2021", "13-DEC-21", "13DEC2021", "13th December 2021", "Dec 13, 2021", "Monday, December 13, 2021", "Dec. 13, 2021",
		"2021-12-13T00:00:00-06:00", "2021-12-13T23:30:00Z", "2021-12-13 00:00:00.000", "12/13/2021 1:20 PM", "13.12.2021 13:20:00 CST",
		"44543", "44543.5", "1639353600", "1639353600000", "２０２１-１２-１３",
	} {
		if got, err := new(spelling.Reader).Date(spelling.Clean(text)); err != nil || got.String() != "2021-12-13" {
			t.Errorf("%q gave %s, %v", text, got, err)
		}
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for _, text := range []string{"", "NA", "2021-02-30", "31/04/2021", "13/13/2021", "Dec 2021", "2021-12", "soon", "1970-01-01", "1639400000", "2021-12-13?", "1/2/3"} {
		if got, err := new(spelling.Reader).Date(text); err == nil {
			t.Errorf("%q gave %s", text, got)
		}
	}
}

func TestAmbiguousDateWaitsForEvidence(t *testing.T) {
	for evidence, want := range map[string]string{"13/04/2021": "2021-04-03", "04/13/2021": "2021-03-04"} {
		var r spelling.Reader
		_, err := r.Date("03/04/2021")
		if !errors.As(err, new(spelling.Ambiguity)) || !strings.Contains(err.Error(), "--date-order day-first") || r.Learn() {
			t.Fatalf("with no evidence: %v", err)
		}
		if _, err := r.Date(evidence); err != nil || !r.Learn() {
			t.Fatalf("%s taught nothing: %v", evidence, err)
		}
		if got, err := r.Date("03/04/2021"); err != nil || got.String() != want {
			t.Errorf("after %s: got %s, %v; want %s", evidence, got, err, want)
		}
	}
}

func TestConflictingEvidenceSettlesNothing(t *testing.T) {
	var r spelling.Reader
	_, _ = r.Date("13/04/2021")
	_, _ = r.Date("04/13/2021")
	_, _ = r.Price("1,5")
	_, _ = r.Price("1.5")
	if r.Learn() {
		t.Errorf("learnt %s and %s", r.DateOrder, r.Decimal)
	}
}

func TestPrices(t *testing.T) {
	for want, spellings := range map[string][]string{
		"585.75":  {"585.75", "585,75", "585'6", "585’6", "585-6", "585-6s", "585 3/4", "585 6/8", "585¾", "$585.75", "585.75 cents/bu", "585.75¢", "5.8575E+02", "5,8575E+02", "+585.75", "５８５．７５", "585.7500"},
		"1272.25": {"1,272.25", "1.272,25", "1 272,25", "1\u00a0272.25", "1\xa0272,25", "1'272.25", "1,272'2"},
		"-7.5":    {"-7.5", "−7,5", "(7.5)", "7.5-", "-7'4", "-$7.50"},
		"-0.5":    {"-'4", "-.5"},
		"114.825": {"114.82499999999999", "114.82500000000002"},
		"0.125":   {"0.125", "0,125"},
	} {
		for _, text := range spellings {
			if got, err := new(spelling.Reader).Price(spelling.Clean(text)); err != nil || got.String() != want {
				t.Errorf("%q gave %s, %v; want %s", text, got, err, want)
			}
		}
	}
}

func TestWhatIsNoPrice(t *testing.T) {
	for _, text := range []string{"", "NaN", "inf", "#REF!", "about 590", "590 or so", "585'8", "585'625", "585 5/4", "1,27,2", "12,34.5", "--5", "$", ".", "590²", "1E1000000000", "1.0000001", strings.Repeat("9", 5000)} {
		if got, err := new(spelling.Reader).Price(spelling.Clean(text)); err == nil {
			t.Errorf("%.20q gave %s", text, got)
		}
	}
}

func TestThreeDigitsAfterAMarkNeedTheFilesConvention(t *testing.T) {
	for _, c := range []struct {
		reader     spelling.Reader
		text, want string
	}{
		{spelling.Reader{Decimal: spelling.Point}, "1,234", "1234"},
		{spelling.Reader{Decimal: spelling.Point}, "1.234", "1.234"},
		{spelling.Reader{Decimal: spelling.Comma}, "1,234", "1.234"},
		{spelling.Reader{Decimal: spelling.Comma}, "1.234", "1234"},
		{spelling.Reader{Decimal: spelling.Comma, Stored: true}, "1.234", "1.234"},
		{spelling.Reader{PointIsDecimal: true}, "1.234", "1.234"},
		{spelling.Reader{PointIsDecimal: true}, "1,234", ""},
		{spelling.Reader{}, "1.234", ""},
	} {
		got, err := c.reader.Price(c.text)
		if c.want == "" && !errors.As(err, new(spelling.Ambiguity)) || c.want != "" && (err != nil || got.String() != c.want) {
			t.Errorf("%q with %+v gave %s, %v; want %q", c.text, c.reader, got, err, c.want)
		}
	}
}

func TestCounts(t *testing.T) {
	for text, want := range map[string]int64{"": 0, "-": 0, "12": 12, "12.0": 12, "1,234": 1234, "1.234": 1234, "1 234": 1234, "1.2E+03": 1200} {
		if got, err := new(spelling.Reader).Count(text); err != nil || got != want {
			t.Errorf("%q gave %d, %v; want %d", text, got, err, want)
		}
	}
	// "Not available" is not "none": the strike may be held.
	for _, text := range []string{"NA", "-3", "1.5", "many"} {
		if got, err := new(spelling.Reader).Count(text); err == nil {
			t.Errorf("%q gave %d", text, got)
		}
	}
}

func TestMonths(t *testing.T) {
	on := date(t, "2012-06-01")
	for _, text := range []string{"2012-12", "2012/12", "201212", "20121200", "12/2012", "Dec 2012", "December 2012", "DEC12", "Dec-12", "Dec '12", "Z12", "z2", "Z2012", "2012-12-01", "12/1/2012", "01.12.2012", "41244"} {
		if got, err := new(spelling.Reader).Month(text, on); err != nil || got.String() != "2012-12" {
			t.Errorf("%q gave %s, %v", text, got, err)
		}
	}
	// The first two are what a spreadsheet makes of a typed "Dec 12".
	for _, text := range []string{"12-Dec", "2026-12-12", "03/04", "2012-13", "Dec", "A12", ""} {
		if got, err := new(spelling.Reader).Month(text, on); err == nil {
			t.Errorf("%q gave %s", text, got)
		}
	}
}

func TestShortYearsCountFromTheRowsDate(t *testing.T) {
	for _, c := range [][3]string{
		{"Z6", "2006-03-27", "2006-12"},
		{"Z6", "2016-03-28", "2016-12"},
		{"H0", "2019-11-01", "2020-03"},
		{"Z8", "2019-01-02", "2018-12"}, // December milk trades into January.
		{"H2", "2012-06-01", "2022-03"},
		{"H00", "1999-11-01", "2000-03"},
		{"Z99", "1999-11-01", "1999-12"},
	} {
		if got, err := new(spelling.Reader).Month(c[0], date(t, c[1])); err != nil || got.String() != c[2] {
			t.Errorf("%s on %s gave %s, %v; want %s", c[0], c[1], got, err, c[2])
		}
	}
	if got, err := new(spelling.Reader).Month("Z6", 0); err == nil {
		t.Errorf("with no date, Z6 gave %s", got)
	}
}

func TestSymbols(t *testing.T) {
	for text, want := range map[string]string{
		"ZCZ12": "ZC Z12", "zcz2012": "ZC Z2012", "ZCZ2": "ZC Z2", "ZMZ2": "ZM Z2", "ZC2H22": "ZC2 H22", "ZC-2012-12": "ZC 2012-12", "ZC Dec 2012": "ZC DEC 2012",
		"CME/CZ2015": "C Z2015", "/ZCZ2": "ZC Z2", "ZCZ12.CBT": "ZC Z12", "C Z2 Comdty": "C Z2", "ZC": " ", "Soybean meal": " ",
	} {
		if code, month, _ := spelling.Symbol(text); code+" "+month != want {
			t.Errorf("%q gave %q and %q; want %q", text, code, month, want)
		}
	}
}
