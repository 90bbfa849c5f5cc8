// Package registry is how Strikeline meets a Schema Registry: the flags that reach
// one, and the reading of inputs that come in its framing or in Kafka Connect's envelope.
package registry

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/strikeline/strikeline/internal/live/cluster"
)

// Flags say where the registry is. Commands embed them in their grammar.
type Flags struct {
	URL          string         `group:"Schema Registry" name:"schema-registry-url" placeholder:"URL" help:"A registry with Confluent's API. Avro needs it."`
	Username     string         `group:"Schema Registry" name:"schema-registry-username" placeholder:"NAME" help:"User, or API key, for basic authentication."`
	Password     cluster.Secret `group:"Schema Registry" name:"schema-registry-password" placeholder:"SECRET" help:"Its password. Other users can see a command line: prefer the variable, or the file."`
	PasswordFile string         `group:"Schema Registry" name:"schema-registry-password-file" placeholder:"FILE" help:"File that holds the password. It is read at each use."`
	CAFile       string         `group:"Schema Registry" name:"schema-registry-ca-file" placeholder:"FILE" help:"PEM certificates to trust, in place of the system's."`
}

const callTimeout = 30 * time.Second

// Client returns a client of the registry, which has not called it yet, or nil if there is no URL.
func (f Flags) Client() (*sr.Client, error) {
	if f.URL == "" {
		return nil, nil
	}
	switch address, err := url.Parse(f.URL); {
	case strings.Contains(f.URL, "@"): // It is not quoted, as it holds a password.
		return nil, errors.New("--schema-registry-url takes no credentials; give --schema-registry-username and --schema-registry-password-file")
	case err != nil || address.Host == "" || address.Scheme != "http" && address.Scheme != "https":
		return nil, fmt.Errorf("--schema-registry-url %q must start with http:// or https://", f.URL)
	case (f.Username == "") != (f.Password == "" && f.PasswordFile == ""):
		return nil, errors.New("--schema-registry-username and --schema-registry-password, or its file, go together")
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	if f.CAFile != "" {
		roots, err := cluster.ReadAuthorities("--schema-registry-ca-file", f.CAFile)
		if err != nil {
			return nil, err
		}
		transport.TLSClientConfig = &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots}
	}
	if _, err := f.password(); err != nil {
		return nil, err
	}
	return sr.NewClient(sr.URLs(strings.TrimSuffix(f.URL, "/")), sr.UserAgent("strikeline"),
		sr.HTTPClient(&http.Client{Transport: transport, Timeout: callTimeout}), sr.PreReq(f.authenticate))
}

func (f Flags) authenticate(request *http.Request) error {
	if f.Username == "" {
		return nil
	}
	password, err := f.password()
	request.SetBasicAuth(f.Username, password)
	return err
}

func (f Flags) password() (string, error) {
	if f.PasswordFile == "" {
		return string(f.Password), nil
	}
	return cluster.ReadSecret("--schema-registry-password-file", f.PasswordFile)
}
