//go:build kafka

package securitytest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

// hurried is the one client whose tokens last only seconds.
const hurried = "hurried"

// A provider is an OAuth identity provider, whose tokens the broker checks by their signature.
type provider struct {
	*httptest.Server
	key *ecdsa.PrivateKey
	// hurriedTokens counts those issued to that client.
	hurriedTokens atomic.Int32
}

var encode = base64.RawURLEncoding.EncodeToString

func newProvider(t *testing.T) *provider {
	p := &provider{key: must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)}
	point := must(p.key.PublicKey.Bytes())(t)
	routes := http.NewServeMux()
	routes.HandleFunc("GET /keys", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys":[{"kid":"1","kty":"EC","crv":"P-256","x":%q,"y":%q}]}`, encode(point[1:33]), encode(point[33:]))
	})
	routes.HandleFunc("POST /token", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		client, secret, _ := r.BasicAuth()
		if secret != password || r.FormValue("grant_type") != "client_credentials" {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error":"invalid_client"}`)
			return
		}
		lifetime := time.Hour
		if client == hurried {
			lifetime = 8 * time.Second
			p.hurriedTokens.Add(1)
		}
		fmt.Fprintf(w, `{"access_token":%q,"expires_in":%.0f}`, p.token(client, "kafka", lifetime), lifetime.Seconds())
	})
	p.Server = httptest.NewServer(routes)
	t.Cleanup(p.Close)
	return p
}

// tokenHeader starts every token, and so shows one that is printed.
var tokenHeader = encode([]byte(`{"alg":"ES256","kid":"1"}`))

func (p *provider) token(user, audience string, lifetime time.Duration) string {
	now := time.Now()
	text := tokenHeader + "." + encode(fmt.Appendf(nil, `{"iss":"tests","aud":%q,"sub":%q,"iat":%d,"exp":%d}`,
		audience, user, now.Add(-2*time.Hour).Unix(), now.Add(lifetime).Unix()))
	digest := sha256.Sum256([]byte(text))
	r, s, _ := ecdsa.Sign(rand.Reader, p.key, digest[:])
	return text + "." + encode(append(r.FillBytes(make([]byte, 32)), s.FillBytes(make([]byte, 32))...))
}

func (p *provider) brokerProperties() map[string]string {
	const listener, oauth = "listener.name.oauth.", "org.apache.kafka.common.security.oauthbearer."
	return map[string]string{
		listener + "sasl.enabled.mechanisms":                        "OAUTHBEARER",
		listener + "oauthbearer.sasl.jaas.config":                   oauth + "OAuthBearerLoginModule required;",
		listener + "oauthbearer.sasl.server.callback.handler.class": oauth + "OAuthBearerValidatorCallbackHandler",
		// With this set, a connection lasts no longer than its token.
		listener + "oauthbearer.connections.max.reauth.ms": "3600000",
		"sasl.oauthbearer.jwks.endpoint.url":               p.URL + "/keys",
		"sasl.oauthbearer.expected.issuer":                 "tests",
		"sasl.oauthbearer.expected.audience":               "kafka",
	}
}

func (s *site) onOAuth(flags ...string) []string {
	return s.on("OAUTH", append(flags, "--tls-ca-file", s.authority.file, "--sasl-mechanism", "OAUTHBEARER")...)
}

func (s *site) byClientCredentials(_ *testing.T, user string) []string {
	return s.onOAuth("--sasl-token-url", s.provider.URL+"/token", "--sasl-username", user, "--sasl-password-file", s.passwordFile,
		"--sasl-extensions", "logicalCluster=lkc-1,identityPoolId=pool-1")
}

func (s *site) byTokenFile(t *testing.T, token string) []string {
	file := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(file, []byte(token+"\n"), 0o600))
	return s.onOAuth("--sasl-token-file", file)
}

// tryExpiringTokens has a processor answer long after its first tokens have expired.
func (s *site) tryExpiringTokens(t *testing.T) {
	topics := s.waitingDeployment(t, "expiring")
	s.allow(t, topics, hurried, s.roles["processor"])
	s.allow(t, topics, "filer", s.roles["requester"])
	flags := append(s.byClientCredentials(t, hurried), "--topic-prefix", topics.Prefix)
	running := s.start(t, "processor run --http-addr off --data-dir "+t.TempDir(), flags)
	processortest.Await(t, "three renewals", func() bool { return s.provider.hurriedTokens.Load() > 3 || !running.Running() })

	asFiler := append(s.byTokenFile(t, s.provider.token("filer", "kafka", time.Hour)), "--topic-prefix", topics.Prefix)
	s.succeed(t, "processor request OZC-2022-03 1200", asFiler, `"status":"added"`)
	wantNoSecret(t, running.LogTail(1000))
	t.Logf("the processor's log:\n%s", running.LogTail(10))
}

func (s *site) tryWrongTokens(t *testing.T) {
	for name, test := range map[string]struct {
		flags  []string
		advice string
	}{
		"an expired token":   {s.byTokenFile(t, s.provider.token("consumer", "kafka", -time.Hour)), "has not expired"},
		"another audience":   {s.byTokenFile(t, s.provider.token("consumer", "mail", time.Hour)), "audience"},
		"another's provider": {s.byTokenFile(t, newProvider(t).token("consumer", "kafka", time.Hour)), "issuer"},
		"a wrong secret": {
			s.onOAuth("--sasl-token-url", s.provider.URL+"/token", "--sasl-username", "consumer", "--sasl-password", password+"x"), "401 invalid_client",
		},
	} {
		s.wantAdvice(t, name, test.flags, test.advice)
	}
}
