package events

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// The same cases each time, unless -rapid.seed gives others.
func init() { _ = flag.Set("rapid.seed", "1") }

// A field that is added to one of these types fails here until encode.go has it too.
func TestEncodingByFieldEqualsReflection(t *testing.T) {
	records := rapid.OneOf(
		rapid.Map(rapid.Make[StrikeAdded](), func(r StrikeAdded) Record { return &r }),
		rapid.Map(rapid.Make[StrikeDelisted](), func(r StrikeDelisted) Record { return &r }),
		rapid.Map(rapid.Make[Chain](), func(r Chain) Record {
			r.Strikes = append(r.Strikes, r.Strikes[max(0, len(r.Strikes)-1):]...)
			return &r
		}),
	)
	rapid.Check(t, func(t *rapid.T) {
		record := records.Draw(t, "record")
		want := appendReflected([]byte(typePrefix+record.Type()+`"`), record)
		if got := AppendJSON(nil, record); string(got) != string(want) {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	})
}

func TestAPlainPriceReadsAsDecimalReadsIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[0-9]{0,9}(\.[0-9]{0,7})?[-.e']?[0-9]?`).Draw(t, "text")
		got, gotErr := ParsePrice(text)
		if want, err := parseAnyForm(text); got != want || (gotErr == nil) != (err == nil) {
			t.Fatalf("got %s and %v, want %s and %v", got, gotErr, want, err)
		}
	})
}

func TestAReportWithNoPositionsReadsBack(t *testing.T) {
	series, _ := ParseSeriesID("OZC-2022-03")
	if _, refusal := ParseInput(AppendJSON(nil, &OpenInterest{Series: series, TradeDate: 19_000})); refusal != nil {
		t.Error(refusal)
	}
}
