package parallel_test

import (
	"errors"
	"runtime"
	"slices"
	"strconv"
	"testing"

	"github.com/strikeline/strikeline/internal/parallel"
)

func TestResultsKeepTheOrderOfTheItems(t *testing.T) {
	got, err := parallel.Map([]string{"3", "1", "2"}, strconv.Atoi)
	if err != nil || !slices.Equal(got, []int{3, 1, 2}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestTheErrorIsThatOfTheFirstItemAndNotTheSoonest(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	slow, quick, quickHasFailed := errors.New("slow"), errors.New("quick"), make(chan struct{})
	_, err := parallel.Map([]error{slow, quick, nil}, func(err error) (int, error) {
		switch {
		case errors.Is(err, slow):
			<-quickHasFailed
		case err == nil: // It starts only once a core is free.
			close(quickHasFailed)
		}
		return 0, err
	})
	if !errors.Is(err, slow) {
		t.Errorf("got %v", err)
	}
}
