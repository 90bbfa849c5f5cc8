package engine_test

import (
	"fmt"
	"log"

	"github.com/strikeline/strikeline/pkg/engine"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

func ExampleMarket() {
	rulebook, err := rules.Load()
	if err != nil {
		log.Fatal(err)
	}
	market := engine.NewMarket(rulebook)
	for _, line := range []string{
		`{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":"2021-12-10","price":"590"}`,
		`{"type":"StrikeRequest","request_id":"r-1","series":"OZC-2022-03","strike":"1200"}`,
		`{"type":"StrikeRequest","request_id":"r-2","series":"OZC-2022-03","strike":"1203"}`,
	} {
		in, refusal := events.ParseInput([]byte(line))
		if refusal != nil {
			log.Fatal(refusal)
		}
		if answer := market.Apply(in).Answer; answer != nil {
			fmt.Printf("%s %q\n", answer.Status, answer.Message)
		}
	}
	// Output:
	// added ""
	// rejected "strike 1203 is not on the grid of OZC-2022-03; the nearest valid strikes are 1200 and 1205 cents/bu"
}
