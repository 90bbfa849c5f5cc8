package rules

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
)

// Fingerprint is a short hash of all that can change a decision. Titles, notes
// and the layout of the YAML do not count.
func (r *Rulebook) Fingerprint() string { return r.fingerprint() }

// hash computes the fingerprint. Deployments have stored those of released
// editions, so the text that is hashed for them must never change: a term that a
// later edition adds is written only for that edition, after the rest.
func (r *Rulebook) hash() string {
	hash := sha256.New()
	fmt.Fprintln(hash, r.exceptions)
	for _, f := range r.Futures() {
		fmt.Fprintln(hash, f.Code, f.Unit, f.Months, f.Low, f.High, f.MaxMove, f.CashSettled)
	}
	for _, product := range r.products {
		product.describe(hash)
	}
	if r.set.Edition > FirstEdition {
		fmt.Fprintln(hash, "edition", r.set.Edition)
		r.describeEdition2(hash)
		r.describeMarkets(hash)
	}
	return hex.EncodeToString(hash.Sum(nil)[:6])
}

// describeEdition2 writes the terms that edition 2 added.
func (r *Rulebook) describeEdition2(w io.Writer) {
	b := r.bookTerms
	fmt.Fprintln(w, b.Corrections, b.GapDays, b.RequestsPerDay, b.RememberedRequests)
	for _, product := range r.products {
		for _, t := range product.versions {
			g := t.Guards
			fmt.Fprintln(w, t.LastTradingTime, g.MinStrike, g.ReportMultiple, g.ReportMinStrike, g.LatestReportOnly, g.EarliestDate, g.QueueByDate, g.RequestsPerSeries)
			c, e := t.Contract, t.Exercise
			fmt.Fprintln(w, c.Multiplier, c.Currency, c.Tick, e.Into, e.Assignment, e.AtStrike, e.Contrary, e.Cutoff, e.CutoffDays)
			fmt.Fprintln(w, product.Exchange, t.Symbol.YearDigits, t.Symbol.Decimals, t.Symbol.Width)
			for _, leg := range e.Legs {
				fmt.Fprintln(w, leg.Future, leg.Quantity, leg.Multiplier, leg.Rounding)
			}
		}
	}
}

// describeMarkets writes what edition 2 added to futures, cycles and ladders.
func (r *Rulebook) describeMarkets(w io.Writer) {
	for _, f := range r.Futures() {
		fmt.Fprintln(w, f.days, f.lastDays, f.Fraction)
		if f.Signed() { // It bounds a move.
			fmt.Fprintln(w, f.Typical)
		}
	}
	for _, p := range r.products {
		fmt.Fprintln(w, p.Aliases, p.End, p.Legs[0].months)
		for _, t := range p.versions {
			if t.negativeBelow != nil {
				fmt.Fprintln(w, "negative below", *t.negativeBelow)
			}
			for _, term := range t.cycle {
				fmt.Fprintln(w, term.after, term.from, term.weeks)
			}
			for _, l := range t.Ladders {
				fmt.Fprintln(w, l.Below, l.Beyond, l.TieDown, l.Rank, l.LastDays)
			}
		}
	}
}

// describe writes all that the product's decisions depend on in edition 1.
func (p *Product) describe(w io.Writer) {
	fmt.Fprintln(w, p.Code, p.ClearPort, p.Kind, p.Unit, p.Start, p.Expiry, p.weekday, p.newCrop, p.rounding, p.moved, p.skipped)
	for _, leg := range p.Legs {
		fmt.Fprintln(w, leg.Future.Code, leg.Weight, leg.later, leg.shift)
	}
	for _, t := range p.versions {
		ladders := make([]string, len(t.Ladders))
		for i, l := range t.Ladders {
			ladders[i] = braced(l.Name, braced(l.Step, l.FineStep, l.FineBelow), l.Count, l.Percent, l.Centre, l.First, l.OwnMonth, l.Always, l.Never, l.Rule, l.signed)
		}
		cycle := make([]string, len(t.cycle))
		for i, term := range t.cycle {
			cycle[i] = braced(uint16(term.months), term.nearest, term.cropYears)
		}
		cite := braced(t.Cite.Listing, t.Cite.Request, t.Cite.Discretion, t.Cite.Expiry)
		fmt.Fprintln(w, braced(t.From, "", "", t.Basis, ladders, t.Rank, t.Requests, t.Delisting, t.KeepDays, t.ExerciseStyle, cite, cycle))
	}
}

// braced writes values as fmt writes a struct, which would change with each field that it gained.
func braced(values ...any) string {
	line := fmt.Sprintln(values...)
	return "{" + line[:len(line)-1] + "}"
}
