package gateway

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/progress"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/rules"
)

const (
	password = "a-password-of-some-length"
	patience = 2 * time.Minute
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A venue is a processor with March and May corn, and a gateway for the firm ACME.
type venue struct {
	*testing.T
	config    Config
	processor *processortest.Instance
	stop      func()
	logFile   string
}

func openVenue(t *testing.T) *venue {
	v := newVenue(t)
	v.start()
	return v
}

// newVenue has not started its gateway.
func newVenue(t *testing.T) *venue {
	t.Parallel()
	dir := t.TempDir()
	v := &venue{T: t, logFile: filepath.Join(dir, "log"), config: Config{
		Flags: Flags{DataDir: filepath.Join(dir, "data"), Addr: must(child.FreeAddr()), SessionsFile: filepath.Join(dir, "firms")},
		Kafka: kafkatest.Embedded(t).Flags(), Rules: must(rules.Load()),
	}}
	v.config.CompID = fmt.Sprintf("%.60s", t.Name()) // QuickFIX/Go has one register of sessions for the process.
	log := must(os.Create(v.logFile))
	t.Cleanup(func() { _ = log.Close() })
	v.config.Log = zerolog.New(log)
	must(0, os.WriteFile(v.config.SessionsFile, []byte("# firms\nACME "+password+"\n"), 0o600))
	v.processor = processortest.Start(t, v.config.Kafka)
	v.feed(`{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":"2021-12-10","price":590}`,
		`{"type":"SettlementPrice","future":"ZC","month":"2022-05","trade_date":"2021-12-10","price":594}`)
	return v
}

func (v *venue) feed(inputs ...string) {
	producer := must(v.config.Kafka.Connect(v.Context(), kgo.DefaultProduceTopic(v.config.Kafka.Topics().Settlements)))
	defer producer.Close()
	for _, input := range inputs {
		must(0, producer.ProduceSync(v.Context(), kgo.StringRecord(input)).FirstErr())
	}
	processortest.Drain(v, v.config.Kafka)
}

func (v *venue) order(series, action, strike string) {
	v.feed(fmt.Sprintf(`{"type":"ListingOverride","operator":"ops","series":%q,"action":%q,"strikes":[%s]}`, series, action, strike))
}

func (v *venue) log() string { return string(must(os.ReadFile(v.logFile))) }

func (v *venue) awaitLog(text string, times int) {
	v.Helper()
	processortest.Await(v, text, func() bool { return v.Failed() || strings.Count(v.log(), text) >= times })
}

func (v *venue) start() {
	const started = "accepting FIX connections"
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	v.config.Monitor = progress.New("gateway")
	config, before := v.config, strings.Count(v.log(), started)
	running.Go(func() {
		if err := Run(ctx, config); err != nil {
			v.Error(err)
		}
	})
	v.stop = func() { cancel(); running.Wait() }
	v.Cleanup(v.stop)
	v.awaitLog(started, before+1)
}

// A firm writes and reads messages as text, with bars between the fields.
type firm struct {
	*venue
	name string
	seq  int
	conn net.Conn
	in   *bufio.Reader
}

func (f *firm) connect() {
	f.conn = must(net.Dial("tcp", f.config.Addr))
	conn := f.conn
	f.Cleanup(func() { _ = conn.Close() })
	must(0, f.conn.SetDeadline(time.Now().Add(patience)))
	f.in = bufio.NewReader(f.conn)
}

func (f *firm) logOn(fields string) string {
	f.Helper()
	f.connect()
	f.send("A", "98=0|108=300|554="+password+fields)
	return f.expect("35=A")
}

func (f *firm) logOut() {
	f.Helper()
	f.send("5", "58=bye")
	f.expect("35=5")
	f.expectClosed()
}

func (v *venue) acme() *firm {
	f := &firm{venue: v, name: "ACME"}
	f.logOn("")
	return f
}

func (f *firm) send(kind, fields string) {
	f.seq++
	body := fmt.Sprintf("35=%s|34=%d|49=%s|52=%s|56=%s|%s|", kind, f.seq, f.name, time.Now().UTC().Format("20060102-15:04:05"), f.config.CompID, fields)
	must(f.conn.Write([]byte(strings.ReplaceAll(framed(body), "|", "\x01"))))
}

func framed(body string) string {
	message, sum := fmt.Sprintf("8=FIX.4.4|9=%d|%s", len(body), body), byte(0)
	for _, b := range []byte(strings.ReplaceAll(message, "|", "\x01")) {
		sum += b
	}
	return fmt.Sprintf("%s10=%03d|", message, sum)
}

// expect reads the next message, in which each of the wanted texts must start a field.
func (f *firm) expect(wants ...string) (message string) {
	f.Helper()
	for field := ""; !strings.HasPrefix(field, "10="); message += strings.ReplaceAll(field, "\x01", "|") {
		var err error
		if field, err = f.in.ReadString(1); err != nil {
			f.Fatalf("waiting for %q: %v\n%s", wants, err, f.log())
		}
	}
	if body := message[strings.Index(message, "35=") : len(message)-len("10=000|")]; framed(body) != message {
		f.Fatalf("a wrong length or checksum in %.700s", message)
	}
	for _, want := range wants {
		if !strings.Contains(message, "|"+want) {
			f.Fatalf("want %s in %.700s", want, message)
		}
	}
	return message
}

func (f *firm) expectPair(strike string, wants ...string) {
	f.Helper()
	f.expect(append(wants, "35=d", "48=OZC-2022-03-C-"+strike+"|")...)
	f.expect(append(wants, "35=d", "48=OZC-2022-03-P-"+strike+"|")...)
}

func (f *firm) expectClosed() {
	f.Helper()
	if text, err := f.in.ReadString(1); text != "" || os.IsTimeout(err) {
		f.Fatalf("the gateway said %q, and then: %v", text, err)
	}
}

// sync returns when the gateway has taken all that was sent, and has nothing more to say about it.
func (f *firm) sync() {
	f.Helper()
	f.send("c", "320=sync|321=0|55=OZCH9 C1")
	f.expect("320=sync", "323=6")
}
