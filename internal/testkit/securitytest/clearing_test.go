//go:build kafka

package securitytest

import (
	"slices"
	"testing"
)

// tryClearing goes through an expiry with the documented roles, and gives one user every role of the listings.
func (s *site) tryClearing(t *testing.T) {
	topics, own := s.waitingDeployment(t, "cleared"), []string{"clearing", "gateway", "clearer"}
	must(smallTopics.CreateClearing(t.Context(), s.admin, topics))(t)
	for role, grants := range s.roles {
		if !slices.Contains(own, role) {
			role = "listings"
		}
		s.allow(t, topics, role, grants)
	}
	s.start(t, "processor clearing run --http-addr off", s.as(t, "clearing", topics))
	for _, use := range []use{
		{"gateway", "processor clearing instruct OZC-2022-03 600 call abandon 1 --member 101 --account house --trade-date 2022-02-18", "accepted"},
		{"clearer", "processor clearing near --on 2022-02-18", "OZC-2022-03"},
		{"clearer", "processor clearing send --wait ../../../examples/exercise/expiry.jsonl", "7 contracts exercised"},
		{"clearer", "processor clearing cutoff --trade-date 2021-12-10 testdata/corn.csv --products OZC", "Sent 1 record"},
		{"clearer", "processor clearing status", "No decision is overdue"},
		{"clearer", "processor clearing report --member 202", "-18987.5"},
		{"clearer", "replay exercise", "follows from the journal"},
	} {
		s.succeed(t, use.line, s.as(t, use.role, topics), use.prints)
	}
	for line, topic := range map[string]string{
		"processor clearing report": topics.Clearing().Assignments, "processor clearing near": topics.Clearing().State, "replay exercise": topics.Clearing().Journal,
		"processor clearing send ../../../examples/exercise/expiry.jsonl": topics.Clearing().Inputs,
	} {
		s.refuse(t, line, s.as(t, "listings", topics), topic)
	}
	s.refuse(t, "processor clearing run --http-addr off", s.as(t, "clearer", topics))
}
