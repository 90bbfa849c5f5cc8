package feed_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/strikeline/strikeline/internal/feed"
	"github.com/strikeline/strikeline/internal/feed/spelling"
	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
	"github.com/strikeline/strikeline/pkg/rules"
)

// form is one way to save settlements.
type form func(t testing.TB, prices []*events.SettlementPrice) string

// lines makes a form from a header and the text of one row.
func lines(header string, row func(p *events.SettlementPrice) string) form {
	return func(_ testing.TB, prices []*events.SettlementPrice) string {
		var text strings.Builder
		text.WriteString(header)
		for _, p := range prices {
			text.WriteString(row(p) + "\n")
		}
		return text.String()
	}
}

func (f form) then(change func(string) string) form {
	return func(t testing.TB, prices []*events.SettlementPrice) string { return change(f(t, prices)) }
}

func (f form) replacing(pairs ...string) form { return f.then(strings.NewReplacer(pairs...).Replace) }

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte(text))
	w.Close()
	return packed.String()
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
	return func(text string) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
		return encoded
	}
}

func day(p *events.SettlementPrice, layout string) string { return p.TradeDate.Time().Format(layout) }

func symbol(p *events.SettlementPrice, yearDigits int) string {
	return p.Future + string("FGHJKMNQUVXZ"[p.Month.OfYear()-1]) + fmt.Sprint(p.Month.Year())[4-yearDigits:]
}

// grouped writes 1272.25 as 1,272.25.
func grouped(price events.Price) string {
	if text := price.String(); price >= 1000*events.One {
		return text[:1] + "," + text[1:]
	}
	return price.String()
}

func eighths(price events.Price) string {
	if price%(events.One/8) != 0 {
		return price.String()
	}
	return fmt.Sprintf("%d'%d", price/events.One, price%events.One/(events.One/8))
}

func workbook(date1904 bool, header []any, row func(p *events.SettlementPrice) []any) form {
	return func(t testing.TB, prices []*events.SettlementPrice) string {
		book := excelize.NewFile()
		defer book.Close()
		must := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		must(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &date1904}))
		_, err := book.NewSheet("Prices")
		must(err)
		must(book.SetCellStr("Prices", "A1", "Daily settlements"))
		must(book.SetSheetRow("Prices", "B3", &header))
		for i, p := range prices {
			must(book.SetSheetRow("Prices", fmt.Sprint("B", 4+i), new(row(p))))
		}
		saved, err := book.WriteToBuffer()
		must(err)
		return saved.String()
	}
}

func typedCells(p *events.SettlementPrice) []any {
	return []any{p.TradeDate.Time(), p.Future, p.Month.FirstDay().Time(), p.Price.Decimal().InexactFloat64()}
}

var (
	jsonLines = lines("", func(p *events.SettlementPrice) string { return string(events.AppendJSON(nil, p)) })
	jsonArray = jsonLines.then(func(text string) string { return "[" + strings.ReplaceAll(strings.TrimSpace(text), "\n", ",") + "]" })
	plainCSV  = lines(plainHeader, func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%s,%s,%s,%s", p.TradeDate, p.Future, p.Month, p.Price)
	})
)

// forms are ordinary ways to save the same prices. None needs a flag.
var forms = map[string]form{
	"JSON Lines":             jsonLines,
	"JSON Lines in UTF-16":   jsonLines.replacing("\n", "\r\n").then(utf16(unicode.LittleEndian, unicode.UseBOM)),
	"JSON Lines, gzip":       jsonLines.then(gzipped),
	"JSON keys in capitals":  jsonLines.replacing(`"trade_date"`, `"Trade Date"`, `"price"`, `"PRICE"`),
	"JSON objects as jq's":   jsonLines.replacing("{", "{\n  ", ",", ",\n  ", "}", "\n}"),
	"JSON array on one line": jsonArray,
	"JSON array, indented": jsonArray.then(func(text string) string {
		var indented bytes.Buffer
		_ = json.Indent(&indented, []byte(text), "", "\t")
		return "\ufeff" + indented.String()
	}),
	"JSON from a data frame": lines("", func(p *events.SettlementPrice) string {
		return fmt.Sprintf(`{"date":%d,"symbol":%q,"close":%s}`, p.TradeDate.Time().UnixMilli(), symbol(p, 2), p.Price)
	}),
	"plain CSV":              plainCSV,
	"byte-order mark, CR LF": plainCSV.replacing("\n", "\r\n", "trade_date", "\ufefftrade_date"),
	"CR alone":               plainCSV.replacing("\n", "\r"),
	"UTF-16 with tabs":       plainCSV.replacing(",", "\t").then(utf16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16 with no mark":    plainCSV.then(utf16(unicode.BigEndian, unicode.IgnoreBOM)),
	"gzip":                   plainCSV.then(gzipped),
	"padded and quoted":      plainCSV.replacing(",", `" , "`, "\n", "\"\n\"").then(func(text string) string { return `"` + strings.TrimSuffix(text, `"`) }),
	"lower case, blank rows": plainCSV.then(strings.ToLower).replacing("\n", ",\n\n,,,,\n"),
	"titles, units and total": plainCSV.replacing("price\n", "price\n,,,cents\n").then(func(text string) string {
		return "sep=,\n\"Settlements, by date\"\n# Exported 2021-12-20\n\n" + text + "Total,,,9999\n"
	}),
	"header as a comment": plainCSV.replacing("trade_date", "# trade_date"),
	"header repeated":     plainCSV.replacing("\n", "\n"+plainHeader),
	"semicolons and decimal commas": lines("Date;Product;Contract Month;Settle (cents)\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%s;%s;%s;%s", day(p, "02.01.2006"), p.Future, p.Month.FirstDay().Time().Format("Jan 2006"), strings.NewReplacer(",", ".", ".", ",").Replace(grouped(p.Price)))
	}),
	"American dates and thousands": lines("Settlement Price,Contract,Trade Date,Note\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%q,%s,%s,\"two\nlines\"", grouped(p.Price), symbol(p, 4), day(p, "1/2/06"))
	}),
	"one-digit years and eighths": lines("DATE|TICKER|LAST|SETT\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%s|%s|1|%s", day(p, "02-Jan-2006"), symbol(p, 1), eighths(p.Price))
	}),
	"month and year apart": lines("date,commodity,month,year,price\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%s,%s,%s,%d,%s", day(p, "20060102"), builtIn().Future(p.Future).Name, p.Month.OfYear(), p.Month.Year(), p.Price)
	}),
	"month under contract": lines("date,future,contract,price\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf("%s,%s,%s,%s", p.TradeDate, p.Future, p.Month.FirstDay().Time().Format("Jan06"), p.Price)
	}),
	"Barchart": lines("symbol,timestamp,tradingDay,open,close,volume,openInterest\r\r\n", func(p *events.SettlementPrice) string {
		return fmt.Sprintf(`"%s","2001-01-02T00:00:00-06:00","%s","1","%s","4","2"`+"\r\r", symbol(p, 2), p.TradeDate, p.Price)
	}),
	"xlsx":                   workbook(false, []any{"trade_date", "future", "month", "price"}, typedCells),
	"xlsx counted from 1904": workbook(true, []any{"Trade Date", "Future", "Month", "Close"}, typedCells),
	"xlsx of text": workbook(false, []any{"Date", "Symbol", "Settle"}, func(p *events.SettlementPrice) []any {
		return []any{day(p, "January 2, 2006"), symbol(p, 2), grouped(p.Price)}
	}),
}

// expectEveryFormAlike saves a feed's prices in every form, and reads each back.
func expectEveryFormAlike(t *testing.T, clean outcome) {
	var prices []*events.SettlementPrice
	for _, row := range clean.rows {
		prices = append(prices, row.Input.(*events.SettlementPrice))
	}
	for name, save := range forms {
		t.Run(name, func(t *testing.T) {
			got := read(t, feed.Options{Flags: feed.Flags{Strict: true}}, write(t, "prices", save(t, prices))...)
			if got.err != nil {
				t.Fatal(got.err)
			}
			expect(t, got.inputs, clean.inputs...)
			expect(t, got.problems)
		})
	}
}

func TestEveryFormGivesTheSameInputs(t *testing.T) {
	clean := read(t, feed.Options{}, write(t, "clean.csv", plainHeader+
		"2021-12-09,ZC,2022-03,591.75\n2021-12-09,ZS,2022-01,1272\n2021-12-09,CSC,2022-01,1.907\n"+
		"2021-12-10,LE,2022-02,137.825\n2021-12-13,ZS,2022-01,1244.25\n2021-12-13,ZC,2023-12,500\n")...)
	expect(t, clean.inputs[1:3], "2021-12-09 ZS-2022-01 1272", "2021-12-09 CSC-2022-01 1.907")
	expectEveryFormAlike(t, clean)
}

func TestQuandlNamesItsContractInTheFileName(t *testing.T) {
	const export = `"","Date","Last","Settle","Volume","Open Interest"
"1",2015-03-13,NA,374,460,648
"2",2015-03-12,380,NA,0,0
"3",2015-03-11,380,0,0,0
"4",2015-03-10,NA,382.25,12,14
`
	for _, name := range []string{"CZ2015.csv", "CME_CZ2015 (1).csv", "zcz15_price-history-03-13-2015.csv.gz", "ZC-2015-12.csv"} {
		got := read(t, feed.Options{}, write(t, name, export)...)
		expect(t, got.inputs, "2015-03-10 ZC-2015-12 382.25", "2015-03-13 ZC-2015-12 374")
		expect(t, []string{got.summary}, "Used 2 inputs from 1 file. Left out 2 rows with no price.")
	}
	for _, name := range []string{"corn.csv", "CZ2015 vs CH2016.csv"} {
		expectError(t, read(t, feed.Options{}, write(t, name, export)...).err, "pass --contract")
	}
	got := read(t, feed.Options{Flags: feed.Flags{Contract: "ZCZ15"}}, write(t, "corn.csv", export)...)
	expect(t, got.inputs, "2015-03-10 ZC-2015-12 382.25", "2015-03-13 ZC-2015-12 374")
}

func TestAmbiguityStopsAndNamesTheFlag(t *testing.T) {
	for _, c := range []struct {
		content, stop string
		flags         feed.Flags
		want          string
	}{
		{plainHeader + "03/05/2021,ZC,2022-03,590\n", "in/a:2: trade_date: the date 03/05/2021 could be 2021-05-03 or 2021-03-05", feed.Flags{DateOrder: spelling.DayFirst}, "2021-05-03 ZC-2022-03 590"},
		{settlement("03/05/2021", "590"), "pass --date-order day-first or --date-order month-first", feed.Flags{DateOrder: spelling.MonthFirst}, "2021-03-05 ZC-2022-03 590"},
		{"date;symbol;price\n2021-12-10;LEG22;137,825\n", "pass --decimal point or --decimal comma", feed.Flags{Decimal: spelling.Comma}, "2021-12-10 LE-2022-02 137.825"},
		{"date;symbol;price\n2021-12-10;ZSH22;1.272\n", "could be 1.272 or 1272", feed.Flags{Decimal: spelling.Comma}, "2021-12-10 ZS-2022-03 1272"},
	} {
		write(t, "in/a", c.content)
		expectError(t, read(t, feed.Options{}, "in").err, c.stop)
		expect(t, read(t, feed.Options{Flags: c.flags}, "in").inputs, c.want)
	}
}

func TestALaterRowSettlesAnEarlierOne(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "a.tsv", "date\tsymbol\tprice\n10/12/2021\tZSH22\t1.272\n13/12/2021\tZSH22\t1.244,25\n")...)
	expect(t, got.inputs, "2021-12-10 ZS-2022-03 1272", "2021-12-13 ZS-2022-03 1244.25")
}

func TestWorkbookSheets(t *testing.T) {
	book := excelize.NewFile()
	defer book.Close()
	for sheet, price := range map[string]any{"ZCH22": 590.25, "ZSH22": "#N/A!", "ZWH22": 780} {
		_, _ = book.NewSheet(sheet)
		_ = book.SetSheetRow(sheet, "A1", &[]any{"Date", "Settle"})
		_ = book.SetSheetRow(sheet, "A3", &[]any{time.Date(2021, time.December, 10, 0, 0, 0, 0, time.UTC), price})
	}
	_ = book.SetCellStr("Sheet1", "A1", "Read me")
	_ = book.SetSheetVisible("ZWH22", false)
	saved, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	got := read(t, feed.Options{}, write(t, "b.xlsx", saved.String())...)
	expect(t, got.inputs, "2021-12-10 ZC-2022-03 590.25")
	expect(t, got.problems,
		"b.xlsx[Sheet1]: left out: the sheet has no header such as trade_date, future, month, price",
		"b.xlsx[ZWH22]: left out: the sheet is hidden",
		`b.xlsx[ZSH22]:3: Settle: "#N/A!" is not a number; write it as 585.75 or 585'6`)
}

func TestRequestsAsATable(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "r.csv",
		"Date;Product;Month;Strike;Firm;ID\n2021-12-13;ozc;Mar 2022;1.200,0;Caf\xe9;r-1\n;CZC;H22;-7,5;;\n2021-12-14;ZM1;2022-01;400;;\n")...)
	expect(t, got.inputs, "r-1 OZC-2022-03 1200", "strike--7.5 CZC-2022-03 -7.5", "strike-400-2021-12-14 ZM1-2022-01 400")
	if first := got.rows[0].Input.(*events.StrikeRequest); first.Requester != "Café" || first.TradeDate != date("2021-12-13") {
		t.Errorf("got %+v", first)
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	packed := gzipped(strings.Repeat(settlement("2021-12-10", "590"), 2000))
	for content, want := range map[string]string{
		"":                                   "the file is empty",
		plainHeader:                          "nothing was usable: the input has no rows",
		"2021-12-10,ZC,2022-03,590\n":        "a header such as trade_date,future,month,price",
		"date,future,month\n":                "line 1: the header has no column for the price",
		"date,symbol,settle,Settle\n":        `two columns are named "settle"`,
		"date,series,strike,calls\n":         "only one of calls and puts",
		"date,series,strike,settle\n":        "pass --adopt",
		"series,strike,action\n":             "overrides are not read from tables",
		"[\n" + `{"a":1},` + "\n{oops}\n]":   "the JSON is broken after line 2",
		"[" + settlement("2021-12-10", "59"): "the JSON is broken",
		packed[:len(packed)-9]:               "the gzip data is cut short",
		"\xd0\xcf\x11\xe0\xa1\xb1":           "save it as plain .xlsx or CSV",
		"PK\x03\x04 and no more":             "not a readable xlsx workbook",
	} {
		expectError(t, read(t, feed.Options{}, write(t, "a", content)...).err, want)
	}
}

func BenchmarkRead(b *testing.B) {
	var prices []*events.SettlementPrice
	for i := range 20_000 {
		tradeDate := date("2020-01-02") + calendar.Date(i/100)
		prices = append(prices, &events.SettlementPrice{Future: "ZC", Month: tradeDate.Month() + calendar.Month(i%24), TradeDate: tradeDate, Price: events.Price(2000+i%999) * events.One / 4})
	}
	for _, name := range []string{"JSON Lines", "plain CSV", "Barchart", "semicolons and decimal commas", "xlsx"} {
		b.Run(name, func(b *testing.B) {
			files := write(b, "prices", forms[name](b, prices))
			for b.Loop() {
				in, err := feed.Open(b.Context(), files, feed.Options{Flags: feed.Flags{Strict: true}, Rulebooks: []*rules.Rulebook{builtIn()}})
				if err != nil {
					b.Fatal(err)
				}
				for _, err := range in.Rows() {
					if err != nil {
						b.Fatal(err)
					}
				}
				in.Close()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(prices)), "ns/row")
		})
	}
}

func TestNumbersAreSettledEvenIfTheDatesNeedNot(t *testing.T) {
	const tsv = "date\tsymbol\tprice\n2021-12-10\tZSH22\t1.272\n2021-12-13\tZSH22\t1.244,25\n"
	expect(t, read(t, feed.Options{}, write(t, "a", tsv)...).inputs, "2021-12-10 ZS-2022-03 1272", "2021-12-13 ZS-2022-03 1244.25")
	expectError(t, read(t, feed.Options{}, write(t, "a", tsv+"2021-12-14\tZSH22\t1250.5\n")...).err, "a:2: price: the number 1.272 could be")

	jsonl := settlement("2021-12-09", "990") + settlement("2021-12-10", "1,272")
	expectError(t, read(t, feed.Options{}, write(t, "a", jsonl)...).err, "pass --decimal point")
	expect(t, read(t, feed.Options{}, write(t, "a", jsonl+settlement("2021-12-13", "1,244.25"))...).inputs,
		"2021-12-09 ZC-2022-03 990", "2021-12-10 ZC-2022-03 1272", "2021-12-13 ZC-2022-03 1244.25")
}

func TestARoundCountHasThousandsToo(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "a", "date;series;strike;calls;puts\n2021-12-10;OZC-2022-03;600;2.000;2.001\n")...)
	expect(t, got.inputs, "2021-12-10 OZC-2022-03 [{600 2000 2001 0}]")
}

func TestAFaultyHeaderIsNotPassedOver(t *testing.T) {
	withSheet := func(header ...any) string {
		book := excelize.NewFile()
		defer book.Close()
		_ = book.SetSheetRow("Sheet1", "A1", &[]any{"date", "symbol", "settle"})
		_ = book.SetSheetRow("Sheet1", "A2", &[]any{"2021-12-10", "ZCH22", 590})
		_, _ = book.NewSheet("More")
		_ = book.SetSheetRow("More", "A1", &header)
		saved, _ := book.WriteToBuffer()
		return saved.String()
	}
	strict := feed.Options{Flags: feed.Flags{Strict: true}}
	write(t, "notes.xlsx", withSheet("Read me"), "in/prices.xlsx", withSheet("date", "symbol", "cost"), "in/notes.txt", "Hello.\n",
		"half.xlsx", withSheet("date", "series", "strike", "calls"),
		"half/a.jsonl", settlement("2021-12-10", "590"), "half/puts.csv", "date,series,strike,puts\n")
	expect(t, []string{read(t, strict, "notes.xlsx").summary, read(t, feed.Options{}, "in").summary},
		"Used 1 input from 1 file. Left out 1 sheet that could not be used.",
		"Used 1 input from 1 file. Left out 1 file that could not be used. Left out 1 sheet that could not be used.")
	expectError(t, read(t, strict, "in/prices.xlsx").err, `sheet "More": line 1: the header has no column for the price`)
	// The rest of a report may be elsewhere, and would pass for the whole.
	expectError(t, read(t, feed.Options{}, "half.xlsx").err, "only one of calls and puts")
	expectError(t, read(t, feed.Options{}, "half").err, "only one of calls and puts")
}

func TestATitleAloneMakesNoStlagsFile(t *testing.T) {
	got := read(t, feed.Options{}, write(t, "a", "CORN SETTLEMENT PRICES AS OF 12/10/2021\n"+plainHeader+"2021-12-10,ZC,2022-03,590\n")...)
	expect(t, got.inputs, "2021-12-10 ZC-2022-03 590")
}

func TestAMonthWrittenAsADateFollowsTheDateOrder(t *testing.T) {
	files := write(t, "a", "date,future,expiry,price\n2021-12-10,ZC,01/07/2022,590\n2021-12-10,ZC,03/01/2022,591\n")
	expect(t, read(t, feed.Options{Flags: feed.Flags{DateOrder: spelling.MonthFirst}}, files...).inputs, "2021-12-10 ZC-2022-03 591")
	expect(t, read(t, feed.Options{Flags: feed.Flags{DateOrder: spelling.DayFirst}}, files...).inputs, "2021-12-10 ZC-2022-07 590")
}
