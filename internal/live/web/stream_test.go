package web

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/strikeline/strikeline/pkg/events"
)

type message struct{ name, data string }

// A listener reads server-sent events as a browser does.
type listener struct {
	t        *testing.T
	response *http.Response
	lines    *bufio.Scanner
	lastID   string
}

func (s *site) stream(query string, headers ...string) *listener {
	s.t.Helper()
	response, err := http.DefaultClient.Do(s.newRequest(http.MethodGet, "/v1/events"+query, "", headers...))
	must(s.t, err)
	s.t.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		s.read(response).expect(http.StatusOK)
	}
	return &listener{t: s.t, response: response, lines: bufio.NewScanner(response.Body)}
}

// next returns the zero message at the end of the stream.
func (l *listener) next() (m message) {
	l.t.Helper()
	for l.lines.Scan() {
		switch field, value, _ := strings.Cut(l.lines.Text(), ": "); {
		case field == "id":
			l.lastID = value
		case field == "event":
			m.name = value
		case field == "data":
			m.data = value
		case field == "" && m.name != "":
			must(l.t, theContract(l.t).validate([]byte(m.data), "components", "schemas", "Problem"))
			return m
		case field == "" && m.data != "":
			must(l.t, theContract(l.t).check(l.response, []byte(m.data)))
			return m
		}
	}
	must(l.t, l.lines.Err())
	return message{}
}

func (l *listener) expect(text string) {
	l.t.Helper()
	if m := l.next(); m.name != "" || !strings.Contains(m.data, text) {
		l.t.Fatalf("got %+v, want an event with %s", m, text)
	}
}

func TestStreamingEvents(t *testing.T) {
	t.Parallel()
	s := startSite(t)
	s.startProcessor()
	march, soybeans := s.stream("?series=c-2022-03"), s.stream("?product=OZS")
	s.listMarchCorn()
	for seq := 1; seq <= 90; seq++ {
		march.expect(fmt.Sprintf(`"series":"OZC-2022-03","seq":%d,`, seq))
	}
	s.feed(`{"type":"SettlementPrice","future":"ZS","month":"2022-03","trade_date":"2021-12-10","price":"1270"}`)
	soybeans.expect(`"type":"SeriesListed","series":"OZS-`)

	s.post(`{"series":"OZC-2022-03","strike":"1200"}`).expect(http.StatusOK)
	s.awaitMarchEvent(91)
	s.stream("?series=OZC-2022-03", "Last-Event-ID: "+march.lastID).expect(`"seq":91,`)
	s.stream("?series=OZC-2022-03&recent=2").expect(`"seq":90,`)
	if m := s.stream("", "Last-Event-ID: ANOTHER0-5").next(); m.name != "gap" {
		t.Errorf("another instance's id gave %+v, want a gap", m)
	}

	s.get("/v1/events?recent=1001").expect(http.StatusBadRequest, "recent")
	s.get("/v1/events?series=corn").expect(http.StatusBadRequest, "series")
	s.get("/v1/events?product=corn").expect(http.StatusNotFound)
}

func strikeAdded(seq int) events.Event {
	series, _ := events.ParseSeriesID("OZC-2022-03")
	return &events.StrikeAdded{
		EventHead: events.EventHead{Series: series, Seq: uint64(seq), EffectiveDate: series.Month.FirstDay(), Product: "OZC"},
		Strike:    events.One, Unit: "cents/bu", Reason: events.ReasonOpenInterest,
	}
}

func TestAStreamThatFellBehindSaysSo(t *testing.T) {
	t.Parallel()
	s := startSite(t, func(with *setup) { with.limits.keptEvents = 2 * streamBatch })
	s.createTopics()
	first := s.stream("")
	s.market.events.add(strikeAdded(2))
	first.expect(`"seq":2,`)
	const last = 3 + 2*streamBatch
	for seq := 3; seq <= last; seq++ {
		s.market.events.add(strikeAdded(seq))
	}

	resumed := s.stream("", "Last-Event-ID: "+first.lastID)
	if m := resumed.next(); m.name != "gap" {
		t.Fatalf("got %+v, want a gap", m)
	}
	for seq := 4; seq <= last; seq++ {
		resumed.expect(fmt.Sprintf(`"seq":%d,`, seq))
	}
}

func TestStreamsAreLimitedInNumberAndInTime(t *testing.T) {
	t.Parallel()
	s := startSite(t, func(with *setup) { with.limits.streams = 1 })
	s.createTopics()
	only := s.stream("")
	s.get("/v1/events").expect(http.StatusTooManyRequests, "too_many_streams")
	only.response.Body.Close()
	s.awaitStreams(0)
	s.stream("")

	// The limits on ordinary calls must not cut a stream off.
	brief := startSite(t, func(with *setup) {
		with.Kafka = s.config.Kafka
		with.limits.readTime, with.limits.writeTime, with.limits.streamTime = time.Second, time.Second, 1500*time.Millisecond
	})
	brief.eventually("/v1/status", `"chains":{"ok":true}`)
	began := time.Now()
	stream := brief.stream("")
	if m := stream.next(); m != (message{}) || stream.lastID == "" || time.Since(began) < brief.limits.streamTime {
		t.Errorf("after %s got %+v, with the id %q; want a clean end that can be resumed", time.Since(began), m, stream.lastID)
	}
}

func TestACallerThatStopsReadingIsDropped(t *testing.T) {
	t.Parallel()
	s := startSite(t, func(with *setup) { with.limits.writeTime = 200 * time.Millisecond })
	s.createTopics()
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.URL(), "http://"))
	must(t, err)
	defer conn.Close()
	fmt.Fprint(conn, "GET /v1/events HTTP/1.1\r\nHost: localhost\r\n\r\n")
	s.awaitStreams(1)
	for ; len(s.streams) > 0; time.Sleep(5 * time.Millisecond) {
		must(t, s.ctx.Err())
		for range 1000 {
			s.market.events.add(strikeAdded(2))
		}
	}
}

func (s *site) awaitStreams(n int) {
	s.t.Helper()
	for len(s.streams) != n {
		must(s.t, s.ctx.Err())
		time.Sleep(5 * time.Millisecond)
	}
}
