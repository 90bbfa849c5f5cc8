//go:build tools

package web

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/strikeline/strikeline/internal/backtest/simulator"
	"github.com/strikeline/strikeline/internal/testkit/browsertest"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const marchSoybeans = `{"type":"SettlementPrice","future":"ZS","month":"2022-03","trade_date":"2021-12-10","price":"1270"}`

// waitShown waits until the address, the ladder, the history and the form all name a series, or its strike.
func waitShown(tab *browsertest.Tab, place string) {
	series, strike, _ := strings.Cut(place, "/")
	tab.WaitFor(fmt.Sprintf(`(at => location.hash === "#" + %q && at("#ladder-title").textContent === %[2]q && !at("#ladder-body").hidden &&
		at("#request-series").value === %[2]q && at("#history-of").textContent === %[2]q + " " + %[3]q &&
		(at("tr.found")?.dataset.row ?? "") === %[3]q)(selector => document.querySelector(selector))`, place, series, strike))
}

func replaceText(tab *browsertest.Tab, field, keys string) {
	browsertest.Eval[bool](tab, fmt.Sprintf(`(field => (field.focus(), field.select(), true))(document.querySelector(%q))`, field))
	tab.Press(keys)
}

func TestToolAStartIsCalmAndOldPricesAreOverdue(t *testing.T) {
	t.Parallel()
	s := startSite(t)
	tab := browsertest.Open(t, s.URL())
	tab.WaitText("#state.dim", "Starting")
	tab.WaitFor(`document.querySelector("#trouble").hidden`)

	s.startProcessor()
	s.listMarchCorn()
	tab.WaitText("#state.bad", "Overdue")
	tab.WaitText("#last-settled", "2021-12-10")
	tab.WaitText("#trouble", "no prices after 2021-12-10")
	tab.WaitText("#books .bad", "ZC")
	tab.WaitFor(`document.querySelector("#simulated").hidden && document.querySelector("#trade-date").textContent > "2025"`)
	waitShown(tab, "OZC-2022-01")
}

func TestToolThePageFollowsADayFromSettlingToReady(t *testing.T) {
	t.Parallel()
	s := startSite(t, func(with *setup) {
		var err error
		with.Rules, err = with.Rules.Select("OZC", "OZS")
		must(t, err)
		with.Simulated = true
	})
	s.startProcessor()
	market, err := simulator.New(s.config.Rules, simulator.Config{From: calendar.DateOf(2021, 12, 14)})
	must(t, err)
	day, _ := market.Next()
	byFuture := map[string][]string{}
	for _, input := range day.Inputs {
		future := input.(*events.SettlementPrice).Future
		byFuture[future] = append(byFuture[future], string(events.AppendJSON(nil, input)))
	}

	s.feed(byFuture["ZC"]...)
	tab := browsertest.Open(t, s.URL())
	tab.WaitText("#state", "Settling")
	tab.WaitText("#trade-date", "2021-12-15")
	tab.WaitText("#day-summary", "1 of 2 books settled for 2021-12-14")
	tab.WaitText("#books .good", "ZC")
	tab.WaitText("#books .dim", "ZS")
	tab.WaitFor(`!document.querySelector("#simulated").hidden`)

	s.feed(byFuture["ZS"]...)
	tab.WaitText("#state.good", "Up to date")
	tab.WaitText("#findings", "The listings are ready")

	strikes := decode[events.Chain](s.get(marchStrikes)).Strikes
	atTheMoney := strikes[len(strikes)/2].Strike
	override := `{"type":"ListingOverride","request_id":"%s","operator":"ops","series":"OZC-2022-03","action":"%[1]s","strikes":["%s"]}`
	s.feed(fmt.Sprintf(override, "delist", atTheMoney))
	tab.WaitText("#state.bad", "Not ready to open")
	tab.WaitText("#findings details[open] .fix", "processor override add OZC-2022-03 "+atTheMoney.String())
	s.feed(fmt.Sprintf(override, "add", atTheMoney))
	tab.WaitText("#state.good", "Up to date")
}

func TestToolAfterARestartAStrikeHasItsHistoryAndARefusalItsCause(t *testing.T) {
	t.Parallel()
	first := startMarket(t)
	first.post(`{"series":"OZC-2022-03","strike":"1203","requester":"acme"}`).expect(http.StatusUnprocessableEntity)
	first.post(`{"series":"XYZ-2022-03","strike":"1200"}`).expect(http.StatusUnprocessableEntity)
	first.feed(`{"type":"ListingOverride","request_id":"o-1","operator":"ops","series":"OZC-2022-03","action":"delist","strikes":["300"]}`)
	first.eventually("/v1/series/OZC-2022-03", `"strike_count":88`)

	s := startSite(t, func(with *setup) { with.Kafka, with.Token.Value = first.config.Kafka, secret })
	tab := browsertest.Open(t, s.URL()+"/#OZC-2022-03")
	tab.WaitText("#history li:first-child", "by an operator")
	tab.Click("#history li:first-child a")
	tab.WaitFor(`location.hash === "#OZC-2022-03/300" && document.querySelectorAll("#history li").length === 2`)
	tab.WaitText("#history li:last-child", "in range · settlement 590")

	tab.Click(`tr[data-row="600"]`)
	waitShown(tab, "OZC-2022-03/600")
	for _, fact := range []string{"2021-12-13", "added", "settlement 590", "10A01", "published "} {
		tab.WaitText("#history li:only-child", fact)
	}

	tab.WaitText("#rejects li", "request OZC-2022-03 1203")
	tab.WaitText("#rejects li", "1205")
	tab.WaitFor(`document.querySelectorAll("#rejects li").length === 2`) // The unknown product has a reject and an answer.
	if strings.Contains(tab.Text("#rejects"), "acme") {
		t.Error("a visitor with no token sees the requester")
	}
	replaceText(tab, "#request-token", secret)
	tab.WaitText("#rejects", "from acme")

	tab.Navigate(s.URL() + "/?again#OZC-2022-03/1200")
	tab.WaitFor(`document.querySelector("#history").dataset.empty === "This strike was never listed."`)
	first.post(`{"series":"OZC-2022-03","strike":"1200"}`).expect(http.StatusOK)
	tab.WaitText("#history li", "requested")
}

func TestToolTheFilterFindsSeriesAndTheViewFollowsTheAddress(t *testing.T) {
	t.Parallel()
	s := startMarket(t)
	s.feed(marchSoybeans)
	s.eventually("/v1/series?product=OZS", "OZS-2022-03")
	tab := browsertest.Open(t, s.URL())
	waitShown(tab, "OZC-2022-01")

	for _, search := range [][2]string{
		{"OZC-2022-03", "OZC-2022-03"},
		{" s-2022-03 ", "OZS-2022-03"},
		{"zc3 2021-12", "ZC3-2021-12"},
		{"OZC-20", "OZC-2022-01 OZC-2022-02 OZC-2022-03"},
		{"soybean futures 2022-03", "OZS-2022-03"},
		{"2022-03", "OZC-2022-03 OZS-2022-03"},
		{"zc3", "ZC3-2021-12"},
	} {
		replaceText(tab, "#filter", search[0])
		tab.WaitFor(fmt.Sprintf(`[...document.querySelectorAll("#series input")].map(e => e.value).join(" ") === %q`, search[1]))
	}

	replaceText(tab, "#filter", "ozs-2022-03"+kb.Enter)
	waitShown(tab, "OZS-2022-03")
	tab.Press(kb.Escape)
	tab.WaitFor(`document.querySelector("#filter").value === "" && document.querySelector("#products :checked")?.value === "OZS"`)
	tab.Click(`tr[data-row="1280"]`)
	tab.Press(kb.ArrowUp)
	waitShown(tab, "OZS-2022-03/1290")
	tab.Press(kb.Escape)
	waitShown(tab, "OZS-2022-03")
	tab.Click(`#products input[value="OZC"]`)
	waitShown(tab, "OZC-2022-01")
	tab.Click(`#products input[value="OZW"]`)
	tab.WaitText("#ladder-note", "No series is listed here yet")

	for _, place := range []string{"OZC-2022-01", "OZS-2022-03", "OZS-2022-03/1290", "OZS-2022-03/1280"} {
		tab.Back()
		waitShown(tab, place)
		tab.WaitFor(fmt.Sprintf(`[...document.querySelectorAll(".choice :checked")].map(e => e.value).join() === %q`, place[:3]+","+place[:11]))
	}
	browsertest.Eval[string](tab, `location.hash = "c-2022-03/600"`)
	waitShown(tab, "OZC-2022-03/600")

	// A series that the page chose gives way to the next when it expires, and can still be found.
	tab.Click(`#products input[value="ZC1"]`)
	waitShown(tab, "ZC3-2021-12")
	tab.Press("r1200")
	s.feed(strings.Replace(marchCornAt590, `"2021-12-10"`, `"2021-12-17","confirmed":true`, 1))
	tab.WaitFor(`/^#ZC.-/.test(location.hash) && location.hash !== "#ZC3-2021-12" && document.querySelector("#request-strike").value === ""`)
	replaceText(tab, "#filter", "ZC3-2021-12"+kb.Enter)
	tab.WaitText("#ladder-note", "has expired")
	tab.WaitText("#history li:first-child", "at 590")
}
