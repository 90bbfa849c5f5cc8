//go:build kafka

package securitytest

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quickfixgo/quickfix"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

// tryEdge shows that the gateway's and the mirror's roles are enough, and have no grant to spare.
func (s *site) tryEdge(t *testing.T) {
	topics := s.waitingDeployment(t, "edge")
	s.start(t, "processor run --products OZC --http-addr off --data-dir "+t.TempDir(), s.asAdministrator(topics))
	s.drain(t, topics)

	for _, service := range []struct {
		name   string
		grants []grant
		works  func(t *testing.T, user string, grants []grant) (log string, ok bool)
	}{
		{"gateway", slices.Concat(s.roles["consumer"], s.roles["requester"]), func(t *testing.T, user string, grants []grant) (string, bool) {
			s.allow(t, topics, user, grants)
			return s.gatewayLists(t, s.as(t, user, topics))
		}},
		{"mirror", s.roles["mirror"], func(t *testing.T, user string, grants []grant) (string, bool) {
			own := s.withOutputsOf(t, topics, user)
			s.allow(t, own, user, grants)
			return s.mirrorCopies(t, s.as(t, user, own), own)
		}},
	} {
		t.Run(service.name, func(t *testing.T) {
			t.Parallel()
			if log, ok := service.works(t, "whole-"+service.name, service.grants); !ok || deniedMessage.MatchString(log) {
				t.Errorf("its roles are not enough:\n%s", log)
			}
		})
		for i, lacking := range service.grants {
			t.Run(fmt.Sprintf("%s needs %s", service.name, lacking), func(t *testing.T) {
				t.Parallel()
				log, ok := service.works(t, fmt.Sprint("edge-", service.name, "-without-", i), slices.Delete(slices.Clone(service.grants), i, i+1))
				if ok || !deniedMessage.MatchString(log) {
					t.Errorf("it should fail, and say that it was denied:\n%s", log)
				}
			})
		}
	}
}

// startService returns once the gateway or the mirror is ready, or has ended.
func (s *site) startService(t *testing.T, line string, flags []string) *child.Process {
	addr := must(child.FreeAddr())(t)
	process := s.start(t, line+" --metrics-addr "+addr, flags)
	processortest.Await(t, line, func() bool {
		return !process.Running() || strings.HasPrefix(call(http.MethodGet, "http://"+addr+"/readyz", ""), "200")
	})
	return process
}

// gatewayLists reports whether a firm is given a strike that it asks for.
func (s *site) gatewayLists(t *testing.T, flags []string) (log string, ok bool) {
	const firmPassword = "a-password-of-some-length"
	firms, addr := filepath.Join(t.TempDir(), "firms"), must(child.FreeAddr())(t)
	check(t, os.WriteFile(firms, []byte("ACME "+firmPassword+"\n"), 0o600))
	gateway := s.startService(t, fmt.Sprintf("processor gateway --data-dir %s --fix-sessions-file %s --fix-addr %s", t.TempDir(), firms, addr), flags)
	if !gateway.Running() {
		return gateway.LogTail(50), false
	}
	conn := must(net.Dial("tcp", addr))(t)
	defer conn.Close()
	check(t, conn.SetDeadline(time.Now().Add(patience)))
	replies := bufio.NewReader(conn)
	// exchange sends a message, and returns one field of the reply.
	exchange := func(seq int, kind string, body map[quickfix.Tag]string, tag string) string {
		message := quickfix.NewMessage()
		message.Header.SetString(8, "FIX.4.4").SetString(35, kind).SetInt(34, seq).SetString(49, "ACME").SetString(56, "STRIKELINE").
			SetField(52, quickfix.FIXUTCTimestamp{Time: time.Now()})
		for tag, value := range body {
			message.Body.SetString(tag, value)
		}
		must(io.WriteString(conn, message.String()))(t)
		for {
			if value, found := strings.CutPrefix(must(replies.ReadString(1))(t), tag+"="); found {
				return strings.TrimSuffix(value, "\x01")
			}
		}
	}
	exchange(1, "A", map[quickfix.Tag]string{98: "0", 108: "300", 554: firmPassword}, "35")
	response := exchange(2, "c", map[quickfix.Tag]string{320: "r-1", 321: "1", 55: "OZC-2022-03", 202: "1200"}, "323")
	return gateway.LogTail(50), response == "1"
}

// withOutputsOf returns new topics that hold the events and the chains of others.
func (s *site) withOutputsOf(t *testing.T, others cluster.Topics, prefix string) cluster.Topics {
	topics := cluster.NewTopics(prefix)
	check(t, cluster.CreateTopics(t.Context(), s.admin, topics, smallTopics))
	var records []*kgo.Record
	check(t, cluster.ReadTopics(t.Context(), s.admin, func(record *kgo.Record) error {
		records = append(records, &kgo.Record{Topic: strings.Replace(record.Topic, others.Prefix, prefix, 1), Key: record.Key, Value: record.Value})
		return nil
	}, others.Events, others.Chains))
	check(t, s.admin.ProduceSync(t.Context(), records...).FirstErr())
	return topics
}

// mirrorCopies reports whether a mirror copies both topics, and then finds its place again, for which it reads the copies.
func (s *site) mirrorCopies(t *testing.T, flags []string, topics cluster.Topics) (log string, ok bool) {
	registry := srfake.New()
	defer registry.Close()
	line := "processor mirror --create-topics --schema-registry-url " + registry.URL()
	mirror := s.startService(t, line, flags)
	for _, source := range []string{topics.Events, topics.Chains} {
		processortest.Await(t, "the copy of "+source, func() bool {
			if !mirror.Running() {
				return true
			}
			committed, err := cluster.StableSpans(t.Context(), s.admin, source+".avro")
			return err == nil && committed[0].To > 0
		})
	}
	if mirror.Stop(patience); !mirror.State().Success() {
		return mirror.LogTail(50), false
	}
	mirror = s.startService(t, line, flags)
	return mirror.LogTail(50), mirror.Running()
}
