//go:build kafka

package securitytest

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/live/ruleset"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

func (s *site) as(t *testing.T, user string, topics cluster.Topics) []string {
	return append(s.byCertificate(t, user), "--topic-prefix", topics.Prefix)
}

func (s *site) asAdministrator(topics cluster.Topics) []string {
	return s.on("PLAINTEXT", "--topic-prefix", topics.Prefix)
}

// refuse runs a command that the broker must deny, and that must say so.
func (s *site) refuse(t *testing.T, line string, flags []string, says ...string) {
	t.Helper()
	output, ok := s.run(t, line, flags)
	if ok || !deniedMessage.MatchString(output) || slices.ContainsFunc(says, func(text string) bool { return !strings.Contains(output, text) }) {
		t.Errorf("%s should be denied, and say %q:\n%.3000s", line, says, output)
	}
}

func (s *site) isEmpty(t *testing.T, topic string) bool {
	return must(cluster.End(t.Context(), s.admin, topic, 0))(t) == 0
}

// tryChangingRulesAsOthers gives one user every other role at once.
func (s *site) tryChangingRulesAsOthers(t *testing.T) {
	topics := s.waitingDeployment(t, "kept")
	for role, grants := range s.roles {
		if role != "rulekeeper" {
			s.allow(t, topics, "everyone-else", grants)
		}
	}
	s.allow(t, topics, "keeper", s.roles["reviewer"], s.roles["rulekeeper"])
	s.succeed(t, "processor rules apply --operator keeper", s.as(t, "keeper", topics), "Change 1")

	s.refuse(t, "processor rules apply practice --operator ops", s.as(t, "everyone-else", topics), topics.Rules, "Write ACL")
	if history := must(ruleset.ReadHistory(t.Context(), s.admin, topics.Rules))(t); len(history) != 1 {
		t.Errorf("the rules have had %d changes", len(history))
	}
	s.refuse(t, "processor send testdata/corn.csv", s.as(t, "keeper", topics), topics.Settlements)
}

// tryUnreadRules pins the rules while the processors have only the ACLs of release 1.0.
func (s *site) tryUnreadRules(t *testing.T) {
	const apply = "processor rules apply practice --operator keeper"
	run := func() string { return "processor run --http-addr off --data-dir " + t.TempDir() }

	fresh := s.waitingDeployment(t, "unread-at-first")
	s.allow(t, fresh, "early", s.roles["processor"])
	s.succeed(t, apply, s.asAdministrator(fresh), "No processor is running")
	s.refuse(t, run(), s.as(t, "early", fresh), fresh.Rules, "Read ACL")
	if !s.isEmpty(t, fresh.Journal) {
		t.Error("the processor routed by its flags")
	}

	topics := s.waitingDeployment(t, "unread-later")
	s.allow(t, topics, "late", s.roles["processor"])
	s.allow(t, topics, "never", s.roles["processor"])
	running := s.start(t, run(), s.as(t, "late", topics))
	s.drain(t, topics)
	if output, ok := s.run(t, apply+" --timeout 1s", s.asAdministrator(topics)); ok || !strings.Contains(output, "lack the Read ACL on "+topics.Rules) {
		t.Errorf("a change that no instance can read:\n%.3000s", output)
	}
	processortest.Await(t, "the running instance to complain", func() bool { return strings.Contains(running.LogTail(100), "grant it Read on the rules topic") })
	s.allow(t, topics, "late", s.roles["pinned"])
	s.succeed(t, apply+" --timeout "+patience.String(), s.asAdministrator(topics), "Every book has switched")
	s.refuse(t, run(), s.as(t, "never", topics), "the rules are pinned", topics.Rules, "Read ACL")
}

// tryRulesWithout pins the first rules of a deployment that has a journal and no state yet, which takes every grant.
func (s *site) tryRulesWithout(t *testing.T, role string, lacking int) {
	user := fmt.Sprint(role, "-without-", lacking)
	topics := s.waitingDeployment(t, user)
	check(t, s.admin.ProduceSync(t.Context(), &kgo.Record{Topic: topics.Journal}).FirstErr())
	for _, given := range []string{"reviewer", "rulekeeper"} {
		grants := slices.Clone(s.roles[given])
		if given == role {
			grants = slices.Delete(grants, lacking, lacking+1)
		}
		s.allow(t, topics, user, grants)
	}
	says := "ACL"
	if s.roles[role][lacking].resource == "group" {
		says = topics.Group
	}
	s.refuse(t, "processor rules apply practice --operator keeper", s.as(t, user, topics), says)
}
