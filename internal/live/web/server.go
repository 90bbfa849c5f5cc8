// Package web is a processor's HTTP side: the API under /v1, the built-in page,
// and /metrics, /healthz and /readyz.
//
// It reads Kafka as any consumer would, and never the processor's own
// memory. So every instance answers for every series, and the
// page goes on working while the loop is stuck.
package web

import (
	"context"
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/net/netutil"

	"github.com/strikeline/strikeline/internal/edge/registry"
	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/lag"
	"github.com/strikeline/strikeline/internal/live/metrics"
	"github.com/strikeline/strikeline/internal/ops/history"
	"github.com/strikeline/strikeline/internal/ops/preopen"
	"github.com/strikeline/strikeline/internal/topicread"
	"github.com/strikeline/strikeline/pkg/client"
	"github.com/strikeline/strikeline/pkg/rules"
)

// Config is what a server shows, and to whom.
type Config struct {
	// Addr is the HOST:PORT to listen on.
	Addr string
	// Token and FirmsFile guard strike requests. With neither, they are taken on
	// loopback only.
	Token Token
	// FirmsFile has a line of NAME TOKEN for each firm, and is read at each use.
	FirmsFile string
	// AllowedHosts are the names, besides localhost and IP addresses, that the
	// server may be called by. "*.example.com" stands for any name below it.
	AllowedHosts []string

	Kafka cluster.Flags
	// Rules hold until [Server.UseRules].
	Rules *rules.Rulebook
	// Inputs reads those of the feed that came in Avro.
	Inputs   *registry.Inputs
	Metrics  *metrics.Metrics
	Instance string
	Release  string
	Log      zerolog.Logger
	// Simulated is set where the trade dates do not follow the clock, as in the demo.
	Simulated bool
}

// Server is a running HTTP server, with the Kafka readers behind it.
type Server struct {
	config   Config
	rules    atomic.Pointer[rules.Rulebook]
	limits   limits
	url      string
	loopback bool
	started  time.Time
	cameUp   atomic.Bool // a status has found it ready, with its lag measured
	hosts    hostList

	kafka     *client.Client
	reader    *kgo.Client // for what package client does not read
	lag       *lag.Monitor
	preopen   *preopen.Latest
	market    *liveMarket
	rejects   *rejectLog
	answers   *answerLog
	histories history.Recent

	callers      *rates[netip.Addr]
	requests     *rates[caller]
	streams      chan struct{} // one element per open stream
	historyReads chan struct{} // and per history that is being read

	http    *http.Server
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start listens and serves until [Server.Close]. It does not wait for Kafka or
// for the topics: until they are there, the routes that need them say so.
func Start(config Config) (*Server, error) {
	listener, err := net.Listen("tcp", config.Addr)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another --http-addr, or switch it off with --http-addr off", err)
	}
	s, err := serve(listener, config, defaultLimits)
	if err != nil {
		_ = listener.Close()
	}
	return s, err
}

func serve(listener net.Listener, config Config, limits limits) (*Server, error) {
	if err := config.checkTokens(); err != nil {
		return nil, err
	}
	hosts, err := newHostList(config.Addr, config.AllowedHosts)
	if err != nil {
		return nil, err
	}
	options, err := config.Kafka.Options()
	if err != nil {
		return nil, err
	}
	addr := listener.Addr().(*net.TCPAddr)
	s := &Server{
		config: config, limits: limits, hosts: hosts,
		url:          browserURL(*addr),
		loopback:     addr.IP.IsLoopback(),
		market:       newLiveMarket(limits.keptEvents),
		rejects:      &rejectLog{topicTail: newTopicTail()},
		answers:      newAnswerLog(),
		started:      time.Now(),
		callers:      newRates[netip.Addr](limits.callRate, limits.callBurst),
		requests:     newRates[caller](limits.requestRate, limits.requestBurst),
		streams:      make(chan struct{}, limits.streams),
		historyReads: make(chan struct{}, limits.historyReads),
	}
	s.UseRules(config.Rules)
	topics := config.Kafka.Topics()
	reading := append(slices.Clip(options), kgo.FetchMaxBytes(fetchBytes))
	if s.reader, err = kgo.NewClient(reading...); err != nil {
		return nil, err
	}
	if s.kafka, err = client.New(client.Config{TopicPrefix: topics.Prefix, Kafka: options}); err != nil {
		s.reader.Close()
		return nil, err
	}
	s.lag, err = lag.New(lag.OfProcessors(options, topics))
	if err != nil {
		s.kafka.Close()
		s.reader.Close()
		return nil, err
	}
	config.Metrics.Register(s.lag)
	s.preopen = preopen.NewLatest(preopen.NewWatch(s.reader, topics, s.config.Inputs), s.lag.Current)
	config.Metrics.Register(preopen.Collector{Latest: s.preopen, Options: s.preopenOptions})

	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.http = &http.Server{
		Handler:           s.routes(),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: limits.readTime,
		ReadTimeout:       limits.readTime,
		WriteTimeout:      limits.writeTime,
		IdleTimeout:       limits.idleTime,
		ConnState:         newConnections(limits.connections).track,
		MaxHeaderBytes:    limits.headerBytes,
		ErrorLog:          stdlog.New(config.Log.With().Str(zerolog.LevelFieldName, "warn").Logger(), "", 0),
	}
	s.running.Go(func() { s.lag.Run(ctx) })
	s.running.Go(func() { s.preopen.Run(ctx) })
	s.readOnceWanted(ctx, s.market.wanted, "chains", func() error { return s.market.follow(ctx, reading, topics) })
	s.readOnceWanted(ctx, s.answers.wanted, "answers", func() error {
		return s.answers.follow(ctx, reading, topics.Answers, answersBack, s.answers.keep)
	})
	s.running.Go(func() {
		// Each reject may be followed by a commit marker, which takes an offset too.
		keepReading(ctx, config.Log, "rejects", func() error { return s.rejects.follow(ctx, reading, topics.Rejects, 2*keptRejects, s.rejects.keep) })
	})
	s.running.Go(func() {
		if err := s.http.Serve(netutil.LimitListener(listener, limits.connections)); !errors.Is(err, http.ErrServerClosed) {
			config.Log.Error().Err(err).Msg("the HTTP server stopped")
		}
	})
	return s, nil
}

// UseRules gives the rulebook by which products and series are named from now on.
func (s *Server) UseRules(rulebook *rules.Rulebook) { s.rules.Store(rulebook) }

// URL returns the page's address, as a browser on this machine would reach it.
func (s *Server) URL() string { return s.url }

func browserURL(addr net.TCPAddr) string {
	if addr.IP.IsUnspecified() {
		addr.IP = net.IPv4(127, 0, 0, 1)
	}
	return "http://" + addr.String()
}

// Close ends the streams, gives other responses a moment to finish, and stops.
func (s *Server) Close() {
	s.stop()
	ctx, cancel := context.WithTimeout(context.Background(), 500*time.Millisecond)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
	s.running.Wait()
	s.lag.Close()
	s.kafka.Close()
	s.reader.Close()
}

func (s *Server) readOnceWanted(ctx context.Context, wanted <-chan struct{}, what string, read func() error) {
	s.running.Go(func() {
		select {
		case <-wanted:
			keepReading(ctx, s.config.Log, what, read)
		case <-ctx.Done():
		}
	})
}

// keepReading runs read again whenever it fails, until ctx ends. Early failures
// are not worth a warning: the processor may still be creating the topics.
func keepReading(ctx context.Context, log zerolog.Logger, what string, read func() error) {
	const shortest, longest = 100 * time.Millisecond, 5 * time.Second
	warned := ""
	for pause := shortest; ; pause = min(2*pause, longest) {
		began := time.Now()
		err := read()
		if ctx.Err() != nil {
			return
		}
		if (pause == longest || errors.Is(err, client.ErrGap) || errors.As(err, new(topicread.GapError))) && err.Error() != warned {
			log.Warn().Err(err).Msgf("the HTTP API cannot read the %s, and will try again", what)
			warned = err.Error()
		}
		if time.Since(began) > time.Minute {
			pause = shortest
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}
