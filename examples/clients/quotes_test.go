package clients

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// blocks returns the fenced code in one language from the consumers' page.
func blocks(t *testing.T, language string) (found []string) {
	t.Helper()
	page, err := os.ReadFile("../../docs/events.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllSubmatch(page, -1) {
		found = append(found, string(match[1]))
	}
	if len(found) == 0 {
		t.Fatalf("the page has no %s", language)
	}
	return found
}

func TestThePageQuotesTheProgramsThatAreRun(t *testing.T) {
	words := func(code string) string { return strings.Join(strings.Fields(code), " ") }
	for language, file := range map[string]string{"go": "go/main.go", "java": "java/Strikes.java", "python": "python/strikes.py"} {
		program, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, block := range blocks(t, language) {
			for passage := range strings.SplitSeq(block, "\n\n") {
				if !strings.Contains(words(string(program)), words(passage)) {
					t.Errorf("%s does not have:\n%s", file, passage)
				}
			}
		}
	}
}
