//go:build tools

package web

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/testkit/browsertest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/events"
)

// inView is true if the ladder has scrolled a row into its window.
func inView(selector string) string {
	return fmt.Sprintf(`((row, box) => row?.height && row.top >= box.top && row.bottom <= box.bottom)(
		document.querySelector(%q)?.getBoundingClientRect(), document.querySelector("#ladder").getBoundingClientRect())`, selector)
}

func TestToolAStrikeRequestedByKeyboardReachesEveryConsumer(t *testing.T) {
	kafka := kafkatest.Shared(t)
	s := startMarket(t, func(with *setup) { with.Kafka = kafka })
	consumer, err := client.New(client.Config{Brokers: kafka.Brokers, TopicPrefix: kafka.TopicPrefix})
	must(t, err)
	defer consumer.Close()
	view, err := consumer.View(s.ctx)
	must(t, err)

	tab := browsertest.Open(t, s.URL())
	tab.WaitText("#state", "Overdue") // The prices are old, and nothing worse is true.
	tab.WaitText("#events li", "89 strikes, 300 … 880")
	tab.Press("/zc1" + kb.Enter)
	tab.WaitText("#ladder-title", "ZC3-2021-12")
	tab.Press("/ozc" + kb.Enter)
	waitShown(tab, "OZC-2022-01")
	tab.Press(kb.Tab + kb.ArrowDown + kb.ArrowDown)
	waitShown(tab, "OZC-2022-03")
	tab.WaitFor(inView("tr.price"))

	tab.Press("r1203" + kb.Enter)
	tab.WaitText("#answer.bad", "1205")
	tab.Press(kb.Backspace + "0" + kb.Enter)
	tab.WaitText("#answer.good", "Added 1200 to OZC-2022-03, effective 2021-12-13.")
	tab.WaitText(`tr[data-row="1200"] .tag`, "requested")
	tab.WaitFor(inView(`tr[data-row="1200"]`))
	tab.WaitText("#events li", "1200 (request)")

	kcat, err := exec.CommandContext(s.ctx, "kcat", "-b", kafka.Brokers[0], "-C", "-t", kafka.Topics().Events,
		"-X", "isolation.level=read_committed", "-e", "-q").Output()
	must(t, err)
	if n := strings.Count(string(kcat), `"strike":"1200"`); n != 1 {
		t.Errorf("kcat shows the strike %d times", n)
	}
	for event, err := range view.Follow(s.ctx) {
		must(t, err)
		chain, _ := view.Chain(event.Head().Series)
		if _, listed := chain.Find(1200 * events.One); !listed {
			t.Errorf("after %+v the client's view lacks the strike", event)
		}
		break
	}

	for _, url := range tab.Requests() {
		if !strings.HasPrefix(url, s.URL()+"/") {
			t.Errorf("the page asked for %s", url)
		}
	}
}

func TestToolThePageShowsLagRiseAndClear(t *testing.T) {
	s := startSite(t)
	first := s.startProcessor()
	s.listMarchCorn()
	tab := browsertest.Open(t, s.URL())
	tab.WaitText("#state", "Overdue")

	var load sync.WaitGroup
	defer load.Wait()
	stop := make(chan struct{})
	defer close(stop)
	load.Go(func() {
		for i := 0; ; i++ {
			request := fmt.Sprintf(`{"type":"StrikeRequest","request_id":"r-%d","series":"OZC-2022-03","strike":"%d"}`, i, 900+10*(i%100))
			s.producer.Produce(s.ctx, &kgo.Record{Topic: s.config.Kafka.Topics().Requests, Value: []byte(request)}, nil)
			select {
			case <-stop:
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	})

	first.Stop() // No partition has an owner now.
	tab.WaitFor(`/^(Behind|Late)$/.test(document.querySelector("#state").textContent) && /^(Behind|Late)/.test(document.title)`)
	tab.WaitFor(`parseFloat(document.querySelector("#lag-seconds").textContent) >= 3`)
	tab.WaitText("#lag-worst", "strikes.")

	s.startProcessor()
	tab.WaitText("#state", "Overdue")
	if peak := browsertest.Eval[float64](tab, `parseFloat(document.querySelector("#lag-peak").textContent)`); peak < 2 {
		t.Errorf("the page remembers a peak of %v s", peak)
	}

	s.Close()
	tab.WaitText("#state", "No contact")
	tab.WaitText("#trouble", "This page shows what it knew at")
}

func TestToolUsersTextStaysTextAndFitsANarrowWindow(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)><b>`
	s := startMarket(t)
	s.feed(markup+strings.Repeat("w", 300), `{"type":"<b>"}`)
	tab := browsertest.Open(t, s.URL()+"/#<b>x")
	tab.WaitText("#rejects code", markup)
	tab.WaitText("#rejects p", `"<b>" is not`)
	tab.WaitText("#ladder-note", "is not a series")

	tab.Click("#events a")
	tab.WaitFor(inView("tr.price"))
	tab.Press("r<b>" + kb.Enter)
	tab.WaitText("#answer", `"<b>"`)
	noMarkup := func() {
		if n := browsertest.Eval[int](tab, `document.querySelectorAll("main img, b").length`); n > 0 {
			t.Errorf("users' text made %d elements", n)
		}
	}
	noMarkup()

	tab.Press(kb.Escape + "/<b>-2022" + kb.Enter)
	tab.WaitFor(`document.querySelector("#series").dataset.empty === "No live series"`)
	tab.Press(kb.Escape)
	s.post(`{"series":"OZC-2022-03","strike":"1203","requester":"<b>","request_id":"<img src=x>"}`).expect(http.StatusUnprocessableEntity)
	s.post(`{"series":"OZC-2022-03","strike":"1200","request_id":"<b>` + strings.Repeat("w", 100) + `"}`).expect(http.StatusOK)
	tab.Navigate(s.URL() + "/?again#OZC-2022-03")
	tab.WaitText("#rejects code", "from <b> · id <img src=x>")
	tab.WaitText("#history", "id <b>www")
	tab.WaitText("#findings", "processor send")
	noMarkup()

	browsertest.Eval[chromedp.Void](tab, `document.querySelectorAll("details").forEach(d => d.open = true)`)
	for _, width := range []int64{1280, 1024, 768, 360, 320} {
		tab.Resize(width, 700)
		tab.WaitFor(`document.querySelector("#spread text:last-child")?.getBoundingClientRect().right < innerWidth`)
		// Text is clipped if it is wider than its box, or taller than a box that does not scroll.
		clipped := browsertest.Eval[[]string](tab, `[document.documentElement, ...document.querySelectorAll("body :not(input, svg, svg *)")]
			.filter(e => e.clientWidth > 0 && (e.scrollWidth > e.clientWidth + 1 || e.scrollHeight > e.clientHeight + 1 && getComputedStyle(e).overflowY === "hidden"))
			.map(e => e.id || e.tagName + " " + e.textContent.slice(0, 20))`)
		if len(clipped) > 0 {
			t.Errorf("at %d pixels, these are clipped: %q", width, clipped)
		}
	}
}

func TestToolThePageAsksForTheToken(t *testing.T) {
	s := startMarket(t, func(with *setup) { with.exposed, with.Token.Value = true, secret })
	tab := browsertest.Open(t, s.URL()+"/#OZC-2022-03")
	tab.WaitFor(`!document.querySelector("#token-field").hidden`)
	waitShown(tab, "OZC-2022-03")
	tab.Press("r1200" + kb.Enter)
	tab.WaitText("#answer", "Requests need the token.")
	tab.Press(secret + kb.Enter)
	tab.WaitText("#answer", "Added 1200")

	closed := startSite(t, func(with *setup) { with.Kafka, with.exposed = s.config.Kafka, true })
	tab.Navigate(closed.URL())
	tab.WaitText("#answer", "Requests are off")
	tab.WaitFor(`document.querySelector("#request-strike").matches(":disabled")`)
}

func TestToolAnotherSitesPageCannotPostOrRead(t *testing.T) {
	s := startMarket(t)
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "<!doctype html><p>another site")
	}))
	defer other.Close()
	tab := browsertest.Open(t, other.URL, chromedp.Flag("host-resolver-rules", "MAP rebound.test 127.0.0.1"))

	// A form needs no permission from the server, and can be made to send JSON.
	browsertest.Eval[chromedp.Void](tab, fmt.Sprintf(`{
		const form = Object.assign(document.createElement("form"), {action: %q, method: "POST", enctype: "text/plain"});
		form.append(Object.assign(document.createElement("input"), {name: '{"series":"OZC-2022-03","strike":"1200","x":"', value: '"}'}));
		document.body.append(form);
	}`, s.URL()+"/v1/requests"))
	tab.Submit("form")
	tab.WaitText("body", "cross_site")
	s.post(`{"series":"OZC-2022-03","strike":"1200"}`).expect(http.StatusOK, `"status":"added"`) // So it was not listed before.

	tab.Navigate(strings.Replace(s.URL(), "127.0.0.1", "rebound.test", 1) + marchStrikes)
	tab.WaitText("body", "unknown_host")
}
