//go:build tools

package web

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/strikeline/strikeline/internal/testkit/browsertest"
)

// A link is a reverse proxy that serves a site under a sub-path, and that a test can make slow or faulty.
type link struct {
	page      string
	fault     atomic.Pointer[fault]
	requested atomic.Int64 // strike requests that the browser has sent
}

// A fault takes a call in the proxy's place.
type fault func(w http.ResponseWriter, r *http.Request, proxy http.Handler)

func startLink(s *site) *link {
	target, err := url.Parse(s.URL())
	must(s.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { badGateway(w) }
	l := new(link)
	l.mend()
	server := httptest.NewServer(http.StripPrefix("/desk/strikes", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			l.requested.Add(1)
		}
		(*l.fault.Load())(w, r, proxy)
	})))
	s.t.Cleanup(server.Close)
	l.page = server.URL + "/desk/strikes/"
	return l
}

func badGateway(w http.ResponseWriter) { http.Error(w, "<h1>Bad Gateway</h1>", http.StatusBadGateway) }

func (l *link) suffer(f fault) { l.fault.Store(&f) }

func (l *link) mend() {
	l.suffer(func(w http.ResponseWriter, r *http.Request, proxy http.Handler) { proxy.ServeHTTP(w, r) })
}

// hold delays the calls whose path has the text, until release.
func (l *link) hold(text string) (release func()) {
	released := make(chan struct{})
	l.suffer(func(w http.ResponseWriter, r *http.Request, proxy http.Handler) {
		if strings.Contains(r.URL.Path, text) {
			select {
			case <-released:
			case <-r.Context().Done():
			}
		}
		proxy.ServeHTTP(w, r)
	})
	return func() { close(released) }
}

func (l *link) wantRequests(t *testing.T, want int64) {
	t.Helper()
	if got := l.requested.Load(); got != want {
		t.Fatalf("the page has sent %d requests, want %d", got, want)
	}
}

func TestToolOnASlowLinkNothingIsSentForASeriesThatIsNotShown(t *testing.T) {
	t.Parallel()
	s := startMarket(t)
	s.feed(marchSoybeans)
	link := startLink(s)
	tab := browsertest.Open(t, link.page+"#OZC-2022-03")
	waitShown(tab, "OZC-2022-03")

	for name, move := range map[string]func(){
		"another product": func() { tab.Click(`#products input[value="OZS"]`) },
		"another series":  func() { tab.Click(`#series input[value="OZC-2022-02"]`) },
		"a typed series": func() {
			tab.Press("r" + kb.Escape)
			replaceText(tab, "#request-series", "OZS-2022-03"+kb.Tab+kb.Escape)
		},
	} {
		t.Log(name)
		// The lists load apart from the ladder, and by a call that is about to be held.
		tab.WaitFor(`document.querySelector('#series :checked')?.value === "OZC-2022-03"`)
		release := link.hold("/v1/series")
		move()
		browsertest.Eval[string](tab, `document.querySelector("#answer").textContent = ""`)
		tab.Press("r1200" + kb.Enter + kb.Escape)
		tab.WaitText("#answer", "Not sent")
		tab.WaitText("#ladder-note:not([hidden])", "Loading")
		link.wantRequests(t, 0)
		release()
		tab.WaitFor(`!document.querySelector("#ladder-body").hidden`)
		tab.Back()
		waitShown(tab, "OZC-2022-03")
	}

	// An answer that comes late does not take the page back, under the next request.
	release := link.hold("/v1/requests")
	tab.Press("r1200" + kb.Enter)
	tab.Click(`#series input[value="OZC-2022-02"]`)
	waitShown(tab, "OZC-2022-02")
	release()
	tab.WaitText("#answer", "Added 1200 to OZC-2022-03")
	waitShown(tab, "OZC-2022-02")

	for _, url := range tab.Requests() {
		if !strings.HasPrefix(url, link.page) {
			t.Errorf("the page asked for %s, outside its sub-path", url)
		}
	}
}

func TestToolAFilterEnteredBeforeTheProductsArriveIsFollowed(t *testing.T) {
	t.Parallel()
	link := startLink(startMarket(t))
	release := link.hold("/v1/products")
	tab := browsertest.Open(t, link.page)
	tab.Press("/zc1" + kb.Enter)
	release()
	waitShown(tab, "ZC3-2021-12")
}

func TestToolThePageSaysWhetherARequestWasSentAndShowsItsLateAnswer(t *testing.T) {
	t.Parallel()
	s := startSite(t)
	processor := s.startProcessor()
	s.listMarchCorn()
	link := startLink(startSite(t, func(with *setup) { with.Kafka, with.limits.answerTime = s.config.Kafka, time.Second }))
	tab := browsertest.Open(t, link.page+"#OZC-2022-03")
	waitShown(tab, "OZC-2022-03")

	link.suffer(func(w http.ResponseWriter, _ *http.Request, _ http.Handler) { badGateway(w) })
	tab.Press("r1100" + kb.Enter + kb.Escape)
	tab.WaitText("#answer.bad", "Not sent: the processor does not answer")
	link.wantRequests(t, 0)

	processor.Stop()
	link.suffer(func(w http.ResponseWriter, r *http.Request, proxy http.Handler) {
		if r.Method != http.MethodPost {
			proxy.ServeHTTP(w, r)
			return
		}
		proxy.ServeHTTP(httptest.NewRecorder(), r)
		badGateway(w) // The reply is lost.
	})
	tab.Press("r1203" + kb.Enter)
	tab.WaitText("#answer.warn", "It is not known whether 1203 in OZC-2022-03 was sent")

	link.mend()
	// On a slow machine, Kafka may not confirm a request in time. It is safe to send again.
	sendUntilSent := func(strike string) {
		for sent := false; !sent; sent = strings.HasPrefix(tab.Text("#answer"), "Sent: "+strike) {
			must(t, s.ctx.Err())
			tab.Press(kb.Escape + "r" + strike + kb.Enter)
			tab.WaitFor(`!document.querySelector("#answer").textContent.startsWith("Waiting")`)
		}
	}
	sendUntilSent("1203")
	sendUntilSent("1200")

	sent := link.requested.Load()
	s.startProcessor()
	tab.WaitText("#answer.good", "Added 1200 to OZC-2022-03")
	tab.WaitText("#earlier-answers .bad", "Rejected 1203 in OZC-2022-03")
	link.wantRequests(t, sent)
	if strings.Contains(s.get(marchStrikes).body, `"1100"`) {
		t.Error("the request that was not sent is listed")
	}
}
