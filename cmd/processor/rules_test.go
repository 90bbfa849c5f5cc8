package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/cli"
	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/ops/pin"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/rules"
)

func (t trader) file(name, text string) string {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (t trader) rulesInForce() (shown pin.Summary) {
	t.Helper()
	if err := json.Unmarshal([]byte(t.types("rules show --format json", 0, "{", "")), &shown); err != nil {
		t.Fatal(err)
	}
	return shown
}

func TestAClosureIsPreviewedAndThenAmendsItsSeriesWithNoInput(t *testing.T) {
	t.Parallel()
	at, _ := atCornDesk(t)
	closure := at.file("closure.yaml", "description: A day of mourning.\nclosures: [2022-02-18]")
	const tail = "tail --from-start --no-follow"
	before := at.types(tail, 0, "SeriesListed", "")

	at.types("rules apply --dry-run "+closure, 0, "last trading day moves from 2022-02-18 to 2022-02-22", "")
	previewed := at.types("rules apply --dry-run --format json "+closure, 0, `{"type":"SeriesAmended","series":"OZC-2022-03"`, "nothing was written")
	if at.rulesInForce().Pinned || at.types(tail, 0, "SeriesListed", "") != before {
		t.Fatal("the dry run changed something")
	}

	at.types("rules apply --operator ops --note mourning "+closure, 0, "Every book has switched", "")
	published := slices.DeleteFunc(slices.Sorted(strings.Lines(at.types(tail, 0, "SeriesAmended", ""))), func(line string) bool { return strings.Contains(before, line) })
	if !slices.Equal(published, slices.Sorted(strings.Lines(previewed))) {
		t.Errorf("previewed\n%s\npublished\n%s", previewed, published)
	}
	at.types("rules apply "+closure, 0, "pinned already, by change 1", "")
	at.types("rules show", 0, "closure.yaml: A day of mourning.", "")
	if h := at.rulesInForce().History; len(h) != 1 || h[0].Operator != "ops" || h[0].Note != "mourning" || h[0].Time.IsZero() {
		t.Errorf("the history is %+v", h)
	}
}

func TestRulesAreAppliedToAProcessorThatHasNotCommittedYet(t *testing.T) {
	t.Parallel()
	broker := kafkatest.Embedded(t)
	broker.ControlKey(int16(kmsg.EndTxn), func(kmsg.Request) (kmsg.Response, error, bool) {
		broker.DropControl()
		broker.SleepControl(func() { time.Sleep(time.Second) })
		return nil, nil, false
	})
	at := trader{t, broker.Flags()}
	processortest.Start(t, at.kafka, withRules(t, cli.RulesFlags{Products: []string{"OZC"}}))
	at.types("rules apply --create-topics --operator ops "+at.file("skip.yaml", "skip: [OZC-2022-11]"), 0, "switched", "")
}

func TestEveryCommandKnowsAProductThatOnlyThePinnedRulesDefine(t *testing.T) {
	at := atEmptyDesk(t)
	overlay, err := os.ReadFile("../../examples/overlays/new-product.yaml")
	if err != nil {
		t.Fatal(err)
	}
	at.types("rules apply "+at.file("sorghum.yaml", strings.Replace(string(overlay), "  OSRG:\n", "  OSRG:\n    clearport: SGM\n", 1)), 0, "switched", "")
	prices := at.file("prices.csv", "trade_date,future,month,price\n2022-03-01,SRG,2022-05,550\n2022-03-01,ZW,2022-05,800\n")
	at.types("send --products OSRG --dry-run "+prices, 0, "OSRG-2022-05", "")
	at.types("send --products OSRG --wait "+prices, 0, "", "Used 1 input")
	at.types("send --products OSRX "+prices, 2, "", `"OSRX" is neither a product nor a group`)
	at.types("reconcile --products OSRG "+at.file("chains.csv", "series,strike\nOSRG-2022-05,560\n"), 1, "OSRG-2022-05", "differ")
	at.types("preopen --on 2022-03-02 --products OSRG", 1, "SRG-2022-07", "not ready")
	at.types("preopen --on 2022-03-02 --products OSRX", 2, "", "neither a product nor a group")
	at.types("check --products OSRG", 0, "seq", "")
	at.types("rules show --products OSRG", 0, "sorghum.yaml", "")
	at.types("upgrade --dry-run --products OSRG", 0, "dry run", "")
	at.types("override add SGM-2022-05 1000 --dry-run --products OSRG", 0, "OSRG-2022-05", "")
	for _, command := range []string{"chain", "chain --on 2022-03-02", "history", "tail --no-follow --series"} {
		at.types(command+" sgm-2022-05", 0, "OSRG-2022-05", "")
	}

	rulebook, err := (&runCmd{RulesFlags: cli.RulesFlags{Rules: []string{"deleted.yaml"}}, Kafka: at.kafka}).rulebook(t.Context(), new(cli.Env))
	if err != nil || rulebook.Product("OSRG") == nil {
		t.Errorf("flags that are ignored keep an instance from starting: %v", err)
	}
}

func TestNothingInForceIsLeftOutByASlip(t *testing.T) {
	t.Parallel()
	at := trader{t, kafkatest.Embedded(t).Flags()}
	closure, other := at.file("closure.yaml", "closures: [2022-02-18]"), at.file("closure.yaml", "closures: [2022-03-25]")
	at.types("rules apply practice", 1, "", "check --topic-prefix")
	at.types("rules apply practice --products OZC,OZS --create-topics", 0, "No processor is running", "")

	at.types("rules apply "+closure, 1, "", "would drop the overlay practice")
	at.types("rules apply", 1, "", "would drop the overlay practice")
	at.types("rules apply --add --products OZC", 1, "", "would drop the product OZS")
	at.types("rules apply --add --products ZC", 1, "", "ZC is a future, and its option is OZC")
	at.types("rules apply --add "+at.file("typo.yaml", "closure: [2022-02-18]"), 1, "", `typo.yaml:1: unknown key "closure"`)
	at.types("rules apply --add "+closure, 0, "Change 2 adds the overlay closure.yaml", "")
	at.types("rules apply --add "+other, 0, "with the overlays practice, closure.yaml, closure.yaml, for OZC, OZS", "")
	at.types("rules apply --drop practice", 2, "", "this would KEEP practice")

	folder := t.TempDir()
	at.types("rules show --export "+folder, 0, "Some books have not switched", "3-closure.yaml")
	at.types("rules apply practice "+folder+"/3-closure.yaml", 1, "", "would drop the overlay closure.yaml")
	at.types("rules apply practice --drop --products all", 0, "Change 4 drops the overlays closure.yaml, closure.yaml; adds the products", "")
}

func TestAFirstChangeIsPreviewedBeforeThereAreTopics(t *testing.T) {
	t.Parallel()
	at := trader{t, kafkatest.Embedded(t).Flags()}
	const first, pins = "rules apply practice --products OZC --create-topics", "Change 1 pins the first rules. The rules are then edition 2, with the overlay practice, for OZC."
	at.types(first+" --dry-run", 0, "its topics would be created.\n"+pins, "")
	at.types(first+" --dry-run --products ZC", 1, "", "ZC is a future")
	at.types("upgrade --rules practice --products OZC --create-topics --dry-run", 0, pins, "")
	at.types("rules apply practice --dry-run", 1, "", "does not exist") // The dry runs created nothing.
	at.types(first, 0, pins, "")
}

func TestFlagsThatWereInForceCannotBeLeftOutEither(t *testing.T) {
	t.Parallel()
	at := trader{t, kafkatest.Embedded(t).Flags()}
	processortest.Start(t, at.kafka, withPractice(t))
	processortest.Await(t, "the flags to be recorded", func() bool { return len(at.rulesInForce().Overlays) == 1 })
	at.types("rules apply "+at.file("closure.yaml", "closures: [2022-02-18]"), 1, "", "would drop the overlay practice")
	at.types("upgrade", 0, "Change 1 changes no rule, and pins the rules. The rules are then edition 2, with the overlay practice", "")
}

func withPractice(t *testing.T) func(*processor.Config) {
	return func(c *processor.Config) {
		overlay, err := rules.ReadOverlay("practice")
		if err == nil {
			c.Rulebook, err = rules.Load(overlay)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestUpgradeTakesOnlyTheProcessorsOwnFlags(t *testing.T) {
	t.Parallel()
	at := trader{t, kafkatest.Embedded(t).Flags()}
	processortest.BeginAsRelease1(t, at.kafka)
	instance := processortest.Start(t, at.kafka, withPractice(t))
	at.types("send --rules practice "+at.file("corn.csv", "trade_date,future,month,price\n2021-12-10,ZC,2022-03,590\n"), 0, "", "")
	processortest.Drain(t, at.kafka)

	at.types("rules show", 0, "edition 1, with overlays and products that are not recorded", "")
	at.types("rules show --rules practice", 0, "edition 1, with the overlay practice", "")
	at.types("rules apply practice", 1, "", "`processor upgrade` moves it on")
	at.types("upgrade", 1, "", "give the processors' own --rules and --products")
	instance.Stop()
	at.types("upgrade", 1, "", "give the processors' own --rules and --products")
	at.types("upgrade --rules practice --dry-run", 0, "No event would be published", "")
	const plan = "adds the products LBR, UWO, POX, HSO, SN1, ZSMON1, ZSTUE1, ZSWED1, ZSTHU1, ZWMON1, ZWTUE1, ZWWED1, ZWTHU1, " +
		"ZLMON1, ZLTUE1, ZLWED1, ZLTHU1, pins the rules, and ends the way back"
	at.types("upgrade --rules practice --dry-run", 0, plan, "")
	if at.rulesInForce().Upgraded {
		t.Fatal("the dry run upgraded")
	}

	processortest.Start(t, at.kafka, withPractice(t))
	at.types("upgrade --rules practice", 0, plan, "")
	at.types("upgrade", 0, "pinned already", "")
	if shown := at.rulesInForce(); !shown.Upgraded || !shown.Switched || shown.Edition != 2 || len(shown.Overlays) != 1 {
		t.Errorf("%+v", shown)
	}
}

func TestSendKnowsAPinnedProductWithNoFlag(t *testing.T) {
	t.Parallel()
	at, _ := atCornDesk(t)
	at.types("rules apply ../../examples/overlays/new-product.yaml", 0, "adds the products OSRG", "")
	at.types("send --strict "+at.file("sorghum.csv", "trade_date,future,month,price\n2024-03-01,SRG,2024-07,450\n"), 0, "", "")
	processortest.Drain(t, at.kafka)
	at.types("chain OSRG-2024-07", 0, "450", "")
	at.types("check", 0, "sequence", "")
}
