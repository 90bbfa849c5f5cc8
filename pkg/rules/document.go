package rules

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// document is the form of the rulebook's files and of overlays. A key that is
// left out leaves what earlier documents said. The tags oneof and range are
// checked as the YAML is read, and overlay.schema.json mirrors all of it.
type document struct {
	Description string                            `yaml:"description"`
	AsOf        calendar.Date                     `yaml:"as_of"`
	Futures     map[string]futureSpec             `yaml:"futures"`
	Products    map[string]productSpec            `yaml:"products"`
	Changes     []changeSpec                      `yaml:"changes"`
	Closures    []calendar.Date                   `yaml:"closures"`
	Openings    []calendar.Date                   `yaml:"openings"`
	Expiries    map[events.SeriesID]calendar.Date `yaml:"expiries"`
	Skip        []events.SeriesID                 `yaml:"skip"`
}

type futureSpec struct {
	Name        string       `yaml:"name"`
	Unit        string       `yaml:"unit"`
	Months      Months       `yaml:"months"`
	Low         events.Price `yaml:"low" range:"0.000001..1000000"`
	High        events.Price `yaml:"high" range:"0.000001..1000000"`
	Typical     events.Price `yaml:"typical" range:"0.000001..1000000"`
	MaxMove     Percent      `yaml:"max_move"`
	CashSettled *bool        `yaml:"cash_settled"`
	Groups      []string     `yaml:"groups"`
}

type productSpec struct {
	Title     string          `yaml:"title"`
	Exchange  string          `yaml:"exchange"`
	Chapter   string          `yaml:"chapter"`
	ClearPort string          `yaml:"clearport"`
	Groups    []string        `yaml:"groups"`
	Assumed   []string        `yaml:"assumed" oneof:"start cycle codes exercise_style"`
	Start     calendar.Date   `yaml:"start"`
	Expiry    calendar.Expiry `yaml:"expiry"`

	Future   string       `yaml:"future"`
	Parent   string       `yaml:"parent"`
	Weekday  string       `yaml:"weekday" oneof:"monday tuesday wednesday thursday friday"`
	NewCrop  Months       `yaml:"new_crop"`
	Back     int          `yaml:"back" range:"1..12"`
	Pair     *monthPair   `yaml:"pair"`
	Legs     []legSpec    `yaml:"legs"`
	Unit     string       `yaml:"unit"`
	Rounding events.Price `yaml:"rounding" range:"0.000001..1000"`

	Terms termsSpec `yaml:",inline"`
}

type legSpec struct {
	Future string       `yaml:"future"`
	Weight events.Price `yaml:"weight" range:"-100..100"`
	// Months says which of the leg's months, in the same year, a series month uses.
	Months []monthPair `yaml:"months"`
}

type changeSpec struct {
	Products []string      `yaml:"products"`
	From     calendar.Date `yaml:"from"`
	Terms    termsSpec     `yaml:",inline"`
}

type termsSpec struct {
	Source        string                `yaml:"source"`
	Note          string                `yaml:"note"`
	Basis         events.Basis          `yaml:"basis" oneof:"notice published observed assumed"`
	Cycle         []cycleSpec           `yaml:"cycle"`
	Ladders       map[string]ladderSpec `yaml:"ladders"`
	Rank          Ranking               `yaml:"rank" oneof:"every_month standard_months"`
	Requests      RequestModel          `yaml:"requests" oneof:"dynamic next_day"`
	Delisting     delistingSpec         `yaml:"delisting"`
	ExerciseStyle events.ExerciseStyle  `yaml:"exercise_style" oneof:"american european"`
	Cite          Citations             `yaml:"cite"`
}

type cycleSpec struct {
	Nearest   int         `yaml:"nearest" range:"1..60"`
	CropYears int         `yaml:"crop_years" range:"1..5"`
	Months    cycleMonths `yaml:"months"`
}

type delistingSpec struct {
	Enabled  *bool `yaml:"enabled"`
	KeepDays *int  `yaml:"keep_days" range:"0..1000"`
}

type ladderSpec struct {
	Enabled   *bool         `yaml:"enabled"`
	Step      events.Price  `yaml:"step" range:"0.000001..10000"`
	FineStep  *events.Price `yaml:"fine_step" range:"0..10000"`
	FineBelow events.Price  `yaml:"fine_below" range:"0.000001..1000000"`
	Percent   Percent       `yaml:"percent"`
	Count     int           `yaml:"count" range:"1..500"`
	Centre    Centre        `yaml:"centre" oneof:"settlement atm quarterly"`
	First     *int          `yaml:"first" range:"0..60"`
	OwnMonth  *bool         `yaml:"own_month"`
	Always    []Kind        `yaml:"always" oneof:"standard serial weekly short_dated spread"`
	Never     []Kind        `yaml:"never" oneof:"standard serial weekly short_dated spread"`
	Rule      string        `yaml:"rule"`
}

// cycleMonths are month letters, "all", or "futures" for the future's own months.
type cycleMonths struct {
	letters Months
	futures bool
}

func (c *cycleMonths) UnmarshalText(text []byte) error {
	if c.futures = string(text) == "futures"; c.futures {
		return nil
	}
	return c.letters.UnmarshalText(text)
}

// monthPair ties a series' month to a leg's: H-N, or Z-N+1 for the next year's.
type monthPair struct {
	series calendar.Month // counted from January
	shift  int
}

var monthPairForm = regexp.MustCompile(`^([` + calendar.MonthLetters + `])-([` + calendar.MonthLetters + `])(?:\+(\d))?$`)

func (p *monthPair) UnmarshalText(text []byte) error {
	parts := monthPairForm.FindStringSubmatch(string(text))
	if parts == nil {
		return fmt.Errorf("%.40q is not a pair of month letters such as H-N, or Z-N+1 for the next year", text)
	}
	series, leg := strings.Index(calendar.MonthLetters, parts[1]), strings.Index(calendar.MonthLetters, parts[2])
	years, _ := strconv.Atoi(parts[3]) // None is zero.
	*p = monthPair{series: calendar.Month(series), shift: 12*years + leg - series}
	return nil
}
