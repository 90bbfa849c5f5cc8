// Package chicago tells the exchange's time, whatever the machine's zone.
package chicago

import (
	"time"
	_ "time/tzdata" // A container often has no zone files.

	"github.com/strikeline/strikeline/pkg/calendar"
)

// Zone is the exchange's time zone. It cannot fail to load, as the zones are built in.
var Zone, _ = time.LoadLocation("America/Chicago")

// Date returns the exchange's date at an instant.
func Date(instant time.Time) calendar.Date { return calendar.FromTime(instant.In(Zone)) }

// Today returns the exchange's date now.
func Today() calendar.Date { return Date(time.Now()) }
