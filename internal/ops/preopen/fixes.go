package preopen

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/pkg/events"
)

func (in inspection) command(words ...string) string {
	words = slices.Concat([]string{"processor"}, words, in.Flags)
	for i, word := range words {
		words[i] = quoted(word)
	}
	return strings.Join(words, " ")
}

var plainWord = regexp.MustCompile(`^[\w.,:=/@+-]+$`)

// quoted keeps a shell from acting on a word, which may be the name of someone's overlay.
func quoted(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

func (in inspection) sendFile() string { return in.command("send", "--wait", "FILE") }

// sendConfirmed leaves the price for the operator to type, so that pasting it cannot confirm a wrong one.
func (in inspection) sendConfirmed(contract events.Contract) string {
	record := fmt.Sprintf(`{"type":"SettlementPrice","future":%q,"month":"%s","trade_date":"%s","price":"PRICE","confirmed":true}`, contract.Future, contract.Month, in.SettlementDate)
	return "echo " + quoted(record) + " | " + in.command("send", "--wait", "-")
}

func (in inspection) override(action events.Action, id events.SeriesID, strikes []events.Price) string {
	var commands []string
	for part := range slices.Chunk(prose.Texts(strikes), events.MaxStrikes) {
		commands = append(commands, in.command(slices.Concat([]string{"override", string(action), id.String()}, part, []string{"--note", "preopen"})...))
	}
	return strings.Join(commands, " && ")
}
