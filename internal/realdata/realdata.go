// Package realdata finds the exchange's own files for tests. They have no
// licence that would let the project ship them, so such tests skip without them.
package realdata

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Path returns the named file or folder of real data, or skips the test. It
// looks in $STRIKELINE_REAL_DATA, or else in shared/data beside the checkout.
func Path(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("STRIKELINE_REAL_DATA")
	if folder == "" {
		_, source, _, _ := runtime.Caller(0)
		folder = filepath.Join(filepath.Dir(source), "..", "..", "..", "shared", "data")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs the exchange's %s; set STRIKELINE_REAL_DATA to the folder that holds it", name)
	}
	return path
}
