package cluster

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"strings"

	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
)

const (
	mechanismPlain    = "PLAIN"
	mechanismSCRAM256 = "SCRAM-SHA-256"
	mechanismSCRAM512 = "SCRAM-SHA-512"
	mechanismOAuth    = "OAUTHBEARER"
	mechanismAWS      = "AWS_MSK_IAM"

	mechanisms = "PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER or AWS_MSK_IAM"
)

// A credentialsError is a failure to get what a login needs, which is no fault of the brokers.
type credentialsError struct {
	message string
	final   bool // trying again will not help
}

func (e *credentialsError) Error() string { return e.message }

func (f Flags) logsInBy(mechanism string) bool { return strings.EqualFold(f.SASLMechanism, mechanism) }

func (f Flags) usesTLS() bool {
	return f.TLS || f.TLSCAFile != "" || f.TLSCertFile != "" || f.TLSServerName != "" || f.logsInBy(mechanismAWS)
}

func (f Flags) tlsConfig() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: f.TLSServerName}
	if f.TLSCAFile != "" {
		var err error
		if config.RootCAs, err = ReadAuthorities("--tls-ca-file", f.TLSCAFile); err != nil {
			return nil, err
		}
	}
	if f.TLSCertFile != "" {
		if _, err := f.clientCertificate(nil); err != nil {
			return nil, err
		}
		config.GetClientCertificate = f.clientCertificate
	}
	return config, nil
}

// clientCertificate reads the files at each handshake, so that a renewed
// certificate needs no restart.
func (f Flags) clientCertificate(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
	certificate, err := tls.LoadX509KeyPair(f.TLSCertFile, f.TLSKeyFile)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert-file and --tls-key-file must be a PEM certificate and its unencrypted key: %w", err)
	}
	return &certificate, nil
}

func (f Flags) validateSASL() error {
	if !f.logsInBy(mechanismOAuth) && (f.SASLTokenFile != "" || f.SASLTokenURL != "" || f.SASLScope != "" || len(f.SASLExtensions) > 0) {
		return errors.New("a SASL token, scope or extension needs --sasl-mechanism OAUTHBEARER")
	}
	switch strings.ToUpper(f.SASLMechanism) {
	case "":
		if f.hasUser() {
			return errors.New("SASL credentials need --sasl-mechanism: " + mechanisms)
		}
		return nil
	case mechanismPlain, mechanismSCRAM256, mechanismSCRAM512:
		return f.validateUser("--sasl-mechanism")
	case mechanismOAuth:
		return f.validateOAuth()
	case mechanismAWS:
		if f.hasUser() {
			return errors.New("AWS_MSK_IAM takes no SASL user or password; it finds credentials as the AWS tools do, such as by AWS_PROFILE")
		}
		return nil
	}
	return fmt.Errorf("--sasl-mechanism %q is not %s", f.SASLMechanism, mechanisms)
}

func (f Flags) hasUser() bool {
	return f.SASLUsername != "" || f.SASLPassword != "" || f.SASLPasswordFile != ""
}

func (f Flags) validateUser(neededBy string) error {
	switch {
	case f.SASLUsername == "":
		return errors.New(neededBy + " needs --sasl-username")
	case f.SASLPassword == "" && f.SASLPasswordFile == "":
		return errors.New(neededBy + " needs --sasl-password-file or STRIKELINE_SASL_PASSWORD")
	case f.SASLPassword != "" && f.SASLPasswordFile != "":
		return errors.New("give the SASL password or --sasl-password-file, not both")
	}
	return nil
}

// password reads the file at each login, so that a rotated password needs no
// restart.
func (f Flags) password() (string, error) {
	if f.SASLPasswordFile == "" {
		return string(f.SASLPassword), nil
	}
	return ReadSecret("--sasl-password-file", f.SASLPasswordFile)
}

func (f Flags) mechanism() (sasl.Mechanism, error) {
	scramAuth := func(context.Context) (scram.Auth, error) {
		password, err := f.password()
		return scram.Auth{User: f.SASLUsername, Pass: password}, err
	}
	_, unreadable := f.password()
	switch strings.ToUpper(f.SASLMechanism) {
	case mechanismOAuth:
		return f.oauthMechanism()
	case mechanismAWS:
		return f.awsMechanism()
	case mechanismSCRAM256:
		return scram.Sha256(scramAuth), unreadable
	case mechanismSCRAM512:
		return scram.Sha512(scramAuth), unreadable
	default:
		return plain.Plain(func(context.Context) (plain.Auth, error) {
			password, err := f.password()
			return plain.Auth{User: f.SASLUsername, Pass: password}, err
		}), unreadable
	}
}
