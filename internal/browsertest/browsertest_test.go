//go:build tools

package browsertest

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

// recorder keeps what a Tab reports at the end of a test, instead of failing.
type recorder struct {
	testing.TB
	errors []string
}

func (r *recorder) Errorf(format string, args ...any) {
	r.errors = append(r.errors, fmt.Sprintf(format, args...))
}

func TestToolAPageThatThrowsFailsItsTest(t *testing.T) {
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `<!doctype html><button onclick="this.textContent = 'done'; missing()">go</button>`)
	}))
	defer site.Close()

	var seen recorder
	t.Run("page", func(t *testing.T) {
		seen.TB = t
		tab := Open(&seen, site.URL)
		tab.Click("button")
		tab.WaitText("button", "done")
		if !slices.Contains(tab.Requests(), site.URL+"/") {
			t.Errorf("requests %q lack the page itself", tab.Requests())
		}
	})
	if len(seen.errors) != 1 || !strings.Contains(seen.errors[0], "missing is not defined") {
		t.Errorf("reported %q, want the page's one exception", seen.errors)
	}
}
