package schemas

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// Any object that starts as a record does is an example, in a code block, a
// table or a shell command. Only a program's literals are not JSON.
func TestEveryRecordInTheDocsIsValid(t *testing.T) {
	c, shown := newContract(), map[string]bool{}
	start := regexp.MustCompile(`\{\s*"type":\s*"[A-Z]`)
	programs := regexp.MustCompile("(?s)```(go|java|python)\n.*?```")
	for _, file := range append(must(filepath.Glob("../docs/*.md")), must(filepath.Glob("../*.md"))...) {
		t.Run(filepath.Base(file), func(t *testing.T) {
			page := programs.ReplaceAll(must(os.ReadFile(file)), nil)
			for _, at := range start.FindAllIndex(page, -1) {
				var example json.RawMessage
				if err := json.NewDecoder(bytes.NewReader(page[at[0]:])).Decode(&example); err != nil {
					t.Fatalf("%.100s...: %v", page[at[0]:], err)
				}
				c.check(t, example)
				shown[typeOf(example)] = true
			}
		})
	}
	for _, record := range records {
		if !shown[record.Type()] {
			t.Errorf("the docs show no %s", record.Type())
		}
	}
}
