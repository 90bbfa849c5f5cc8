package pin

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/strikeline/strikeline/internal/live/processor"
	"github.com/strikeline/strikeline/internal/testkit/kafkatest"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/pkg/rules"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheWaitForAProcessorThatNeverCommitsEnds(t *testing.T) {
	broker, release := kafkatest.Embedded(t), make(chan struct{})
	defer close(release)
	broker.ControlKey(int16(kmsg.EndTxn), func(kmsg.Request) (kmsg.Response, error, bool) {
		broker.KeepControl()
		broker.SleepControl(func() { <-release })
		return nil, nil, false
	})
	kafka, flags := broker.Flags(), must(rules.Load())
	processortest.Start(t, kafka, func(c *processor.Config) { c.Rulebook = must(flags.Select("OZC")) })
	client := must(kafka.Connect(t.Context()))
	defer client.Close()

	found := must(findBy(t.Context(), time.Now().Add(2*recordPoll), client, kafka.Topics(), flags))
	if _, err := found.Apply(Request{}); err == nil || !strings.Contains(err.Error(), "have not recorded their rules yet; try again") {
		t.Errorf("a change on unknown rules gave %v", err)
	}

	interrupted, cancel := context.WithTimeout(t.Context(), 2*recordPoll)
	defer cancel()
	if _, err := findBy(interrupted, time.Now().Add(time.Hour), client, kafka.Topics(), flags); err == nil {
		t.Error("an interrupted wait gave no error")
	}
}
