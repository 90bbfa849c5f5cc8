package cluster

import (
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// Secret is a string that hides itself from fmt, JSON and loggers.
type Secret string

const redacted = "[redacted]"

// Format prints a placeholder, whatever the verb.
func (Secret) Format(w fmt.State, _ rune) { _, _ = io.WriteString(w, redacted) }

// MarshalText gives encoders a placeholder.
func (Secret) MarshalText() ([]byte, error) { return []byte(redacted), nil }

// ReadSecret returns the text of the file that a flag names, without its line break.
func ReadSecret(flag, file string) (string, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		// Without the path, which may be the secret given to the wrong flag.
		return "", fmt.Errorf("%s cannot be read: %w", flag, errors.Unwrap(err))
	}
	secret := strings.TrimRight(string(data), "\r\n")
	if secret == "" {
		return "", fmt.Errorf("%s: %s is empty", flag, file)
	}
	return secret, nil
}

// ReadAuthorities returns the certificates to trust, from the file that a flag names.
func ReadAuthorities(flag, file string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", flag, err)
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s: %s holds no PEM certificate; export a Java truststore with keytool -exportcert -rfc", flag, file)
	}
	return pool, nil
}
