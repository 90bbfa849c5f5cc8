//go:build tools

package deploy

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest/child"
	"github.com/strikeline/strikeline/pkg/rules"
)

const everything = "testdata/everything.yaml"

func TestToolChartLintsAndRefusesBadValues(t *testing.T) {
	const brokers = "--set=kafka.brokers={kafka:9092}"
	run(t, exec.Command("helm", "lint", "--strict", "helm", brokers))
	run(t, exec.Command("helm", "lint", "--strict", "helm", brokers, "-f", everything))
	run(t, exec.Command("helm", "lint", "--strict", "helm", brokers, "-f", everything, "--set=pin.enabled=true,pin.upgrade=true"))
	for value, want := range map[string]string{
		"kafka.brokers=null":                "kafka.brokers is required",
		"kafka.brokers={kafka://host:9092}": "brokers",
		"replica=3":                         "replica",
		"kafka.sasl.mechanism=PLAIN":        "SASL needs all of",
		"kafka.sasl.password=in-the-clear":  "password",
		"http.port=80":                      "port",
		"rules.overlays[0].file=x":          "overlays",

		"kafka.compression=zip":                                                    "compression",
		"kafka.sasl.mechanism=OAUTHBEARER":                                         "needs either",
		"kafka.sasl.oauth.token.secret=t":                                          "needs kafka.sasl.mechanism OAUTHBEARER",
		"kafka.sasl.mechanism=AWS_MSK_IAM,kafka.sasl.username=u":                   "take no SASL username",
		"kafka.sasl.mechanism=OAUTHBEARER,kafka.sasl.oauth.tokenURL=https://login": "SASL needs all of",

		"mirror.enabled=true":  "needs schemaRegistry.url",
		"gateway.enabled=true": "needs gateway.sessions.secret",

		"pin.upgrade=true": "set pin.enabled as well",
		"pin.enabled=true,pin.kafka.sasl.username=keeper":                          "pin.kafka.sasl.password.secret",
		"pin.enabled=true,extraArgs={--rules=practice}":                            "move it to rules.overlays",
		"pin.enabled=true,extraEnv[0].name=STRIKELINE_PRODUCTS":                    "move it to rules.overlays",
		"pin.enabled=true,topics.create=true,extraArgs={--min-in-sync-replicas=3}": "variable in extraEnv",
	} {
		out, err := exec.Command("helm", "template", "helm", brokers, "--set", value).CombinedOutput()
		if err == nil || !strings.Contains(string(out), want) {
			t.Errorf("--set %s: want an error about %q, got %.300s", value, want, out)
		}
	}
}

func TestToolChartTakesEveryGroupAndCanSpoolInput(t *testing.T) {
	for _, products := range []string{"{OZC}", "{black_sea,short_dated}"} {
		out, err := exec.Command("helm", "template", "helm", "--set=kafka.brokers={kafka:9092}", "--set=rules.products="+products).CombinedOutput()
		if err != nil || !strings.Contains(string(out), "mountPath: /tmp}") {
			t.Errorf("%s: want a pod with /tmp, got %v: %.300s", products, err, out)
		}
	}
}

func TestToolChartReachesHostedKafka(t *testing.T) {
	const oauth = "kafka.sasl.mechanism=OAUTHBEARER,kafka.sasl.oauth."
	for values, wants := range map[string][]string{
		"kafka.sasl.mechanism=AWS_MSK_IAM,kafka.compression=zstd": {"--sasl-mechanism=AWS_MSK_IAM", "--compression=zstd"},
		oauth + "token.secret=bearer":                             {"--sasl-token-file=/etc/strikeline/secrets/sasl-token", `{key: "token", path: sasl-token}`},
		oauth + "tokenURL=https://login/token,kafka.sasl.oauth.scope=kafka,kafka.sasl.oauth.extensions.logicalCluster=lkc-1,kafka.sasl.username=desk,kafka.sasl.password.secret=desk": {
			"--sasl-token-url=https://login/token", "--sasl-scope=kafka", "--sasl-extensions=logicalCluster=lkc-1", "--sasl-username=desk",
		},
	} {
		out := run(t, exec.Command("helm", "template", "helm", "--set=kafka.brokers={kafka:9092},pin.enabled=true,serviceAccountName=pods,pin.serviceAccountName=keeper", "--set", values))
		for _, want := range wants {
			if strings.Count(out, want) != 2 {
				t.Errorf("--set %s: the pods and the Job should both have %s", values, want)
			}
		}
		if !strings.Contains(out, "serviceAccountName: pods") || !strings.Contains(out, `serviceAccountName: "keeper"`) {
			t.Errorf("--set %s: the Job should have a service account of its own", values)
		}
	}
}

func TestToolChartInstallsAndRuns(t *testing.T) {
	t.Parallel()
	server := startAPIServer(t)
	server.defineOperatorKind("ServiceMonitor")
	server.defineOperatorKind("PrometheusRule")

	t.Run("least values on Apache Kafka", func(t *testing.T) {
		kafka, api := kafkatest.Shared(t), server.in(t, "plain")
		pod := api.install("plain", "desk", "desk-strikeline", kafka.Brokers,
			"--set", "topics.create=true,persistence.enabled=false,kafka.topicPrefix="+kafka.TopicPrefix)
		process, _ := api.runPod("plain", "desk-strikeline-1", pod)

		client := must(kafka.Connect(t.Context()))
		defer client.Close()
		if _, found := must(kadm.NewClient(client).ListTransactions(t.Context(), nil, nil))[kafka.Topics().TransactionalID("plain-desk-strikeline-1")]; !found {
			t.Error("the pod's name is not its instance id")
		}
		if !process.Stop(patience) || process.State().ExitCode() != 0 {
			t.Errorf("SIGTERM ended it with %v", process.State())
		}
	})

	t.Run("the gateway and the mirror", func(t *testing.T) { runEdge(t, server.in(t, "edge")) })

	t.Run("every value on mutual TLS and SCRAM", func(t *testing.T) {
		const token, soybeans = "a-token-of-some-length", "changes: [{products: [OZS], ladders: {reduced: {percent: 30}}}]"
		id, api := newIdentity(), server.in(t, "full")
		broker := kafkatest.Embedded(t, kfake.TLS(id.config), kfake.EnableSASL(), kfake.Superuser("SCRAM-SHA-512", "strikeline", "hunter2"))
		for name, data := range map[string]map[string]string{
			"kafka-ca": {"ca.crt": id.cert}, "kafka-client": {"tls.crt": id.cert, "tls.key": id.key},
			"kafka-user": {"password": "hunter2"}, "http-token": {"token": token, "firms": "acme acme-" + token},
		} {
			api.create("/api/v1/namespaces/full/secrets", "metadata: {name: %s}\nstringData: %s", name, must(json.Marshal(data)))
		}
		api.create("/api/v1/namespaces/full/configmaps", "metadata: {name: desk-rules}\ndata: {soybeans.yaml: %q}", soybeans)
		listings, url := api.runPod("full", "strikeline-0", api.install("full", "strikeline", "strikeline", []string{broker.Addr()}, "-f", everything))

		want := must(must(rules.Load(
			must(rules.ReadOverlay("practice")), must(rules.Setting("OZC.reduced.percent", "35")), must(rules.ParseOverlay("soybeans", []byte(soybeans))),
		)).Select("OZC", "OZS")).Fingerprint()
		if !strings.Contains(string(must(get(url+"/metrics"))), `rulebook="`+want+`"`) {
			t.Errorf("the processor does not run rulebook %s, with all three overlays", want)
		}

		// An answer has been through the Service's name, the token, Kafka and the engine.
		request := must(http.NewRequest(http.MethodPost, url+"/v1/requests", strings.NewReader(`{"series":"OZC-2022-03","strike":"1200"}`)))
		request.Host = "strikeline.full.svc"
		request.Header.Set("Authorization", "Bearer acme-"+token)
		request.Header.Set("Content-Type", "application/json")
		if body, err := send(&http.Client{Timeout: time.Minute}, request); !strings.Contains(string(body), "series_not_listed") || !strings.Contains(string(body), `"requester":"acme"`) {
			t.Errorf("a request gave %s, %v", body, err)
		}
		for _, host := range []string{"strikeline-0.strikeline-pods", "strikeline-0.strikeline-pods.full.svc.cluster.local", "strikeline-pods.full.svc"} {
			request := must(http.NewRequest(http.MethodGet, url+"/readyz", nil))
			request.Host = host
			if _, err := send(http.DefaultClient, request); err != nil {
				t.Errorf("called as %s: %v", host, err)
			}
		}
		api.checkMonitoring("full", "strikeline")

		printed, err := api.runCronJob("full", "strikeline-preopen")
		if err == nil || !strings.Contains(printed, "ZS has never been fed") || strings.Contains(printed, "ZW") {
			t.Errorf("with no prices, the CronJob ended with %v:\n%s", err, printed)
		}

		listings.Kill() // The pods share a port here.
		api.runPod("full", "strikeline-clearing-0", api.podOf("full", "/apis/apps/v1/namespaces/full/statefulsets/strikeline-clearing"))
		// What the cutoff finds depends on when the test runs.
		printed, _ = api.runCronJob("full", "strikeline-cutoff")
		if !regexp.MustCompile("The market is closed|takes instructions until 17:30|today's instructions are closed").MatchString(printed) {
			t.Errorf("the cutoff's CronJob printed:\n%s", printed)
		}
	})

	t.Run("pinned rules change with no restart", func(t *testing.T) { tryPinnedRules(t, server.in(t, "pinned")) })
	t.Run("the Job has its own credentials", func(t *testing.T) { tryOwnCredentials(t, server.in(t, "keeper")) })
	t.Run("a deployment of release 1.0 is upgraded on request", func(t *testing.T) { tryUpgrade(t, server.in(t, "legacy")) })
}

// in returns the server for a subtest, with a new namespace that admits only restricted pods.
func (s apiServer) in(t *testing.T, namespace string) *apiServer {
	s.t = t
	s.create("/api/v1/namespaces", "metadata: {name: %s, labels: {pod-security.kubernetes.io/enforce: restricted}}", namespace)
	return &s
}

// install installs and then scales a release, and returns its pod as stored.
func (s *apiServer) install(namespace, release, name string, brokers []string, values ...string) podSpec {
	_, port, _ := net.SplitHostPort(must(child.FreeAddr()))
	args := append([]string{release, "helm", "-n", namespace, "--set", "http.port=" + port + ",kafka.brokers={" + strings.Join(brokers, ",") + "}"}, values...)
	run(s.t, s.helm(append([]string{"install"}, args...)...))
	run(s.t, s.helm(append([]string{"upgrade", "--set", "replicas=3"}, args...)...))
	s.await("/apis/policy/v1/namespaces/" + namespace + "/poddisruptionbudgets/" + name)

	return s.podOf(namespace, "/apis/apps/v1/namespaces/"+namespace+"/statefulsets/"+name)
}

// podOf makes a pod of a StatefulSet or a Job as its controller would, which puts it through admission.
func (s *apiServer) podOf(namespace, path string) podSpec {
	var owner struct {
		Spec struct {
			Template             struct{ Spec map[string]any }
			VolumeClaimTemplates []struct{ Metadata struct{ Name string } }
		}
	}
	s.get(path, &owner)
	spec, name := owner.Spec.Template.Spec, strings.ToLower(rand.Text())
	for _, claim := range owner.Spec.VolumeClaimTemplates {
		volumes, _ := spec["volumes"].([]any)
		spec["volumes"] = append(volumes, map[string]any{"name": claim.Metadata.Name, "persistentVolumeClaim": map[string]any{"claimName": name}})
	}
	s.create("/api/v1/namespaces/"+namespace+"/pods", "metadata: {name: %s}\nspec: %s", name, must(json.Marshal(spec)))
	var pod struct{ Spec podSpec }
	s.get("/api/v1/namespaces/"+namespace+"/pods/"+name, &pod)
	return pod.Spec
}

// checkAlerts returns the expressions of the alerts for one job, which has the name of its PrometheusRule.
func (s *apiServer) checkAlerts(namespace, name string) (expressions string) {
	t := s.t
	var rule struct{ Spec json.RawMessage }
	s.get("/apis/monitoring.coreos.com/v1/namespaces/"+namespace+"/prometheusrules/"+name, &rule)
	run(t, exec.Command("promtool", "check", "rules", write(filepath.Join(t.TempDir(), "rules.yaml"), string(rule.Spec))))
	for _, a := range alertsIn(rule.Spec) {
		if !strings.Contains(a.Expr, fmt.Sprintf("{namespace=%q, job=%q", namespace, name)) ||
			a.Annotations["runbook_url"] != "https://wiki.example.com/runbook#"+strings.ToLower(a.Alert) {
			t.Errorf("not made for this release: %+v", a)
		}
		expressions += a.Expr + "\n"
	}
	return expressions
}

func (s *apiServer) checkMonitoring(namespace, name string) {
	t, operator := s.t, "/apis/monitoring.coreos.com/v1/namespaces/"+namespace
	s.checkAlerts(namespace, name)
	s.checkAlerts(namespace, name+"-clearing")

	// Two matching Services would have every pod scraped, and counted, twice.
	var monitor struct {
		Spec struct {
			Selector struct{ MatchLabels map[string]string }
		}
	}
	s.get(operator+"/servicemonitors/"+name, &monitor)
	var selector []string
	for label, value := range monitor.Spec.Selector.MatchLabels {
		selector = append(selector, label+"%3D"+value)
	}
	var services struct{ Items []any }
	if s.get("/api/v1/namespaces/"+namespace+"/services?labelSelector="+strings.Join(selector, ","), &services); len(services.Items) != 1 {
		t.Errorf("the ServiceMonitor selects %d Services", len(services.Items))
	}

	var dashboard struct{ Data map[string]string }
	if s.get("/api/v1/namespaces/"+namespace+"/configmaps/"+name+"-dashboard", &dashboard); dashboard.Data["strikeline.json"] != read(dashboardFile) {
		t.Error("the ConfigMap does not hold the dashboard")
	}
}
