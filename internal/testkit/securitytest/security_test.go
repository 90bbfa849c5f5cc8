//go:build kafka

package securitytest

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

type use struct{ role, line, prints string }

// uses are the commands, in an order in which each finds what it needs.
var uses = []use{
	{"feed", "processor send testdata/corn.csv", ""},
	{"sender", "processor send testdata/corn.csv --wait", ""},
	{"previewer", "processor send testdata/corn.csv --dry-run", ""},
	{"previewer", "processor override add OZC-2022-03 1203 --operator ops --dry-run", "OZC-2022-03"},
	{"operator", "processor correct --trade-date 2021-12-10 ZC-2022-03=591 --operator ops", `"status":"corrected"`},
	{"operator", "processor override add OZC-2022-03 1203 --operator ops", `"status":"added"`},
	{"requester", "processor request OZC-2022-03 1200", `"status":"added"`},
	{"consumer", "processor tail --from-start --no-follow", `"strike":"1200"`},
	{"consumer", "processor chain OZC-2022-03", "1203"},
	{"consumer", "processor history OZC-2022-03 1203", "override"},
	{"compliance", "processor interventions", "1203"},
	{"monitor", "processor lag", ".journal"},
	{"auditor", "processor check", "sequence"},
	{"analyst", "replay run", `"strike":"1200"`},
	{"analyst", "replay explain OZC-2022-03 1200", "request"},
	{"analyst", "replay compare --proposal practice", "OZC"},
	{"verifier", "replay verify", ""},
}

// faultFinding are the commands that exit 1 here, as one price makes no whole market.
var faultFinding = []use{
	{"consumer", "processor reconcile testdata/chains.csv --products OZC", "OZC-2022-03"},
	{"opener", "processor preopen --on 2021-12-13 --products OZC", "ZC-2022-05"},
}

// additions are the roles that the table gives in addition to others.
var additions = map[string][]string{
	"processor":  {"page", "creator"},
	"sender":     {"feed"},
	"previewer":  {"reviewer"},
	"opener":     {"reviewer"},
	"rulekeeper": {"reviewer"},
	"recovery":   {"processor", "creator"},
}

// pinning are the commands that follow, and that the processor needs one more ACL for.
var pinning = []use{
	{"reviewer", "processor rules apply practice --dry-run", "adds the overlay practice"},
	{"rulekeeper", "processor upgrade --operator keeper", "Every book has switched"},
	{"rulekeeper", "processor rules apply practice --operator keeper", "Every book has switched"},
	{"reviewer", "processor rules show", "pinned by change 2"},
	{"verifier", "replay verify", ""},
}

var smallTopics = cluster.TopicFlags{Partitions: 1, OutputPartitions: 1}

func TestSecurityOnKafka(t *testing.T) {
	s := newSite(t)
	for name, as := range map[string]login{
		"tls":           s.byTLS,
		"mutual-tls":    s.byCertificate,
		"plain":         s.bySASL("SASL", "PLAIN"),
		"scram-sha-256": s.bySASL("SASL", "SCRAM-SHA-256"),
		"scram-sha-512": s.bySASL("CLEAR", "scram-sha-512"),
		"oauthbearer":   s.byClientCredentials,
	} {
		t.Run("every command over "+name, func(t *testing.T) {
			t.Parallel()
			s.tryEveryCommand(t, cluster.NewTopics(name), as)
		})
	}
	t.Run("a wrong login is explained", func(t *testing.T) {
		t.Parallel()
		s.tryWrongLogins(t)
		s.tryWrongTokens(t)
	})
	t.Run("a processor outlasts its tokens", func(t *testing.T) {
		t.Parallel()
		s.tryExpiringTokens(t)
	})
	t.Run("the desk's commands", func(t *testing.T) {
		t.Parallel()
		s.tryDesk(t)
	})
	t.Run("clearing has its own ACLs", func(t *testing.T) {
		t.Parallel()
		s.tryClearing(t)
	})
	t.Run("the gateway and the mirror", func(t *testing.T) {
		t.Parallel()
		s.tryEdge(t)
	})
	t.Run("only a rulekeeper changes the rules", func(t *testing.T) {
		t.Parallel()
		s.tryChangingRulesAsOthers(t)
	})
	t.Run("a processor that may not read the rules does not use its flags", func(t *testing.T) {
		t.Parallel()
		s.tryUnreadRules(t)
	})
	for _, role := range []string{"reviewer", "rulekeeper"} {
		for i, lacking := range s.roles[role] {
			t.Run(fmt.Sprintf("%s needs %s", role, lacking), func(t *testing.T) {
				t.Parallel()
				s.tryRulesWithout(t, role, i)
			})
		}
	}
	for _, role := range []string{"processor", "feed", "requester", "consumer", "operator", "monitor", "auditor", "analyst", "compliance", "verifier"} {
		for i, lacking := range s.roles[role] {
			t.Run(fmt.Sprintf("%s needs %s", role, lacking), func(t *testing.T) {
				t.Parallel()
				s.tryWithout(t, role, i)
			})
		}
	}
}

func (s *site) tryEveryCommand(t *testing.T, topics cluster.Topics, as login) {
	for role, grants := range s.roles {
		for _, other := range additions[role] {
			grants = slices.Concat(grants, s.roles[other])
		}
		s.allow(t, topics, role, grants)
	}
	flags := func(user string) []string { return append(as(t, user), "--topic-prefix", topics.Prefix) }

	// A topic to correct, besides those to create.
	must(kadm.NewClient(s.admin).CreateTopic(t.Context(), 1, 1, nil, topics.Chains))(t)
	dir, addr := t.TempDir(), must(child.FreeAddr())(t)
	log := filepath.Join(dir, "log")
	processor := must(child.Start(s.command(t.Context(), "processor run --create-topics --partitions 1 --output-partitions 1",
		append(flags("processor"), "--data-dir", filepath.Join(dir, "data"), "--http-addr", addr)), log))(t)
	defer processor.Kill()
	serves := func(method, path, body, want string) {
		processortest.Await(t, path, func() bool {
			if !processor.Running() {
				t.Fatalf("the processor ended:\n%s", processor.LogTail(20))
			}
			return strings.Contains(call(method, "http://"+addr+path, body), want)
		})
	}
	serves(http.MethodGet, "/readyz", "", "200 OK")

	try := func(uses []use) {
		for _, use := range uses {
			s.succeed(t, use.line, flags(use.role), use.prints)
		}
	}
	try(uses)
	s.allow(t, topics, "processor", s.roles["pinned"])
	try(pinning)
	for _, use := range faultFinding {
		if output, _ := s.run(t, use.line, flags(use.role)); deniedMessage.MatchString(output) || !strings.Contains(output, use.prints) {
			t.Errorf("%s, as %s, should print %q:\n%.3000s", use.line, use.role, use.prints, output)
		}
	}
	serves(http.MethodGet, "/v1/series/OZC-2022-03/strikes", "", `"1203"`)
	serves(http.MethodPost, "/v1/requests", `{"request_id":"h-1","series":"OZC-2022-03","strike":"1210"}`, `"added"`)
	serves(http.MethodGet, "/metrics", "", "\nstrikeline_lag_measured 1")

	if !processor.Stop(patience) || !processor.State().Success() {
		t.Errorf("the processor ended with %s:\n%s", processor.State(), processor.LogTail(20))
	}
	wantNoSecret(t, string(must(os.ReadFile(log))(t)))

	must(kadm.NewClient(s.admin).DeleteTopic(t.Context(), topics.State))(t)
	processortest.Await(t, "the deletion", func() bool {
		_, err := cluster.Describe(t.Context(), s.admin, topics.State)
		return errors.Is(err, cluster.ErrNoTopic)
	})
	if output, ok := s.run(t, "processor recover --create-topics --from-journal", flags("recovery")); !ok || !strings.Contains(output, "whole again") {
		t.Errorf("processor recover:\n%s", output)
	}
}

// call returns the status line and the body, or nothing.
func call(method, url, body string) string {
	request, err := http.NewRequest(method, url, strings.NewReader(body))
	if err != nil {
		return ""
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return response.Status + "\n" + string(text)
}

var deniedMessage = regexp.MustCompile(`(TOPIC|GROUP|CLUSTER|TRANSACTIONAL_ID)_AUTHORIZATION_FAILED`)

// tryWithout shows that a role has no grant to spare, and that the lack of one
// is a prompt and plain failure.
func (s *site) tryWithout(t *testing.T, role string, lacking int) {
	user := fmt.Sprint(role, "-without-", lacking)
	topics := s.idleDeployment(t)
	lines := []string{"processor run --http-addr off --data-dir " + t.TempDir()}
	if role == "processor" {
		topics = s.waitingDeployment(t, user)
	} else {
		lines = nil
		for _, use := range uses {
			if use.role == role {
				lines = append(lines, use.line)
			}
		}
	}
	s.allow(t, topics, user, slices.Delete(slices.Clone(s.roles[role]), lacking, lacking+1))
	for _, line := range lines {
		if output, ok := s.run(t, line, append(s.byCertificate(t, user), "--topic-prefix", topics.Prefix)); !ok {
			if !deniedMessage.MatchString(output) {
				t.Errorf("%s does not say that it was denied:\n%.3000s", line, output)
			}
			return
		}
	}
	t.Errorf("%q work without it", lines)
}

// idleDeployment returns topics that nobody processes, for commands that are
// refused before it matters.
func (s *site) idleDeployment(t *testing.T) cluster.Topics {
	topics := cluster.NewTopics("idle")
	check(t, cluster.CreateTopics(t.Context(), s.admin, topics, smallTopics))
	return topics
}

// waitingDeployment returns new topics, with inputs that make a processor write
// to every one of its outputs. The state topic has something to be read.
func (s *site) waitingDeployment(t *testing.T, prefix string) cluster.Topics {
	topics := cluster.NewTopics(prefix)
	check(t, cluster.CreateTopics(t.Context(), s.admin, topics, smallTopics))
	check(t, s.admin.ProduceSync(t.Context(),
		&kgo.Record{Topic: topics.Settlements, Value: []byte(`{"type":"SettlementPrice","future":"ZC","month":"2022-03","trade_date":"2021-12-10","price":"590"}`)},
		&kgo.Record{Topic: topics.Requests, Value: []byte(`{"type":"StrikeRequest","request_id":"malformed"}`)},
		&kgo.Record{Topic: topics.State, Key: []byte("deleted")},
	).FirstErr())
	return topics
}

func (s *site) tryWrongLogins(t *testing.T) {
	stranger := newAuthority(t)
	foreign := stranger.issue(t, "consumer")
	trust := []string{"--tls-ca-file", s.authority.file}
	sasl := func(mechanism, secret string) []string {
		return []string{"--sasl-mechanism", mechanism, "--sasl-username", "consumer", "--sasl-password", secret}
	}
	for name, test := range map[string]struct {
		listener string
		flags    []string
		advice   string
	}{
		"no TLS":                {"TLS", nil, "--tls"},
		"needless TLS":          {"PLAINTEXT", trust, "use TLS"},
		"untrusted broker":      {"TLS", []string{"--tls-ca-file", stranger.file}, "--tls-ca-file"},
		"another server name":   {"TLS", append(trust, "--tls-server-name", "kafka.invalid"), "--tls-server-name"},
		"no certificate":        {"MUTUAL", trust, "--tls-cert-file"},
		"untrusted certificate": {"MUTUAL", append(trust, "--tls-cert-file", foreign, "--tls-key-file", foreign), "--tls-cert-file"},
		"no SASL":               {"SASL", trust, "--sasl-mechanism"},
		"needless SASL":         {"PLAINTEXT", sasl("PLAIN", password), "does not use SASL"},
		"another mechanism":     {"CLEAR", sasl("PLAIN", password), "another --sasl-mechanism"},
		"wrong PLAIN password":  {"SASL", append(trust, sasl("PLAIN", password+"x")...), "password"},
		"wrong SCRAM password":  {"SASL", append(trust, sasl("SCRAM-SHA-256", password+"x")...), "password"},
	} {
		s.wantAdvice(t, name, s.on(test.listener, test.flags...), test.advice)
	}
}

func (s *site) wantAdvice(t *testing.T, slip string, flags []string, advice string) {
	t.Helper()
	output, ok := s.run(t, "processor tail --no-follow", flags)
	if ok || !strings.Contains(output, "cannot connect to Kafka") || !strings.Contains(output, advice) {
		t.Errorf("%s: want a failure that mentions %q, got:\n%s", slip, advice, output)
	}
	t.Logf("%s: %s", slip, output)
}
