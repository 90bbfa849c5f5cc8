//go:build kafka

package securitytest

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

const (
	password = "tulip-anvil-9731"
	patience = 2 * time.Minute
)

// A site is a broker that checks ACLs, and the commands to run against it. Its
// plaintext listener is the administrator's.
type site struct {
	kafka        *kafkatest.Cluster
	admin        *kgo.Client
	authority    *authority
	provider     *provider
	roles        map[string][]grant
	dir          string
	passwordFile string
}

func newSite(t *testing.T) *site {
	s := &site{authority: newAuthority(t), provider: newProvider(t), roles: documentedRoles(t), dir: t.TempDir()}
	s.passwordFile = filepath.Join(s.dir, "password")
	check(t, os.WriteFile(s.passwordFile, []byte(password+"\n"), 0o600))

	var built bytes.Buffer
	build := exec.CommandContext(t.Context(), "go", "build", "-o", s.dir, "../../../cmd/processor", "../../../cmd/replay")
	build.Stderr = &built
	check(t, build.Start())
	s.startBroker(t)
	if err := build.Wait(); err != nil {
		t.Fatalf("%v\n%s", err, &built)
	}

	s.admin = must(cluster.Flags{Brokers: s.kafka.Addrs(), ConnectTimeout: patience}.Connect(t.Context()))(t)
	t.Cleanup(s.admin.Close)
	for _, mechanism := range []kadm.ScramMechanism{kadm.ScramSha256, kadm.ScramSha512} {
		var users []kadm.UpsertSCRAM
		for role := range s.roles {
			users = append(users, kadm.UpsertSCRAM{User: role, Mechanism: mechanism, Iterations: 4096, Password: password})
		}
		check(t, must(kadm.NewClient(s.admin).AlterUserSCRAMs(t.Context(), nil, users))(t).Error())
	}
	return s
}

func (s *site) startBroker(t *testing.T) {
	const modules = "org.apache.kafka.common.security."
	plainUsers := ""
	for role := range s.roles {
		plainUsers += fmt.Sprintf(" user_%s=%q", role, password)
	}
	properties := map[string]string{
		"authorizer.class.name":                "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
		"super.users":                          "User:ANONYMOUS",
		"ssl.keystore.type":                    "PEM",
		"ssl.keystore.location":                s.authority.issue(t, "broker"),
		"ssl.truststore.type":                  "PEM",
		"ssl.truststore.location":              s.authority.file,
		"ssl.principal.mapping.rules":          "RULE:^CN=(.*)$/$1/",
		"listener.name.mutual.ssl.client.auth": "required",
		"sasl.enabled.mechanisms":              "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",

		"listener.name.sasl.plain.sasl.jaas.config":          modules + "plain.PlainLoginModule required" + plainUsers + ";",
		"listener.name.sasl.scram-sha-256.sasl.jaas.config":  modules + "scram.ScramLoginModule required;",
		"listener.name.sasl.scram-sha-512.sasl.jaas.config":  modules + "scram.ScramLoginModule required;",
		"listener.name.clear.sasl.enabled.mechanisms":        "SCRAM-SHA-512",
		"listener.name.clear.scram-sha-512.sasl.jaas.config": modules + "scram.ScramLoginModule required;",
	}
	maps.Copy(properties, s.provider.brokerProperties())
	allowed := map[string]string{"org.apache.kafka.sasl.oauthbearer.allowed.urls": s.provider.URL + "/keys"}
	s.kafka = must(kafkatest.Start(t.Context(), kafkatest.Config{Properties: properties, SystemProperties: allowed, Listeners: []kafkatest.Listener{
		{Name: "TLS", Protocol: "SSL"},
		{Name: "MUTUAL", Protocol: "SSL"},
		{Name: "SASL", Protocol: "SASL_SSL"},
		{Name: "CLEAR", Protocol: "SASL_PLAINTEXT"},
		{Name: "OAUTH", Protocol: "SASL_SSL"},
	}}))(t)
	t.Cleanup(s.kafka.Close)
}

// A login returns the flags with which a user connects.
type login func(t *testing.T, user string) []string

func (s *site) on(listener string, flags ...string) []string {
	return append([]string{"--brokers", s.kafka.ListenerAddrs(listener)[0], "--connect-timeout", patience.String()}, flags...)
}

// byTLS names no user, and so is the administrator.
func (s *site) byTLS(*testing.T, string) []string {
	return s.on("TLS", "--tls-ca-file", s.authority.file)
}

func (s *site) byCertificate(t *testing.T, user string) []string {
	file := s.authority.issue(t, user)
	return s.on("MUTUAL", "--tls-ca-file", s.authority.file, "--tls-cert-file", file, "--tls-key-file", file)
}

func (s *site) bySASL(listener, mechanism string) login {
	return func(_ *testing.T, user string) []string {
		flags := s.on(listener, "--sasl-mechanism", mechanism, "--sasl-username", user, "--sasl-password-file", s.passwordFile)
		if listener == "SASL" {
			flags = append(flags, "--tls-ca-file", s.authority.file)
		}
		return flags
	}
}

// command prepares a line such as "processor tail --no-follow", at the most
// talkative log level.
func (s *site) command(ctx context.Context, line string, flags []string) *exec.Cmd {
	words := strings.Fields(line)
	cmd := exec.CommandContext(ctx, filepath.Join(s.dir, words[0]), slices.Concat(words[1:], flags)...)
	cmd.Env = []string{"STRIKELINE_LOG_LEVEL=debug", "AWS_EC2_METADATA_DISABLED=true"}
	return cmd
}

// start runs a command until the test ends.
func (s *site) start(t *testing.T, line string, flags []string) *child.Process {
	process := must(child.Start(s.command(t.Context(), line, flags), filepath.Join(t.TempDir(), "log")))(t)
	t.Cleanup(process.Kill)
	return process
}

func (s *site) drain(t *testing.T, topics cluster.Topics) {
	t.Helper()
	processortest.Drain(t, cluster.Flags{Brokers: s.kafka.Addrs(), TopicPrefix: topics.Prefix, ConnectTimeout: patience})
}

// run returns all that a command printed, and whether it succeeded.
func (s *site) run(t *testing.T, line string, flags []string) (output string, ok bool) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := s.command(ctx, line, flags)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGQUIT) } // prints where it hangs
	printed, err := cmd.CombinedOutput()
	if ctx.Err() != nil {
		t.Fatalf("%s did not end:\n%s", line, printed)
	}
	wantNoSecret(t, string(printed))
	return string(printed), err == nil
}

// succeed runs a command that must work, and print some text.
func (s *site) succeed(t *testing.T, line string, flags []string, prints string) {
	t.Helper()
	if output, ok := s.run(t, line, flags); !ok || !strings.Contains(output, prints) {
		t.Fatalf("%s, with %q, should succeed and print %q:\n%.3000s", line, flags, prints, output)
	}
}

func wantNoSecret(t *testing.T, output string) {
	t.Helper()
	if strings.Contains(output, password) || strings.Contains(output, tokenHeader) || strings.Contains(output, "PRIVATE KEY") {
		t.Errorf("a secret was printed:\n%s", output)
	}
}
