package gateway

import (
	"bufio"
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"regexp"
	"strconv"
	"time"

	"github.com/quickfixgo/quickfix"
	"golang.org/x/net/netutil"

	"github.com/strikeline/strikeline/internal/edge/fix"
	"github.com/strikeline/strikeline/internal/live/cluster"
)

// QuickFIX/Go waits for ever for a logon or a slow reader, and buffers a message of
// any size. So it listens on loopback only, and the door passes it what keeps to these limits.
const (
	maxConnections = 1000
	maxBodyBytes   = 8 << 10
	logonTimeout   = 10 * time.Second
	writeTimeout   = 30 * time.Second
)

func (g *gateway) openDoor() (net.Listener, error) {
	security, err := g.tlsConfig()
	if err != nil {
		return nil, err
	}
	door, err := net.Listen("tcp", g.Addr)
	if err != nil {
		return nil, fmt.Errorf("--fix-addr: %w", err)
	}
	if door = netutil.LimitListener(door, maxConnections); security != nil {
		return tls.NewListener(door, security), nil
	}
	if !door.Addr().(*net.TCPAddr).IP.IsLoopback() {
		g.Log.Warn().Msg("FIX passwords will cross the network unencrypted; give --fix-tls-cert-file and --fix-tls-key-file")
	}
	return door, nil
}

func (f Flags) tlsConfig() (*tls.Config, error) {
	if f.CertFile == "" && f.KeyFile == "" && f.ClientCAFile == "" {
		return nil, nil
	}
	// QuickFIX/J 2 hangs on the session ticket of TLS 1.3.
	config := &tls.Config{MinVersion: tls.VersionTLS12, SessionTicketsDisabled: true, GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
		certificate, err := tls.LoadX509KeyPair(f.CertFile, f.KeyFile)
		return &certificate, err
	}}
	if _, err := config.GetCertificate(nil); err != nil {
		return nil, fmt.Errorf("TLS needs --fix-tls-cert-file and --fix-tls-key-file, a PEM certificate and its unencrypted key: %w", err)
	}
	if f.ClientCAFile != "" {
		signers, err := cluster.ReadAuthorities("--fix-tls-client-ca-file", f.ClientCAFile)
		if err != nil {
			return nil, err
		}
		config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, signers
	}
	return config, nil
}

// admit accepts connections until the door is closed.
func (g *gateway) admit(door net.Listener, engineAddr string) {
	for {
		firm, err := door.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil {
			g.Log.Warn().Err(err).Msg("cannot accept a connection")
			time.Sleep(time.Second)
			continue
		}
		go func() {
			defer firm.Close()
			if err := g.relay(firm, engineAddr); err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, net.ErrClosed) {
				g.Log.Warn().Err(err).Stringer("from", firm.RemoteAddr()).Msg("closed a connection")
			}
		}()
	}
}

// relay sends no Logout for a refused logon, as that would use up a sequence number of the firm that it names.
func (g *gateway) relay(firm net.Conn, engineAddr string) error {
	in := bufio.NewReader(firm)
	_ = firm.SetDeadline(time.Now().Add(logonTimeout))
	message, err := readMessage(in)
	if err != nil {
		return err
	}
	parsed, err := parse(message)
	if err == nil {
		err = g.checkLogon(parsed)
	}
	if err != nil {
		g.refusedLogons.Inc()
		return fmt.Errorf("refused a logon: %w", err)
	}
	_ = firm.SetDeadline(time.Time{})

	engine, err := net.Dial("tcp", engineAddr)
	if err != nil {
		return err
	}
	defer engine.Close()
	go func() {
		if err := copySealed(patientWriter{firm}, engine); errors.Is(err, os.ErrDeadlineExceeded) {
			g.Log.Warn().Stringer("from", firm.RemoteAddr()).Msgf("closed a connection that read nothing for %s", writeTimeout)
		}
		_ = errors.Join(engine.Close(), firm.Close())
	}()
	for {
		// One that comes while the gateway stops is left for the firm to resend, as it could get no reply.
		if g.life.Err() == nil || parsed.IsMsgTypeOf(fix.Logout) {
			if _, err := engine.Write(message); err != nil {
				return err
			}
		}
		if message, err = readMessage(in); err != nil {
			return err
		}
		if parsed, err = parse(message); err != nil {
			return err
		}
	}
}

// parse gives an error of its own, as the parser's would quote the password. The parser can panic on a message that is cut short.
func parse(text []byte) (message *quickfix.Message, err error) {
	garbled := errors.New("the message is garbled")
	defer func() {
		if recover() != nil {
			err = garbled
		}
	}()
	if message = quickfix.NewMessage(); quickfix.ParseMessage(message, bytes.NewBuffer(text)) != nil {
		return nil, garbled
	}
	return message, nil
}

var messageStart = regexp.MustCompile(`^8=FIX[T.0-9]{1,8}\x019=(\d{1,9})\x01`)

// readMessage reads one message, going by its BodyLength.
func readMessage(in *bufio.Reader) ([]byte, error) {
	const shortest, trailer = 28, len("10=000\x01")
	head, err := in.Peek(shortest)
	if err != nil {
		return nil, err
	}
	match := messageStart.FindSubmatch(head)
	if match == nil {
		return nil, errors.New("it did not send FIX; does only one side use TLS?")
	}
	length, _ := strconv.Atoi(string(match[1])) // They are digits.
	if length > maxBodyBytes {
		return nil, fmt.Errorf("a message has %d bytes, and the limit is %d", length, maxBodyBytes)
	}
	message := make([]byte, len(match[0])+length+trailer)
	if _, err := io.ReadFull(in, message); err != nil {
		return nil, err
	}
	if !bytes.HasPrefix(message[len(message)-trailer-1:], []byte("\x0110=")) {
		return nil, errors.New("a message's BodyLength (9) is wrong")
	}
	return message, nil
}

// copySealed gives each message its right BodyLength and CheckSum. In a message that it
// resends, QuickFIX/Go 0.9.10 counts only one entry of each repeating group.
func copySealed(to io.Writer, from io.Reader) error {
	in := bufio.NewReader(from)
	var body, sealed []byte
	for {
		field, err := in.ReadBytes(1)
		switch tag, _, _ := bytes.Cut(field, []byte("=")); {
		case err != nil:
			return err
		case string(tag) == "8" || string(tag) == "9":
		case string(tag) != "10":
			body = append(body, field...)
		default:
			sealed = append(fmt.Appendf(sealed[:0], "8=%s\x019=%d\x01", fix.Version, len(body)), body...)
			var sum byte
			for _, b := range sealed {
				sum += b
			}
			sealed, body = fmt.Appendf(sealed, "10=%03d\x01", sum), body[:0]
			if _, err := to.Write(sealed); err != nil {
				return err
			}
		}
	}
}

type patientWriter struct{ net.Conn }

func (w patientWriter) Write(b []byte) (int, error) {
	_ = w.SetWriteDeadline(time.Now().Add(writeTimeout))
	return w.Conn.Write(b)
}
