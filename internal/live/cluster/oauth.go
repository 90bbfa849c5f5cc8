package cluster

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"
)

const (
	// credentialsTimeout is under the default --connect-timeout, so that a silent
	// provider is not mistaken for a silent broker.
	credentialsTimeout = 5 * time.Second
	// unstatedLifetime is assumed of a token that comes with no expires_in.
	unstatedLifetime = time.Minute
	renewalRetry     = time.Second
)

// The grammars of RFC 6750 and RFC 7628. Anything else would break the login message apart.
var (
	tokenPattern     = regexp.MustCompile(`^[\w.~+/-]+=*$`)
	extensionPattern = regexp.MustCompile(`^[A-Za-z]+=[ -~]+$`)
)

func (f Flags) validateOAuth() error {
	for _, extension := range f.SASLExtensions {
		if !extensionPattern.MatchString(extension) || strings.HasPrefix(extension, "auth=") {
			return errors.New("--sasl-extensions takes NAME=VALUE, such as logicalCluster=lkc-123, with only letters in the name")
		}
	}
	switch {
	case (f.SASLTokenFile == "") == (f.SASLTokenURL == ""):
		return errors.New("OAUTHBEARER needs either --sasl-token-file or --sasl-token-url")
	case f.SASLTokenFile != "" && (f.hasUser() || f.SASLScope != ""):
		return errors.New("--sasl-token-file is the whole login: drop the SASL user, password and scope")
	case f.SASLTokenFile != "":
		return nil
	}
	// The address is not quoted, as it may hold a password.
	address, err := url.Parse(f.SASLTokenURL)
	if err != nil || address.Host == "" || address.User != nil || address.Scheme != "https" && (address.Scheme != "http" || !isLoopback(address.Hostname())) {
		return errors.New("--sasl-token-url must be an https:// address with no user in it, since the client's secret is sent there")
	}
	return f.validateUser("--sasl-token-url")
}

func isLoopback(host string) bool {
	address, _ := netip.ParseAddr(host)
	return host == "localhost" || address.IsLoopback()
}

func (f Flags) oauthMechanism() (sasl.Mechanism, error) {
	token, err := f.tokenSource()
	if err != nil {
		return nil, err
	}
	extensions := make(map[string]string)
	for _, extension := range f.SASLExtensions {
		name, value, _ := strings.Cut(extension, "=")
		extensions[name] = value
	}
	return oauth.Oauth(func(ctx context.Context) (oauth.Auth, error) {
		bearer, err := token(ctx)
		return oauth.Auth{Token: bearer, Extensions: extensions}, err
	}), nil
}

func (f Flags) tokenSource() (func(context.Context) (string, error), error) {
	if f.SASLTokenFile != "" {
		_, err := f.tokenFromFile(context.Background())
		return f.tokenFromFile, err
	}
	if _, err := f.password(); err != nil {
		return nil, err
	}
	provider, err := newTokenProvider(f)
	return provider.token, err
}

// tokenFromFile reads the file at each login, so that whoever writes it can renew the token.
func (f Flags) tokenFromFile(context.Context) (string, error) {
	text, err := ReadSecret("--sasl-token-file", f.SASLTokenFile)
	if text = strings.TrimSpace(text); err == nil && !tokenPattern.MatchString(text) {
		return "", fmt.Errorf("--sasl-token-file: %s must hold the token alone, with no JSON around it and no \"Bearer\" before it", f.SASLTokenFile)
	}
	return text, err
}

// A tokenProvider gets tokens by OAuth's client-credentials grant. It renews one
// early and keeps it until it expires, so a short outage of the provider costs no login.
type tokenProvider struct {
	flags Flags
	http  *http.Client
	now   func() time.Time

	mu             sync.Mutex
	current        string
	renew, expires time.Time
}

func newTokenProvider(f Flags) (*tokenProvider, error) {
	// A private authority often signs for both the brokers and the provider.
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if f.TLSCAFile != "" {
		pem, err := os.ReadFile(f.TLSCAFile)
		if err != nil {
			return nil, fmt.Errorf("--tls-ca-file: %w", err)
		}
		roots.AppendCertsFromPEM(pem)
	}
	return &tokenProvider{flags: f, now: time.Now, http: &http.Client{
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true,
			TLSClientConfig: &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots},
		},
		// A redirect would carry the secret to an address that nobody gave.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

func (p *tokenProvider) token(ctx context.Context) (string, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	asked := p.now()
	if asked.Before(p.renew) && asked.Before(p.expires) {
		return p.current, nil
	}
	token, lifetime, err := p.fetch(ctx)
	switch {
	case err == nil:
		p.current, p.renew, p.expires = token, asked.Add(lifetime*3/4), asked.Add(lifetime)
	case p.now().Before(p.expires):
		p.renew = p.now().Add(renewalRetry)
	default:
		return "", err
	}
	return p.current, nil
}

func (p *tokenProvider) fetch(ctx context.Context) (token string, lifetime time.Duration, err error) {
	secret, err := p.flags.password()
	if err != nil {
		return "", 0, err
	}
	ctx, cancel := context.WithTimeout(context.WithValue(ctx, oauth2.HTTPClient, p.http), credentialsTimeout)
	defer cancel()
	grant := clientcredentials.Config{
		TokenURL: p.flags.SASLTokenURL, ClientID: p.flags.SASLUsername, ClientSecret: secret, Scopes: strings.Fields(p.flags.SASLScope),
	}
	granted, err := grant.Token(ctx)
	if refusal, answered := errors.AsType[*oauth2.RetrieveError](err); answered {
		// Only the status and the code are quoted: the rest of a reply may echo the secret.
		status := refusal.Response.StatusCode
		return "", 0, &credentialsError{
			message: fmt.Sprintf("--sasl-token-url answered %d %.60s; check that address, the client's id and secret, and --sasl-scope",
				status, cmp.Or(refusal.ErrorCode, http.StatusText(status))),
			final: status < http.StatusInternalServerError && status != http.StatusTooManyRequests,
		}
	}
	switch {
	case err != nil:
		return "", 0, &credentialsError{message: "no token from --sasl-token-url: " + err.Error()}
	case !tokenPattern.MatchString(granted.AccessToken):
		return "", 0, &credentialsError{message: "--sasl-token-url gave something that is not a bearer token", final: true}
	case granted.Expiry.IsZero():
		return granted.AccessToken, unstatedLifetime, nil
	}
	return granted.AccessToken, time.Until(granted.Expiry), nil
}
