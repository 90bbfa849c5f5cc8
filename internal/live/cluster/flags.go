// Package cluster is how every command reaches Kafka: the connection flags,
// the names and settings of the topics, and reading a topic up to a known end.
package cluster

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Flags says where the cluster is and how to authenticate. Commands embed it in
// their kong grammar. In code, Flags{Brokers: addrs} is a plaintext connection
// under the default prefix.
type Flags struct {
	Brokers        []string      `group:"Kafka" default:"127.0.0.1:9092" placeholder:"HOST:PORT" help:"Seed brokers (default: ${default})."`
	TopicPrefix    string        `group:"Kafka" default:"strikes" placeholder:"PREFIX" help:"Prefix of the topics, the consumer group and the transactional ids (default: ${default})."`
	ConnectTimeout time.Duration `group:"Kafka" default:"10s" placeholder:"DURATION" help:"How long to try the brokers at start (default: ${default})."`
	Compression    string        `group:"Kafka" default:"snappy" placeholder:"CODEC" help:"Codec of the records that are written: none, gzip, snappy, lz4 or zstd (default: ${default})."`

	TLS           bool   `group:"Kafka" name:"tls" help:"Connect with TLS. Any other --tls-* flag implies it."`
	TLSCAFile     string `group:"Kafka" name:"tls-ca-file" placeholder:"FILE" help:"PEM certificates to trust, in place of the system's."`
	TLSCertFile   string `group:"Kafka" name:"tls-cert-file" placeholder:"FILE" help:"PEM client certificate, for mutual TLS."`
	TLSKeyFile    string `group:"Kafka" name:"tls-key-file" placeholder:"FILE" help:"PEM key of the client certificate."`
	TLSServerName string `group:"Kafka" name:"tls-server-name" placeholder:"NAME" help:"Name to expect in the brokers' certificates, if not their host names."`

	SASLMechanism    string `group:"Kafka" name:"sasl-mechanism" placeholder:"NAME" help:"PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER, or AWS_MSK_IAM, which implies --tls."`
	SASLUsername     string `group:"Kafka" name:"sasl-username" placeholder:"NAME" help:"SASL user, or the OAuth client's id."`
	SASLPassword     Secret `group:"Kafka" name:"sasl-password" placeholder:"SECRET" help:"SASL password. Other users can see a command line: prefer the variable, or the file."`
	SASLPasswordFile string `group:"Kafka" name:"sasl-password-file" placeholder:"FILE" help:"File that holds the SASL password, or the OAuth client's secret."`

	SASLTokenFile  string   `group:"Kafka" name:"sasl-token-file" placeholder:"FILE" help:"File that holds an OAUTHBEARER token. It is read at each login."`
	SASLTokenURL   string   `group:"Kafka" name:"sasl-token-url" placeholder:"URL" help:"Where the OAuth client gets and renews its OAUTHBEARER tokens."`
	SASLScope      string   `group:"Kafka" name:"sasl-scope" placeholder:"SCOPES" help:"Scopes to ask --sasl-token-url for, separated by spaces."`
	SASLExtensions []string `group:"Kafka" name:"sasl-extensions" placeholder:"NAME=VALUE" help:"OAUTHBEARER extensions, such as Confluent Cloud's logicalCluster and identityPoolId."`
}

// Topics returns the names under the chosen prefix.
func (f Flags) Topics() Topics {
	if f.TopicPrefix == "" {
		return NewTopics(DefaultPrefix)
	}
	return NewTopics(f.TopicPrefix)
}

// defaultBroker is the default of --brokers.
const defaultBroker = "127.0.0.1:9092"

// Address returns the flags that a printed command needs to reach the same deployment. Credentials stay out of print.
func (f Flags) Address() (words []string) {
	if !slices.Equal(f.Brokers, []string{defaultBroker}) {
		words = append(words, "--brokers", strings.Join(f.Brokers, ","))
	}
	if prefix := f.Topics().Prefix; prefix != DefaultPrefix {
		words = append(words, "--topic-prefix", prefix)
	}
	return words
}

// Validate reports flags that contradict each other. Kong calls it, which makes
// such a mistake wrong usage. It opens no file.
func (f Flags) Validate() error {
	if len(f.Brokers) == 0 {
		return errors.New("--brokers is empty; give at least one HOST:PORT")
	}
	for _, broker := range f.Brokers {
		if err := validateBroker(broker); err != nil {
			return err
		}
	}
	if err := validatePrefix(f.Topics().Prefix); err != nil {
		return err
	}
	if (f.TLSCertFile == "") != (f.TLSKeyFile == "") {
		return errors.New("mutual TLS needs both --tls-cert-file and --tls-key-file")
	}
	if _, known := codecs[strings.ToLower(f.Compression)]; !known {
		return fmt.Errorf("--compression %q is not none, gzip, snappy, lz4 or zstd", f.Compression)
	}
	return f.validateSASL()
}

var codecs = map[string]kgo.CompressionCodec{
	"": kgo.SnappyCompression(), "snappy": kgo.SnappyCompression(),
	"none": kgo.NoCompression(), "gzip": kgo.GzipCompression(), "lz4": kgo.Lz4Compression(), "zstd": kgo.ZstdCompression(),
}

func validateBroker(broker string) error {
	if strings.Contains(broker, "@") {
		// The address is not quoted, as what precedes the @ may be a password.
		return errors.New("--brokers takes HOST:PORT; give credentials with --sasl-username and --sasl-password-file")
	}
	if _, address, found := strings.Cut(broker, "://"); found {
		return fmt.Errorf("--brokers takes HOST:PORT with no scheme, such as %s; choose security with the --tls and --sasl flags", address)
	}
	if strings.TrimSpace(broker) == "" {
		return errors.New("--brokers has an empty address")
	}
	if _, port, err := net.SplitHostPort(broker); err == nil && (port == "" || strings.Trim(port, "0123456789") != "") {
		return fmt.Errorf("--brokers: %q has no port number", broker)
	}
	return nil
}

// Options returns the client options for the connection: the seeds, the codec,
// TLS and SASL. It reads the secret files once, so that a wrong path fails now.
func (f Flags) Options() ([]kgo.Opt, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	seeds := make([]string, len(f.Brokers))
	for i, broker := range f.Brokers {
		seeds[i] = strings.TrimSpace(broker)
	}
	opts := []kgo.Opt{kgo.SeedBrokers(seeds...), kgo.ClientID("strikeline")}
	// Snappy is the client's default. Each new client writes to the list that ProducerBatchCompression
	// was given, and many are made from these options at once, so that list stays empty.
	if codec := codecs[strings.ToLower(f.Compression)]; codec != kgo.SnappyCompression() {
		compressor, err := kgo.DefaultCompressor(codec)
		if err != nil {
			return nil, err
		}
		opts = append(opts, kgo.ProducerBatchCompression(), kgo.WithCompressor(compressor))
	}
	if f.usesTLS() {
		config, err := f.tlsConfig()
		if err != nil {
			return nil, err
		}
		opts = append(opts, kgo.DialTLSConfig(config))
	}
	if f.SASLMechanism != "" {
		mechanism, err := f.mechanism()
		if err != nil {
			return nil, err
		}
		opts = append(opts, kgo.SASL(mechanism))
	}
	// Callers append to the result, some more than once.
	return opts[:len(opts):len(opts)], nil
}
