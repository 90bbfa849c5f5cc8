package gateway

import (
	"encoding/json"
	"os"
	"regexp"
	"testing"

	"github.com/strikeline/strikeline/internal/live/cluster"
	"github.com/strikeline/strikeline/internal/testkit/processortest"
	"github.com/strikeline/strikeline/internal/topicread"
)

// testdata/1.1.0 is the folder that release 1.1.0 left at this venue. ACME had subscribed to
// CZC-2022-03 and to OZS, and had asked for a strike while no processor ran. It had sent
// six messages, and received five. Never write it again: a later release adds a folder of its own.
func TestTheFolderOfRelease110Opens(t *testing.T) {
	v := newVenue(t)
	v.config.CompID = "STRIKELINE"
	must(0, os.CopyFS(v.config.DataDir, os.DirFS("testdata/1.1.0")))
	v.rebaseCheckpoint()
	v.processor.Stop()
	v.start()

	acme := &firm{venue: v, name: "ACME", seq: 6}
	acme.connect()
	acme.send("A", "98=0|108=300|554="+password)
	acme.expect("35=A", "34=6|")
	acme.send("2", "7=2|16=2")
	acme.expect("35=y", "43=Y", "320=spread", "393=42")
	acme.send("c", "320=look|321=0|55=OZCK2 C600")
	for _, id := range []string{"OZC-2022-05-C-600", "OZC-2022-05-P-600"} {
		acme.expect("320=look", "48="+id, "231=50", "865=5|866=20211213", "1145=20220422-18:20:00")
	}

	processortest.Start(t, v.config.Kafka)
	acme.expectPair("1200", "320=r-1|", "58=added")
	v.order("CZC-2022-03", "add", "77")
	acme.expect("320=spread", "48=CZC-2022-03-C-77")
	acme.expect("320=spread", "48=CZC-2022-03-P-77")
	v.feed(`{"type":"SettlementPrice","future":"ZS","month":"2022-03","trade_date":"2021-12-10","price":1270}`)
	acme.expect("320=soybeans", "48=OZS-")
}

// rebaseCheckpoint moves the stored place to the end of this broker's events, so the chains can come only from the folder.
func (v *venue) rebaseCheckpoint() {
	client, topic := must(v.config.Kafka.Connect(v.Context())), v.config.Kafka.Topics().Events
	defer client.Close()
	path := v.config.DataDir + "/listings.json"
	saved := must(os.ReadFile(path))
	for field, value := range map[string]any{
		"topic_id": must(cluster.Describe(v.Context(), client, topic))[topic].ID,
		"next":     must(topicread.Locate(v.Context(), client, topic, topicread.HighWatermark)).Next,
	} {
		saved = regexp.MustCompile(`("`+field+`":)\[[\d,]+\]`).ReplaceAll(saved, append([]byte("${1}"), must(json.Marshal(value))...))
	}
	must(0, os.WriteFile(path, saved, 0o600))
}
