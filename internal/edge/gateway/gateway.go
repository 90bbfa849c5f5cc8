// Package gateway serves the listings over FIX, and takes requests for strikes.
//
//	gateway.go   Run, and the updates that each event causes
//	listings.go  the chains as they have been announced, and their checkpoint
//	folder.go    reading and replacing the files of the data folder
//	passwords.go the sessions file, and the check of a logon
//	door.go      TLS, logons and limits, in front of QuickFIX/Go
//	engine.go    QuickFIX/Go's settings and callbacks
//	session.go   one firm's subscriptions, open requests and outgoing messages
//	list.go      SecurityListRequest
//	request.go   SecurityDefinitionRequest
package gateway

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/edge/progress"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/rules"
)

// checkpointEvery bounds the updates that are sent twice after a crash.
const checkpointEvery = 2 * time.Second

// Flags are the gateway's own options.
type Flags struct {
	DataDir      string `required:"" placeholder:"DIR" help:"Folder for the sessions' sequence numbers, messages and subscriptions. It must outlive a restart."`
	Addr         string `group:"FIX" name:"fix-addr" default:"127.0.0.1:9878" placeholder:"HOST:PORT" help:"Where to accept FIX connections (default: ${default})."`
	CompID       string `group:"FIX" name:"fix-comp-id" default:"STRIKELINE" placeholder:"NAME" help:"The gateway's SenderCompID (default: ${default})."`
	SessionsFile string `group:"FIX" name:"fix-sessions-file" required:"" placeholder:"FILE" help:"File with a line of COMPID PASSWORD for each firm. Passwords are read at each logon."`
	CertFile     string `group:"FIX" name:"fix-tls-cert-file" placeholder:"FILE" help:"PEM certificate, which turns TLS on. It is read at each handshake."`
	KeyFile      string `group:"FIX" name:"fix-tls-key-file" placeholder:"FILE" help:"PEM key of that certificate."`
	ClientCAFile string `group:"FIX" name:"fix-tls-client-ca-file" placeholder:"FILE" help:"PEM certificates of the authorities that must have signed each firm's own."`
}

// Config is all that a gateway needs.
type Config struct {
	Flags
	Kafka cluster.Flags
	// Rules specify the series that edition 1 listed.
	Rules   *rules.Rulebook
	Monitor *progress.Monitor
	Log     zerolog.Logger
}

type gateway struct {
	Config
	life context.Context
	// fail ends the run with an error that a person must put right.
	fail     context.CancelCauseFunc
	client   *client.Client
	sessions map[string]*session

	// mu orders each list with the updates around it.
	mu       sync.Mutex
	listings *listings

	loggedOn      *prometheus.GaugeVec
	refusedLogons prometheus.Counter
}

// Run serves until ctx ends, and then logs the sessions out and returns nil.
func Run(ctx context.Context, config Config) error {
	life, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	g := &gateway{Config: config, life: life, fail: fail, sessions: map[string]*session{}}
	err := g.run()
	if life.Err() != nil {
		err = context.Cause(life)
	}
	if ctx.Err() != nil && errors.Is(err, context.Cause(ctx)) {
		return nil
	}
	return err
}

func (g *gateway) run() error {
	passwords, err := readPasswords(g.SessionsFile)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(g.DataDir, 0o700); err != nil {
		return fmt.Errorf("--data-dir: %w", err)
	}
	lock, err := pebble.LockDirectory(g.DataDir, vfs.Default)
	if err != nil {
		return fmt.Errorf("--data-dir %s cannot be locked; is another gateway, or a processor, using it? %w", g.DataDir, err)
	}
	defer lock.Close()
	door, err := g.openDoor()
	if err != nil {
		return err
	}
	defer door.Close()
	kafka, err := g.Kafka.Connect(g.life)
	if err != nil {
		return err
	}
	defer kafka.Close()
	if g.client, err = client.New(client.Config{TopicPrefix: g.Kafka.Topics().Prefix, Kafka: kafka.Opts()}); err != nil {
		return err
	}
	defer g.client.Close()
	mark, err := g.openListings(kafka)
	if err != nil {
		return err
	}
	for firm := range passwords {
		if g.sessions[firm], err = g.openSession(firm); err != nil {
			return err
		}
	}
	g.registerMetrics()
	engine, engineAddr, err := g.startEngine()
	if err != nil {
		return err
	}

	g.Monitor.Reached(mark) // It must be ready by the time that it says so.
	var workers, senders sync.WaitGroup
	for _, s := range g.sessions {
		senders.Go(s.deliver)
		workers.Go(func() { g.serveRequests(s) })
	}
	workers.Go(func() { g.Monitor.Watch(g.life, kafka, mark.Topic) })
	workers.Go(func() { g.admit(door, engineAddr) })
	g.Log.Info().Str("addr", door.Addr().String()).Int("sessions", len(g.sessions)).Bool("tls", g.CertFile != "").Msg("accepting FIX connections")

	g.fail(g.follow(kafka, mark))
	_ = door.Close()
	workers.Wait()
	for _, s := range g.sessions {
		s.outbox.close()
	}
	senders.Wait()
	engine.Stop()
	return nil
}

// follow announces each event, until the gateway's life ends.
func (g *gateway) follow(kafka *kgo.Client, mark *topicread.Bookmark) error {
	reader, err := topicread.NewReader(kafka.Opts(), mark)
	if err != nil {
		return err
	}
	defer reader.Close()
	var saved time.Time
	var saving <-chan struct{}
	for unsaved := false; ; {
		records, err := reader.PollWithin(g.life, checkpointEvery)
		switch {
		case g.life.Err() != nil:
			await(saving)
			if unsaved {
				await(g.checkpoint(mark))
			}
			return nil
		case errors.Is(err, topicread.ErrQuiet):
		case err != nil:
			return g.explainGap(err)
		default:
			for record := range records {
				if err := g.announce(record); err != nil {
					return g.explainGap(err)
				}
			}
			unsaved = true
			g.Monitor.Reached(mark)
		}
		if unsaved && time.Since(saved) >= checkpointEvery && isDone(saving) {
			saving, saved, unsaved = g.checkpoint(mark), time.Now(), false
		}
	}
}

func await(done <-chan struct{}) {
	if done != nil {
		<-done
	}
}

func isDone(done <-chan struct{}) bool {
	select {
	case <-done:
		return true
	default:
		return done == nil
	}
}

func (g *gateway) announce(record *kgo.Record) error {
	event, err := topicread.ParseEvent(record)
	if err != nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	action, options, err := g.listings.apply(event)
	if len(options) > 0 {
		for _, s := range g.sessions {
			s.update(action, options)
		}
	}
	return err
}

// checkpoint saves the listings once every session has stored the updates that lead up to them.
func (g *gateway) checkpoint(mark *topicread.Bookmark) <-chan struct{} {
	encoded := g.listings.encode(mark) // Only this goroutine changes them.
	var barriers []<-chan bool
	for _, s := range g.sessions {
		barriers = append(barriers, s.outbox.add(func() error { return nil }))
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		for _, stored := range barriers {
			if !<-stored {
				return
			}
		}
		if err := replaceFile(g.listingsFile(), encoded); err != nil {
			g.Log.Error().Err(err).Msg("cannot save the listings, so a restart will send updates again")
		}
	}()
	return done
}

func (g *gateway) registerMetrics() {
	g.loggedOn = prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: "strikeline_gateway_logged_on", Help: "1 while the session is logged on."}, []string{"session"})
	g.refusedLogons = prometheus.NewCounter(prometheus.CounterOpts{Name: "strikeline_gateway_refused_logons_total", Help: "Logons with a wrong name or password."})
	g.Monitor.Registry.MustRegister(g.loggedOn, g.refusedLogons)
	for firm, s := range g.sessions {
		g.loggedOn.WithLabelValues(firm)
		gauge := func(name, help string, count func() int) {
			options := prometheus.GaugeOpts{Name: "strikeline_gateway_" + name, Help: help, ConstLabels: prometheus.Labels{"session": firm}}
			g.Monitor.Registry.MustRegister(prometheus.NewGaugeFunc(options, func() float64 { return float64(count()) }))
		}
		gauge("queued_updates", "Updates and replies that wait to be stored and sent.", s.outbox.length)
		gauge("open_requests", "Requests for strikes that wait for a processor's answer.", s.openRequests)
	}
}
