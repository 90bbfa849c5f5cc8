package loop

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestArenaKeepsEveryValueUntilItIsReset(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var a arena
	for range 3 {
		var want, got [][]byte
		for i := range 200 {
			value := bytes.Repeat([]byte{byte(i)}, random.IntN([]int{10, leastRoom, 2 * blockBytes}[random.IntN(3)]))
			want, got = append(want, value), append(got, a.keep(append(a.room(), value...)))
		}
		for i := range want {
			if !bytes.Equal(want[i], got[i]) {
				t.Fatalf("value %d was overwritten", i)
			}
		}
		a.reset()
	}
	if n := testing.AllocsPerRun(10, func() { a.keep(append(a.room(), "key"...)) }); n != 0 {
		t.Errorf("a used arena allocated %v times", n)
	}
}
