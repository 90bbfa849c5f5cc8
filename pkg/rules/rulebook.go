// Package rules is the exchange's rulebook as dated data: futures, option
// products, their listing cycles and their strike ladders on any day.
//
// The built-in rulebook is YAML, in the same form as a user's [Overlay]: first
// the products as they started, then one change per notice. [Load] applies them
// in order, up to the newest [Edition]. No code here or in the engine branches on a product's code.
//
// A loaded [Rulebook] is safe for concurrent use, and must not be modified.
package rules

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/strikeline/strikeline/pkg/calendar"
	"github.com/strikeline/strikeline/pkg/events"
)

// Rulebook is every future and product, with every version of their rules.
type Rulebook struct {
	set      Set
	calendar *calendar.Calendar
	futures  map[string]*Future
	// codes finds any product, selected or not, by any of its codes.
	codes      map[string]productCode
	exceptions string
	bookTerms  BookTerms
	feed       []feedSpec
	stlags     StlagsCodes

	products []*Product
	// places has each product's index in products.
	places      map[*Product]int
	isSelection bool
	books       map[string][]*Product
	fedBy       map[string][]string
	fingerprint func() string
}

// productCode is what one code stands for. A weekly has a code for each week.
type productCode struct {
	product *Product
	week    int
}

// Calendar returns the business days that all the products share, with the rulebook's
// exceptions. Where they share none it is the built-in one, and [Rulebook.CalendarOf] gives each its own.
func (r *Rulebook) Calendar() *calendar.Calendar { return r.calendar }

// CalendarOf returns the business days of a book, a future or a product, by its code.
func (r *Rulebook) CalendarOf(code string) *calendar.Calendar {
	if future := r.futures[code]; future != nil {
		return future.calendar
	}
	if product := r.lookUp(code).product; product != nil {
		return product.Calendar()
	}
	return r.calendar
}

// Future returns the future with this Globex code, or nil.
func (r *Rulebook) Future(code string) *Future { return r.futures[code] }

// Futures returns the futures that the products rest on, by code.
func (r *Rulebook) Futures() []*Future {
	var futures []*Future
	for _, code := range slices.Sorted(maps.Keys(r.fedBy)) {
		futures = append(futures, r.futures[code])
	}
	return futures
}

// Products returns the products in the rulebook's order. A weekly family is one product.
func (r *Rulebook) Products() []*Product { return r.products }

// Product returns the product with this Globex or ClearPort code, in any letter
// case. It is nil if there is none, or if [Rulebook.Select] left it out.
func (r *Rulebook) Product(code string) *Product {
	if product := r.lookUp(code).product; !r.leavesOut(product) {
		return product
	}
	return nil
}

// LeavesOut reports whether the code is that of a product that [Rulebook.Select] left out.
func (r *Rulebook) LeavesOut(code string) bool {
	return r.isSelection && r.leavesOut(r.lookUp(code).product)
}

func (r *Rulebook) leavesOut(product *Product) bool {
	if !r.isSelection || product == nil {
		return false
	}
	_, isIn := r.places[product]
	return !isIn
}

// lookUp takes a code in any letter case.
func (r *Rulebook) lookUp(code string) productCode {
	if known, found := r.codes[code]; found {
		return known
	}
	return r.codes[strings.ToUpper(code)]
}

// Books returns the keys of all books, sorted. A book is the series that are
// decided together: those on one future, or one inter-commodity spread product.
func (r *Rulebook) Books() []string { return slices.Sorted(maps.Keys(r.books)) }

// ProductsIn returns a book's products.
func (r *Rulebook) ProductsIn(book string) []*Product { return r.books[book] }

// BooksFedBy returns the books that need a future's prices, its own first.
func (r *Rulebook) BooksFedBy(future string) []string { return r.fedBy[future] }

// Covers reports whether a settlement of the future on that trade date can list
// anything. An earlier one can still matter, as a quarterly reference price.
func (r *Rulebook) Covers(future string, tradeDate calendar.Date) bool {
	effective := r.CalendarOf(future).Next(tradeDate)
	for _, book := range r.fedBy[future] {
		if slices.ContainsFunc(r.books[book], func(p *Product) bool { return p.Start <= effective }) {
			return true
		}
	}
	return false
}

// Assumed returns the codes of the products whose strike rule on that day has no source.
// From edition 2 it leaves out those that have not started, or have ended.
func (r *Rulebook) Assumed(on calendar.Date) []string {
	var codes []string
	for _, product := range r.products {
		if product.TermsOn(on).Basis == events.BasisAssumed && !product.EndsBefore(on) && (product.Start <= on || r.set.Edition == FirstEdition) {
			codes = append(codes, product.Code)
		}
	}
	return codes
}

// Select returns the rulebook with only the named products and groups. With no
// names it returns r.
func (r *Rulebook) Select(names ...string) (*Rulebook, error) {
	if len(names) == 0 {
		return r, nil
	}
	var chosen []*Product
	for _, name := range names {
		named, err := r.named(name)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, slices.DeleteFunc(named, r.leavesOut)...)
	}
	// The work is in step with what is chosen, since a comparison selects every product in turn.
	slices.SortFunc(chosen, func(a, b *Product) int { return r.places[a] - r.places[b] })
	selected := *r
	selected.products, selected.isSelection = slices.Compact(chosen), true
	selected.set.Products = slices.Clone(names)
	if r.set.Products != nil { // The names alone would bring back what r left out.
		selected.set.Products = selected.codesOfProducts()
	}
	selected.index()
	return &selected, nil
}

func (r *Rulebook) codesOfProducts() []string {
	codes := make([]string, len(r.products))
	for i, product := range r.products {
		codes[i] = product.Code
	}
	return codes
}

// named returns the product with that code, or the products in that group.
func (r *Rulebook) named(name string) ([]*Product, error) {
	name = strings.TrimSpace(name)
	if product := r.lookUp(name).product; product != nil {
		return []*Product{product}, nil
	}
	var members []*Product
	group := strings.ToLower(name)
	for _, product := range r.products {
		if slices.Contains(product.Groups, group) {
			members = append(members, product)
		}
	}
	if len(members) == 0 {
		var groups []string
		for _, product := range r.products {
			groups = append(groups, product.Groups...)
		}
		slices.Sort(groups)
		return nil, fmt.Errorf("%.40q is neither a product nor a group%s; the groups are %s",
			name, r.optionOnHint(name), strings.Join(slices.Compact(groups), ", "))
	}
	return members, nil
}

// optionOnHint helps whoever gave a future's code for its option's.
func (r *Rulebook) optionOnHint(code string) string {
	for _, product := range r.products {
		if product.Kind == Standard && strings.EqualFold(product.Legs[0].Future.Code, code) {
			return fmt.Sprintf(" (%s is a future, and its option is %s)", product.Book, product.Code)
		}
	}
	return ""
}

// index derives the books and the fingerprint from the products.
func (r *Rulebook) index() {
	r.places, r.books, r.fedBy = make(map[*Product]int, len(r.products)), map[string][]*Product{}, map[string][]string{}
	for i, product := range r.products {
		r.places[product] = i
		r.books[product.Book] = append(r.books[product.Book], product)
		for _, leg := range product.Legs {
			// Even a future with no options has a book, which guards its prices.
			code := leg.Future.Code
			if _, known := r.books[code]; !known {
				r.books[code] = nil
			}
			if r.fedBy[code] == nil {
				r.fedBy[code] = []string{code}
			}
			if !slices.Contains(r.fedBy[code], product.Book) {
				r.fedBy[code] = append(r.fedBy[code], product.Book)
			}
		}
	}
	if len(r.products) > 0 && !slices.ContainsFunc(r.products, func(p *Product) bool { return p.Calendar() != r.products[0].Calendar() }) {
		r.calendar = r.products[0].Calendar()
	}
	r.fingerprint = sync.OnceValue(r.hash) // Most rulebooks are never asked for it.
}
