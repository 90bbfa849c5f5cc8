package deploy

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

const (
	alertsFile     = "helm/files/alerts.yaml"
	alertTestsFile = "testdata/alerts_test.yaml"
	dashboardFile  = "helm/files/dashboard.json"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func read(file string) string { return string(must(os.ReadFile(file))) }

type alert struct {
	Alert, Expr string
	Annotations map[string]string
}

func alertsIn(rules []byte) []alert {
	var file struct{ Groups []struct{ Rules []alert } }
	must(0, yaml.Unmarshal(rules, &file))
	return file.Groups[0].Rules
}

func everyAlert() (alerts []alert) {
	for _, file := range must(filepath.Glob("helm/files/*alerts.yaml")) {
		alerts = append(alerts, alertsIn([]byte(read(file)))...)
	}
	return alerts
}

func TestEveryAlertIsTestedAndDocumented(t *testing.T) {
	for _, a := range everyAlert() {
		if !regexp.MustCompile(`alertname: ` + a.Alert + `\s+exp_alerts`).MatchString(read(alertTestsFile)) {
			t.Errorf("no case in %s makes %s fire", alertTestsFile, a.Alert)
		}
		if !strings.Contains(read("../docs/monitoring.md"), a.Alert) {
			t.Errorf("docs/monitoring.md does not list %s", a.Alert)
		}
		if strings.Count(a.Expr, "strikeline_") != strings.Count(a.Expr, `{job!=""`) {
			t.Errorf("%s has a selector that the chart cannot narrow to its release", a.Alert)
		}
	}
}

func TestEveryAlertLinksToItsRunbookEntry(t *testing.T) {
	for _, a := range everyAlert() {
		link := a.Annotations["runbook_url"]
		page, anchor, _ := strings.Cut(link, "#")
		heading := regexp.MustCompile(`(?m)^#+ ` + a.Alert + `$`)
		if anchor != strings.ToLower(a.Alert) || !heading.MatchString(read(filepath.Join("..", page))) {
			t.Errorf("%s links to %s, which is not its entry", a.Alert, link)
		}
	}
}
