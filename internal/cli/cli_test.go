package cli_test

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/strikeline/strikeline/internal/cli"
)

type grammar struct {
	cli.Globals
	Count      countCmd          `cmd:""`
	Completion cli.CompletionCmd `cmd:""`
}

type countCmd struct {
	cli.RulesFlags
	Fail bool
}

func (c *countCmd) Run(env *cli.Env) error {
	if c.Fail {
		return errors.New("as asked")
	}
	rulebook, err := c.Load()
	if err == nil {
		fmt.Fprintln(env.Out, len(rulebook.Products()))
	}
	return err
}

func TestExitStatusesAndStreams(t *testing.T) {
	t.Setenv("STRIKELINE_PRODUCTS", "OZC,ozs,48")
	for _, c := range []struct {
		args     string
		status   int
		out, err string
	}{
		{"count", 0, "3\n", ""},
		{"count --products ZC1 --rules practice", 0, "1\n", ""},
		{"--version", 0, "tool " + cli.Version(), ""},
		{"count --help", 0, "$STRIKELINE_RULES", ""},
		{"completion bash", 0, "complete -o default", ""},
		{"count --fail", 1, "", "tool: as asked"},
		{"count --rules nope", 1, "", "neither a file nor a built-in overlay (practice)"},
		{"count --products ZC", 2, "", "ZC is a future, and its option is OZC"},
		{"count --nope", 2, "", "See 'tool count --help'"},
		{"", 2, "", "Usage: tool"},
	} {
		var out, errs bytes.Buffer
		status := cli.Run(t.Context(), "tool", "", new(grammar), strings.Fields(c.args), &cli.Env{Out: &out, Err: &errs})
		if status != c.status || !strings.Contains(out.String(), c.out) || !strings.Contains(errs.String(), c.err) ||
			(c.out == "") != (out.Len() == 0) || (c.err == "") != (errs.Len() == 0) {
			t.Errorf("%q: status %d, output %q, errors %q", c.args, status, &out, &errs)
		}
	}
}

func TestTheShellGetsCompletions(t *testing.T) {
	t.Setenv("COMP_LINE", "tool count --prod")
	var out bytes.Buffer
	if status := cli.Run(t.Context(), "tool", "", new(grammar), []string{"tool", "--prod", "count"}, &cli.Env{Out: &out, Err: &out}); status != 0 || out.String() != "--products\n" {
		t.Errorf("status %d, output %q", status, &out)
	}
}

func TestEarlierRulebooksOweNothingToTheVariables(t *testing.T) {
	t.Setenv("STRIKELINE_PRODUCTS", "OZC")
	earlier, err := cli.EarlierFlags{Earlier: []string{"", "--rules practice --products OZC,OZS"}}.LoadEarlier()
	if err != nil || len(earlier[0].Products()) != 89 || len(earlier[1].Products()) != 2 {
		t.Errorf("got %v, %v", earlier, err)
	}
	if _, err := (cli.EarlierFlags{Earlier: []string{"old.yaml"}}).LoadEarlier(); err == nil || !strings.Contains(err.Error(), "only --rules and --products") {
		t.Errorf("a bare file name gave %v", err)
	}
}
