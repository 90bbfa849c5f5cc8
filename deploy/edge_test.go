//go:build tools

package deploy

import (
	"crypto/tls"
	"encoding/json"
	"fmt"
	"net"
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
)

// runEdge installs the gateway and the mirror, and runs their pods beside a processor's.
func runEdge(t *testing.T, api *apiServer) {
	if out := run(t, exec.Command("helm", "template", "helm", "--set=kafka.brokers={kafka:9092}")); strings.Contains(out, "-gateway") || strings.Contains(out, "-mirror") {
		t.Error("they are not off by default")
	}
	broker, registry, id, fixAddr := kafkatest.Embedded(t), srfake.New(), newIdentity(), must(child.FreeAddr())
	defer registry.Close()
	_, fixPort, _ := net.SplitHostPort(fixAddr)
	api.create("/api/v1/namespaces/edge/secrets", "metadata: {name: edge}\nstringData: %s",
		must(json.Marshal(map[string]string{"sessions": "ACME a-password-of-some-length", "password": "hunter2", "tls.crt": id.cert, "tls.key": id.key, "ca.crt": id.cert})))
	processor := api.install("edge", "strikeline", "strikeline", []string{broker.Addr()}, "--set", "topics.create=true,mirror.enabled=true,gateway.enabled=true,gateway.port="+fixPort,
		"--set", "serviceMonitor.enabled=true,prometheusRule.enabled=true,prometheusRule.runbookURL=https://wiki.example.com/runbook",
		"--set", "gateway.sessions.secret=edge,gateway.tls.secret=edge,gateway.tls.clientCA.secret=edge",
		"--set", "schemaRegistry.url="+registry.URL()+",schemaRegistry.username=desk,schemaRegistry.password.secret=edge,schemaRegistry.ca.secret=edge")
	// Each pod has the same port, so they take turns.
	process, _ := api.runPod("edge", "strikeline-0", processor)
	process.Stop(patience)
	for name, kind := range map[string]string{"gateway": "statefulsets", "mirror": "deployments"} {
		process, url := api.runPod("edge", name, api.podOf("edge", "/apis/apps/v1/namespaces/edge/"+kind+"/strikeline-"+name))
		eventually(t, process, func() error {
			metrics, err := get(url + "/metrics")
			if err == nil && !strings.Contains(string(metrics), "strikeline_"+name+`_lag_measured{topic="strikes.events"} 1`) {
				return fmt.Errorf("the %s reports no lag", name)
			}
			return err
		})
		served := string(must(get(url + "/metrics")))
		for _, metric := range regexp.MustCompile(`strikeline_\w+`).FindAllString(api.checkAlerts("edge", "strikeline-"+name), -1) {
			if !strings.Contains(served, metric+"{") {
				t.Errorf("the %s's alerts use %s, which it does not serve", name, metric)
			}
		}
		if name == "gateway" {
			must(0, must(tls.Dial("tcp", fixAddr, id.config)).Close())
		}
		if !process.Stop(patience) || process.State().ExitCode() != 0 {
			t.Errorf("SIGTERM ended the %s with %v", name, process.State())
		}
	}
}
