package chicago

import (
	"testing"
	"time"
)

func TestDateIsChicagos(t *testing.T) {
	for instant, want := range map[string]string{"2021-12-11T05:59:00Z": "2021-12-10", "2021-12-11T06:00:00Z": "2021-12-11", "2021-07-10T05:00:00Z": "2021-07-10"} {
		now, _ := time.Parse(time.RFC3339, instant)
		if got := Date(now).String(); got != want {
			t.Errorf("%s is on %s, want %s", instant, got, want)
		}
	}
}
