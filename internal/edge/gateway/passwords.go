package gateway

import (
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"

	"github.com/quickfixgo/quickfix"

	"github.com/strikeline/strikeline/internal/edge/fix"
)

const (
	minPassword  = 16
	maxHeartbeat = 3600
)

// A CompID is also part of a file's name.
var legalCompID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// readPasswords returns each firm's. A firm has two while it changes from one to
// the other. No error quotes a line, as its words may be the wrong way round.
func readPasswords(path string) (map[string][]string, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("--fix-sessions-file: %w", err)
	}
	passwords := map[string][]string{}
	for i, line := range strings.Split(strings.TrimPrefix(string(text), "\uFEFF"), "\n") {
		switch words := strings.Fields(line); {
		case len(words) == 0 || strings.HasPrefix(words[0], "#"):
		case len(words) != 2 && (len(words) < 2 || !strings.HasPrefix(words[2], "#")):
			return nil, fmt.Errorf("%s:%d: a line is a firm's CompID, a space and its password", path, i+1)
		case !legalCompID.MatchString(words[0]):
			return nil, fmt.Errorf("%s:%d: a CompID has at most 64 letters, digits, dots, dashes and underscores", path, i+1)
		case len(words[1]) < minPassword:
			return nil, fmt.Errorf("%s:%d: a password needs at least %d characters; `openssl rand -hex 16` makes one", path, i+1, minPassword)
		default:
			passwords[words[0]] = append(passwords[words[0]], words[1])
		}
	}
	if len(passwords) == 0 {
		return nil, fmt.Errorf("%s names no firm; write a line of COMPID PASSWORD for each", path)
	}
	return passwords, nil
}

// checkLogon says, for the log, why a logon is refused.
func (g *gateway) checkLogon(logon *quickfix.Message) error {
	header := func(tag quickfix.Tag) string { return field(&logon.Header.FieldMap, tag) }
	firm := header(fix.SenderCompID)
	heartbeat, _ := logon.Body.GetInt(fix.HeartBtInt)
	passwords, err := readPasswords(g.SessionsFile)
	switch {
	case err != nil:
		return err
	case header(fix.MsgType) != fix.Logon:
		return errors.New("the first message is not a Logon")
	case header(fix.BeginString) != fix.Version:
		return fmt.Errorf("it speaks %.20q, and the gateway %s", header(fix.BeginString), fix.Version)
	case header(fix.TargetCompID) != g.CompID:
		return fmt.Errorf("its TargetCompID is %.70q, and the gateway is %s", header(fix.TargetCompID), g.CompID)
	case heartbeat < 1 || heartbeat > maxHeartbeat:
		return fmt.Errorf("its HeartBtInt (108) must be 1 to %d seconds", maxHeartbeat)
	case passwords[firm] == nil:
		return fmt.Errorf("%.70q is not in %s", firm, g.SessionsFile)
	case g.sessions[firm] == nil:
		return fmt.Errorf("%s is new in %s; restart the gateway to give it a session", firm, g.SessionsFile)
	}
	given := sha256.Sum256([]byte(field(&logon.Body.FieldMap, fix.Password)))
	for _, password := range passwords[firm] {
		if right := sha256.Sum256([]byte(password)); subtle.ConstantTimeCompare(given[:], right[:]) == 1 {
			return nil
		}
	}
	return fmt.Errorf("the Password (554) of %s is wrong or missing", firm)
}
