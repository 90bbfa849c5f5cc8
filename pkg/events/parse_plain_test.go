package events

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var plainInputs = []string{
	`{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":"2021-12-10","price":"590.25","simulated":true}`,
	`{"price": -37.63, "confirmed": true, "future": "cl", "month": "2020-05", "trade_date": "2020-02-29", "type": "SettlementPrice"}` + "\r\n",
	`{"type":"OpenInterest","series":"OZC-2022-03","trade_date":"2021-12-31","strikes":[{"strike":"600","calls":120,"puts":0,"volume":3},{"strike":-0.5,"volume":"7"}]}`,
	`{"type":"OpenInterest","series":"zc1-2022-03","trade_date":"2021-11-30","strikes":[ ],"source":"clearing"}`,
	`{"type":"StrikeRequest","request_id":"r-1","requester":"a firm","series":"OZC-2022-03","strike":"1200","trade_date":"1971-01-01"}`,
	`{"type":"StrikeRequest","request_id":17,"series":"OZC-2022-03","strike":1200}`,
}

// checkBothParsers reports whether the plain parser took the record.
func checkBothParsers(t *testing.T, record []byte) bool {
	plain := parsePlainInput(record)
	if plain == nil {
		return false
	}
	if want, refusal := parseAnyInput(record, false); !reflect.DeepEqual(plain, want) {
		t.Fatalf("%q\nplainly %+v\nin full %+v %v", record, plain, want, refusal)
	}
	return true
}

func TestThePlainParserAgreesWithTheFullOne(t *testing.T) {
	for _, record := range plainInputs {
		if !checkBothParsers(t, []byte(record)) {
			t.Errorf("%s is left to the full parser", record)
		}
	}
	pieces := strings.Fields(`" { } [ ] , : - . + \ \" \u0041 ' 0 1 2 3 9 00 13 1970 99999999 e E1 A z é null true false "" [] {} ` +
		`"price":1, "Price":2, "PUTS":3, "calls":null, "volume":0, "strike":"5", "strikes":[], "strikes":[{"strike":1,"puts":1}], ` +
		`"confirmed":"true", "confirmed":1, "requester":false, "trade_date":"1970-01-01", "type":"ListingOverride", "note":{}, "month":"x",`)
	pieces = append(pieces, "", "", "", " ", "\t", "\v", "\x00", "\x7f", "\xff", "\u00a0")
	random, taken := rand.New(rand.NewPCG(1, 2)), 0
	const records = 300_000
	for range records {
		record := []byte(plainInputs[random.IntN(len(plainInputs))])
		for range 1 + random.IntN(3) {
			at := random.IntN(len(record))
			cut := min(at+[]int{0, 0, 1, 1, 2, random.IntN(24)}[random.IntN(6)], len(record))
			record = slices.Replace(record, at, cut, []byte(pieces[random.IntN(len(pieces))])...)
		}
		if checkBothParsers(t, record) {
			taken++
		}
	}
	if taken < records/50 {
		t.Errorf("only %d of %d records were plain, which compares too little", taken, records)
	}
}

func FuzzPlainParser(f *testing.F) {
	for _, record := range plainInputs {
		f.Add([]byte(record))
	}
	f.Fuzz(func(t *testing.T, record []byte) { checkBothParsers(t, record) })
}
