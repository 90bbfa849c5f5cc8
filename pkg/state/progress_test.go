package state

import (
	"encoding/json"
	"maps"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// midBacklog is a fixture of format 2 whose progress says that chains were put off.
const midBacklog = version2 + "/chains-behind"

func TestWriteFixtureOfChainsBehind(t *testing.T) {
	if _, err := os.Stat(midBacklog); err == nil {
		return
	} else if !*writeFixture {
		t.Fatalf("%s is missing; write it with -write-fixture", midBacklog)
	}
	p := NewPartition()
	p.Advance(fixtureJournal, 8, upgraded[1].DecidedBy)
	p.NoteChainsBehind(true)
	p.TakeChanges()
	if err := os.Mkdir(midBacklog, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(midBacklog+"/topic.json", append(must(json.MarshalIndent(p.Records(), "", " ")), '\n'), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestChainsBehindIsStoredUntilItIsTakenBack(t *testing.T) {
	stored := fixtureRecords(t, midBacklog)
	p := must(Restore(maps.Clone(stored)))
	if progress := p.Progress(); !progress.ChainsBehind || progress.Next != 9 {
		t.Fatalf("the fixture's progress is %+v", progress)
	}
	commit := func() Progress {
		for _, change := range p.TakeChanges().Records {
			stored.Apply(change)
		}
		return must(Restore(maps.Clone(stored))).Progress()
	}
	p.NoteChainsBehind(true)
	commit()
	if diff := cmp.Diff(fixtureRecords(t, midBacklog), stored); diff != "" {
		t.Errorf("it is written otherwise now (-fixture +now):\n%s", diff)
	}

	p.Advance(Journal{ID: [16]byte{9}, Partitions: fixtureJournal.Partitions}, 0, upgraded[1].DecidedBy)
	if !commit().ChainsBehind {
		t.Error("a new journal has made it forget the chains")
	}
	p.NoteChainsBehind(false)
	if commit().ChainsBehind {
		t.Error("with no new entry, the end of the backlog was not stored")
	}
}
