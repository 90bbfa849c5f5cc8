package demo

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/strikeline/strikeline/internal/cli/prose"
	"github.com/strikeline/strikeline/internal/cli/tabular"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

const (
	// ownRequests starts the ids of the demo's own requests.
	ownRequests = "demo-"
	// remindEvery is the number of days after which the invitation has scrolled away.
	remindEvery = 15
	mostNamed   = 6

	dayColumns = "%-11s %-13s %8s %8s  %-12s %s\n"
	indent     = "            "
)

// because gives the reason for a strike's coming or going, in the order in which they are told.
var because = []struct {
	added  bool
	reason events.Reason
	words  string
}{
	{true, events.ReasonRange, "now in range"},
	{true, events.ReasonRequest, "on request"},
	{true, events.ReasonOpenInterest, "someone holds it"},
	{true, events.ReasonOverride, "by an operator"},
	{true, events.ReasonCorrected, "a price was corrected"},
	{false, events.ReasonCorrected, "a price was corrected"},
	{false, events.ReasonOutOfRange, "idle, and out of range"},
	{false, events.ReasonOverride, "by an operator"},
	{false, events.ReasonExpired, "the series expired"},
}

// narrator turns events into a few lines a day: every change to one series,
// totals for the rest of the market, and a visitor's request at once.
type narrator struct {
	out     io.Writer
	pageURL string
	// address has the flags that reach the deployment.
	address []string

	lead     events.SeriesID
	daysTold int
	// The rest is what has been heard since the last day was told.
	added, delisted int
	changes         map[change][]events.Price
}

type change struct {
	added  bool
	reason events.Reason
}

// command returns a line that runs this program against the demo.
func (n *narrator) command(words ...string) string {
	return strings.Join(slices.Concat(os.Args[:1], words, n.address), " ")
}

func (n *narrator) welcome(products int) {
	fmt.Fprintf(n.out, "\nStrikeline demo. The market is SIMULATED: no price here is real.\n"+
		"Each day, settlements and open interest for %d option products go into Kafka.\n"+
		"These lines are read back from the strike events. Ctrl-C stops.\n", products)
}

func (n *narrator) invite(example events.StrikeRequest) {
	fmt.Fprintf(n.out, "\nAsk for a strike from a second terminal:\n    %s\n", n.command("request", example.Series.String(), example.Strike.String()))
	if n.pageURL != "" {
		fmt.Fprintf(n.out, "See every series on the page:\n    %s\n", n.pageURL)
	}
}

func (n *narrator) beginDay(date calendar.Date, lead events.SeriesID, example events.StrikeRequest) {
	if n.daysTold%remindEvery == 0 {
		n.invite(example)
		fmt.Fprintf(n.out, "\n"+dayColumns, "Trade date", "Series", "Price", "Strikes", "From..to", "Whole market")
	}
	if date == dynamicFrom {
		fmt.Fprintf(n.out, "\n%s: dynamic strikes begin. A request is now listed at once.\n\n", date)
	}
	n.lead = lead
	n.daysTold++
}

func (n *narrator) answered(answer *events.StrikeRequestAnswered) {
	outcome := fmt.Sprintf("%s (%s)", answer.Status, answer.Message)
	switch answer.Status {
	case events.StatusQueued:
		outcome = fmt.Sprintf("queued, to trade from %s", answer.EffectiveDate)
	case events.StatusAdded:
		outcome = fmt.Sprintf("listed at once, to trade on %s", answer.EffectiveDate)
	}
	fmt.Fprintf(n.out, indent+"? a trader asks for %s: %s\n", answer.Strike, outcome)
}

func (n *narrator) hear(event events.Event) {
	switch event := event.(type) {
	case *events.StrikeAdded:
		n.added++
		n.note(event.Series, change{true, event.Reason}, event.Strike)
		if event.Reason == events.ReasonRequest && byVisitor(event) {
			fmt.Fprintf(n.out, indent+"* YOUR REQUEST: %s %s is listed, from %s\n", event.Series, event.Strike, event.EffectiveDate)
		}
	case *events.StrikeDelisted:
		n.delisted++
		n.note(event.Series, change{false, event.Reason}, event.Strike)
	}
}

func (n *narrator) note(series events.SeriesID, what change, strike events.Price) {
	if series != n.lead {
		return
	}
	if n.changes == nil {
		n.changes = map[change][]events.Price{}
	}
	n.changes[what] = append(n.changes[what], strike)
}

// endDay tells the day if it is to be told, and forgets it. On the day that the
// lead expires, the chain is already its successor's.
func (n *narrator) endDay(date calendar.Date, chain events.Chain, told bool) {
	if told && len(chain.Strikes) > 0 {
		span := fmt.Sprint(chain.Strikes[0].Strike, "..", chain.Strikes[len(chain.Strikes)-1].Strike)
		market := fmt.Sprintf("+%s -%s", tabular.Int(n.added), tabular.Int(n.delisted))
		fmt.Fprintf(n.out, dayColumns, date, chain.Series, chain.Price, tabular.Int(len(chain.Strikes)), span, market)
		n.tellChanges(chain.Series)
	}
	n.added, n.delisted, n.changes = 0, 0, nil
}

func (n *narrator) tellChanges(shown events.SeriesID) {
	for _, why := range because {
		strikes := n.changes[change{why.added, why.reason}]
		if len(strikes) == 0 {
			continue
		}
		verb, whose := "- delisted", ""
		if why.added {
			verb = "+ added"
		}
		if shown != n.lead {
			whose = " of " + n.lead.String()
		}
		fmt.Fprintf(n.out, indent+"%s %s%s: %s\n", verb, name(strikes), whose, why.words)
	}
}

func (n *narrator) exercised(completed *events.ExerciseCompleted, price events.Price) {
	fmt.Fprintf(n.out, indent+"! %s expires at %s: %s contracts are exercised, %s assigned at random and %s abandoned\n",
		completed.Series, price, prose.Number(completed.Exercised), prose.Number(completed.Assigned), prose.Number(completed.Abandoned))
	fmt.Fprintf(n.out, indent+"  see one member's: %s\n", n.command("clearing", "report", "--member", "101"))
}

func (n *narrator) close(example events.StrikeRequest) {
	fmt.Fprintln(n.out, "\nThe market has reached today, and goes no further. Requests are still answered.")
	n.invite(example)
}

func name(strikes []events.Price) string {
	if len(strikes) > mostNamed {
		return fmt.Sprintf("%d strikes", len(strikes))
	}
	slices.Sort(strikes)
	return strings.Trim(fmt.Sprint(strikes), "[]")
}
