package cli

import (
	"github.com/alecthomas/kong"
	kongcompletion "github.com/jotaen/kong-completion"
)

// CompletionCmd prints the lines that turn tab completion on. The shell then
// calls the command itself for each completion, so they never go out of date.
type CompletionCmd struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"One of ${enum}."`
}

// Help returns the examples.
func (*CompletionCmd) Help() string {
	return `Examples, for a shell's start-up file:

    eval "$(processor completion bash)"
    replay completion fish | source`
}

// Run prints the lines.
func (c *CompletionCmd) Run(command *kong.Context) error {
	return (&kongcompletion.Completion{Shell: c.Shell, Code: true}).Run(command)
}
