package verify_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
)

// republish replaces the answers and rejects with edited copies, and counts those that changed.
func (d *deployment) republish(edit func(string) string) (changed int) {
	client := must(d.kafka.Connect(d.Context()))
	defer client.Close()
	for _, topic := range []string{d.topics.Answers, d.topics.Rejects} {
		published := processortest.Values(d, d.kafka, topic)
		must(kadm.NewClient(client).DeleteTopics(d.Context(), topic))
		if err := cluster.CreateTopics(d.Context(), client, d.topics, cluster.TopicFlags{}); err != nil {
			d.Fatal(err)
		}
		d.client.PurgeTopicsFromClient(topic)
		for key, values := range published {
			for _, value := range values {
				if d.write(topic, key, edit(value)); edit(value) != value {
					changed++
				}
			}
		}
	}
	return changed
}

func TestDecisionsCountAndWordingDoesNot(t *testing.T) {
	t.Parallel()
	d := deploy(t, kafkatest.Embedded(t).Flags())
	d.feed("off the grid", 1203, `{"type":"Memo","message":"quoted in its reject"}`)
	processortest.Drain(t, d.kafka) // The memo has no book, so it can be decided after the request.
	d.processor.Stop()

	message := regexp.MustCompile(`,"message":"(\\.|[^"\\])*"`)
	reworded := d.republish(func(value string) string {
		return message.ReplaceAllLiteralString(value, `,"message":"as \"another\" release put it\\"`)
	})
	if report, text := d.verify(corn(t)); reworded != 3 || report.Err() != nil || report.Answers != 2 || report.Rejects != 2 {
		t.Fatalf("with %d messages reworded:\n%s", reworded, text)
	}

	changed := d.republish(strings.NewReplacer(`"stale"`, `"invalid_date"`, `"rejected"`, `"queued"`, "quoted in its", "not in its").Replace)
	if report, text := d.verify(corn(t)); changed != 3 || len(report.Differences) != 2*changed {
		t.Errorf("with %d decisions changed:\n%s", changed, text)
	}
}
