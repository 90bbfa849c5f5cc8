//go:build kafka

package securitytest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// deskUses can be run in any order, and any number of times, once corn is listed. Some
// exit 1 with their findings, so one has worked if it prints them and was denied nothing.
var deskUses = append([]use{
	{"sender", "processor send testdata/corn.csv --wait", "decided them all"},
	{"previewer", "processor send testdata/corn.csv --dry-run", ""},
	{"previewer", "processor correct --trade-date 2021-12-10 ZC-2022-03=700 --operator ops --dry-run", "OZC-2022-03"},
	{"consumer", "processor chain OZC-2022-03 --on 2021-12-13", "600"},
}, faultFinding...)

// tryDesk shows, on pinned rules, that each role is enough and has no grant to spare.
func (s *site) tryDesk(t *testing.T) {
	topics := s.waitingDeployment(t, "desk")
	admin := s.asAdministrator(topics)
	s.succeed(t, "processor rules apply practice --operator keeper", admin, "Change 1")
	s.start(t, "processor run --http-addr off --data-dir "+t.TempDir(), admin)
	s.drain(t, topics)

	s.allow(t, topics, "pauser", s.roles["operator"], s.roles["consumer"])
	s.succeed(t, "processor override resume_requests --products OZC --operator ops", s.as(t, "pauser", topics), "OZC-2022-03")

	for _, role := range []string{"sender", "previewer", "opener", "consumer"} {
		uses := slices.DeleteFunc(slices.Clone(deskUses), func(u use) bool { return u.role != role })
		var others []grant
		for _, other := range additions[role] {
			others = append(others, s.roles[other]...)
		}
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			s.allow(t, topics, "desk-"+role, others, s.roles[role])
			for _, u := range uses {
				if output, _ := s.run(t, u.line, s.as(t, "desk-"+role, topics)); deniedMessage.MatchString(output) || !strings.Contains(output, u.prints) {
					t.Errorf("%s should print %q:\n%.3000s", u.line, u.prints, output)
				}
			}
		})
		for i, lacking := range s.roles[role] {
			if role == "sender" && lacking.resource == "settlements" {
				continue // It is needed only while there is a backlog, to see that it shrinks.
			}
			t.Run(fmt.Sprintf("%s needs %s", role, lacking), func(t *testing.T) {
				t.Parallel()
				user := fmt.Sprint("desk-", role, "-without-", i)
				s.allow(t, topics, user, others, slices.Delete(slices.Clone(s.roles[role]), i, i+1))
				isDenied := func(u use) bool {
					output, _ := s.run(t, u.line, s.as(t, user, topics))
					return deniedMessage.MatchString(output)
				}
				if !slices.ContainsFunc(uses, isDenied) {
					t.Errorf("none of %q says that it was denied", uses)
				}
			})
		}
	}
}
