// Package strikeline_test holds the house rules that span packages.
package strikeline_test

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const module = "github.com/strikeline/strikeline/"

// base is what every folder from internal/cli on builds on.
const base = "pkg internal/chicago internal/wire internal/topicread internal/parallel internal/cli "

// mayImport is the table of docs/development.md: what each folder may import of
// this module, besides itself. A package follows the nearest folder above it.
var mayImport = map[string]string{
	"pkg/calendar":   "",
	"pkg/events":     "pkg/calendar",
	"pkg/rules":      "pkg/calendar pkg/events internal/wire",
	"pkg/engine":     "pkg/calendar pkg/events pkg/rules",
	"pkg/exercise":   "pkg/calendar pkg/events pkg/rules",
	"pkg/state":      "pkg/calendar pkg/events pkg/rules pkg/engine internal/wire",
	"pkg/instrument": "pkg/calendar pkg/events",
	"pkg/client":     "pkg/calendar pkg/events internal/topicread",

	"internal/chicago":   "pkg/calendar",
	"internal/wire":      "",
	"internal/parallel":  "",
	"internal/topicread": "pkg/events",

	"internal/cli":               base,
	"internal/feed":              base,
	"internal/live":              base,
	"internal/live/processor":    base + "internal/live internal/edge/registry",
	"internal/edge":              base + "internal/live/cluster schemas",
	"internal/live/web":          base + "internal/live internal/ops/history internal/ops/preopen internal/edge/registry",
	"internal/ops":               base + "internal/feed internal/live internal/edge/fix internal/edge/registry",
	"internal/backtest":          base + "internal/feed",
	"internal/backtest/recorded": base + "internal/feed internal/live",
	"internal/dev":               base + "internal/live internal/ops/send internal/backtest/simulator",
	"cmd":                        base + "internal/feed internal/live internal/ops internal/backtest internal/dev internal/edge",

	"internal/testkit": "pkg internal",
	"bench":            "pkg internal",
	"examples":         "pkg",
	"deploy":           "",
	"schemas":          "",
}

// rigs are no part of the product, and so may import testing.
var rigs = []string{"internal/testkit", "bench"}

const franzGo = "github.com/twmb/franz-go"

// onlyLibraries has the folders that may use no library but these.
var onlyLibraries = map[string][]string{
	"internal/wire":      {},
	"internal/topicread": {franzGo, "github.com/klauspost/compress", "github.com/pierrec/lz4"}, // franz-go's own codecs
	"pkg/client":         {franzGo},
}

// pure is all that the engine may use besides this module, so that it has no way
// to do I/O or to be random. time is for its month names.
var pure = []string{"cmp", "errors", "fmt", "hash/fnv", "iter", "slices", "strings", "time"}

// exact is what exercise needs besides, for its draw and for money.
var exact = []string{"crypto/sha3", "encoding/binary", "maps", "math", "github.com/shopspring/decimal"}

func within(name string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(name+"/", folder+"/") })
}

func folderOf(file string) (folder string, known bool) {
	for folder = path.Dir(file); folder != "."; folder = path.Dir(folder) {
		if _, known = mayImport[folder]; known {
			break
		}
	}
	return folder, known
}

func allowed(folder, imported string) bool {
	if own, ours := strings.CutPrefix(imported, module); ours {
		return within(own, append(strings.Fields(mayImport[folder]), folder)...)
	}
	host, _, _ := strings.Cut(imported, "/")
	switch libraries, limited := onlyLibraries[folder]; {
	case within(imported, "testing"):
		return slices.Contains(rigs, folder)
	case folder == "pkg/engine":
		return slices.Contains(pure, imported)
	case folder == "pkg/exercise":
		return slices.Contains(pure, imported) || slices.Contains(exact, imported)
	case limited && strings.Contains(host, "."):
		return within(imported, libraries...)
	}
	return true
}

// breaches reads every Go file that is not a test, whatever its build tags.
func breaches(t *testing.T, tree fs.FS) (found []string) {
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		switch last := path.Base(name); {
		case err != nil:
			return err
		case entry.IsDir() && (last == "testdata" || last == "node_modules" || last[0] == '.' && name != "."):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		folder, known := folderOf(name)
		if !known {
			found = append(found, name+" is in no known folder")
			return nil
		}
		text, err := fs.ReadFile(tree, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); !allowed(folder, imported) {
				found = append(found, name+" may not import "+imported)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestImportsFollowTheLayout(t *testing.T) {
	for _, breach := range breaches(t, os.DirFS(".")) {
		t.Errorf("%s; move the code, or change mayImport and the Layout in docs/development.md", breach)
	}
	for folder := range mayImport {
		if _, err := os.Stat(folder); err != nil {
			t.Errorf("mayImport is out of date: %v", err)
		}
	}
}

func TestABreachOfTheLayoutIsFound(t *testing.T) {
	for _, c := range []struct{ file, imported, want string }{
		{"internal/feed/a.go", module + "internal/live/cluster", "may not import"},
		{"internal/live/web/a.go", module + "internal/ops/check", "may not import"},
		{"internal/backtest/compare/a.go", module + "internal/live/journal", "may not import"},
		{"internal/backtest/recorded/a.go", module + "internal/live/journal", ""},
		{"internal/dev/demo/a.go", module + "internal/ops/sender", "may not import"},
		{"pkg/events/a.go", module + "pkg/rules", "may not import"},
		{"pkg/engine/a.go", "os", "may not import"},
		{"pkg/client/a.go", "github.com/rs/zerolog", "may not import"},
		{"internal/topicread/a.go", "github.com/rs/zerolog", "may not import"},
		{"cmd/replay/a.go", module + "internal/testkit/realdata", "may not import"},
		{"internal/live/web/a.go", "testing/fstest", "may not import"},
		{"internal/live/web/a_test.go", "testing", ""},
		{"internal/testkit/rig/a.go", "testing", ""},
		{"internal/stray/a.go", "fmt", "in no known folder"},
		{"pkg/stray/a.go", "fmt", "in no known folder"},
	} {
		source := fmt.Sprintf("//go:build kafka\n\npackage a\n\nimport %q\n", c.imported)
		got := strings.Join(breaches(t, fstest.MapFS{c.file: {Data: []byte(source)}}), "; ")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s importing %s: got %q, want %q", c.file, c.imported, got, c.want)
		}
	}
}
