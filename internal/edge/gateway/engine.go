package gateway

import (
	"fmt"
	"net"
	"path/filepath"
	"regexp"

	"github.com/quickfixgo/quickfix"
	"github.com/quickfixgo/quickfix/config"
	"github.com/quickfixgo/quickfix/store/file"
	"github.com/rs/zerolog"

	"github.com/strikeline/strikeline/internal/edge/fix"
)

// startEngine starts QuickFIX/Go on a free port of loopback. It keeps the
// sequence numbers and every message sent, and so answers a ResendRequest itself.
func (g *gateway) startEngine() (engine *quickfix.Acceptor, addr string, err error) {
	if !legalCompID.MatchString(g.CompID) {
		return nil, "", fmt.Errorf("--fix-comp-id %q must be at most 64 letters, digits, dots, dashes and underscores", g.CompID)
	}
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, "", err
	}
	addr = probe.Addr().String()
	host, port, _ := net.SplitHostPort(addr)
	settings := quickfix.NewSettings()
	for key, value := range map[string]string{
		config.BeginString: fix.Version, config.SenderCompID: g.CompID,
		config.SocketAcceptHost: host, config.SocketAcceptPort: port,
		config.FileStorePath: filepath.Join(g.DataDir, "messages"),
	} {
		settings.GlobalSettings().Set(key, value)
	}
	for firm := range g.sessions {
		own := quickfix.NewSessionSettings()
		own.Set(config.TargetCompID, firm)
		if _, err = settings.AddSession(own); err != nil {
			break
		}
	}
	if err == nil {
		engine, err = quickfix.NewAcceptor(application{g}, file.NewStoreFactory(settings), settings, engineLog{g.Log})
	}
	if _ = probe.Close(); err == nil {
		err = engine.Start()
	}
	if err != nil {
		return nil, "", fmt.Errorf("start the FIX engine: %w", err)
	}
	return engine, addr, nil
}

// application is the gateway as QuickFIX/Go calls it, on each session's own goroutine.
type application struct{ *gateway }

func (application) OnCreate(quickfix.SessionID)                       {}
func (application) ToAdmin(*quickfix.Message, quickfix.SessionID)     {}
func (application) ToApp(*quickfix.Message, quickfix.SessionID) error { return nil }

func (a application) OnLogon(id quickfix.SessionID) {
	a.loggedOn.WithLabelValues(id.TargetCompID).Set(1)
}

func (a application) OnLogout(id quickfix.SessionID) {
	a.loggedOn.WithLabelValues(id.TargetCompID).Set(0)
}

// FromAdmin checks a logon again, since any local process can go around the door.
func (a application) FromAdmin(message *quickfix.Message, id quickfix.SessionID) quickfix.MessageRejectError {
	if !message.IsMsgTypeOf(fix.Logon) {
		return nil
	}
	if a.checkLogon(message) != nil {
		return quickfix.ValueIsIncorrect(fix.Password)
	}
	// A reset throws away the updates that the firm has missed, so what it knows can no longer be kept up to date.
	if field(&message.Body.FieldMap, fix.ResetSeqNumFlag) == "Y" {
		a.sessions[id.TargetCompID].change(func(kept *commitments) { kept.Subscriptions = nil })
	}
	return nil
}

// FromApp returns only when a request is answered or stored, as QuickFIX/Go then counts it as received.
func (a application) FromApp(message *quickfix.Message, id quickfix.SessionID) quickfix.MessageRejectError {
	var handle func(s *session, requestID string, fields *quickfix.FieldMap)
	var needed quickfix.Tag
	switch {
	case message.IsMsgTypeOf(fix.SecurityListRequest):
		handle, needed = a.takeListRequest, fix.SecurityListRequestType
	case message.IsMsgTypeOf(fix.SecurityDefinitionRequest):
		handle, needed = a.takeDefinitionRequest, fix.SecurityRequestType
	case message.IsMsgTypeOf("j"): // To reject a reject would never end.
		a.Log.Warn().Str("session", id.TargetCompID).Str("text", field(&message.Body.FieldMap, fix.Text)).Msg("the firm rejected a message")
		return nil
	default:
		return quickfix.UnsupportedMessageType()
	}
	fields := &message.Body.FieldMap
	for _, tag := range []quickfix.Tag{fix.SecurityReqID, needed} {
		if field(fields, tag) == "" {
			return quickfix.RequiredTagMissing(tag)
		}
	}
	handle(a.sessions[id.TargetCompID], field(fields, fix.SecurityReqID), fields)
	return nil
}

// field is empty if the tag is absent.
func field(fields *quickfix.FieldMap, tag quickfix.Tag) string {
	text, _ := fields.GetString(tag)
	return text
}

// engineLog takes QuickFIX/Go's events. Some quote a message, which may hold a password.
type engineLog struct{ log zerolog.Logger }

var passwordField = regexp.MustCompile(`\b(554|925)=[^\x01]*`)

func (l engineLog) Create() (quickfix.Log, error) { return l, nil }

func (l engineLog) CreateSessionLog(id quickfix.SessionID) (quickfix.Log, error) {
	return engineLog{l.log.With().Str("session", id.TargetCompID).Logger()}, nil
}

func (engineLog) OnIncoming([]byte) {}
func (engineLog) OnOutgoing([]byte) {}

func (l engineLog) OnEventf(format string, args ...any) { l.OnEvent(fmt.Sprintf(format, args...)) }

func (l engineLog) OnEvent(text string) {
	level := zerolog.InfoLevel
	if resent.MatchString(text) {
		level = zerolog.DebugLevel
	}
	l.log.WithLevel(level).Str("event", fmt.Sprintf("%.300s", passwordField.ReplaceAllString(text, "$1=hidden"))).Msg("FIX")
}

// resent matches what is said once for each message of a resend.
var resent = regexp.MustCompile(`^Resending Message`)
