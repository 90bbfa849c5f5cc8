package stlags

import "strings"

// futures maps the file's codes to Globex codes.
var futures = map[string]string{
	"C": "ZC", "S": "ZS", "W": "ZW", "KEF": "KE", "MWE": "MWE", "O": "ZO",
	"BO": "ZL", "SM": "ZM", "RRF": "ZR",
	"LC": "LE", "FC": "GF", "LH": "HE", "PRK": "PRK",
	"DA": "DC", "DK": "GDK", "CSC": "CSC", "BLK": "BLK", "CB": "CB", "NF": "GNF", "DY": "DY",
	"LB": "LBS", "BWF": "BWF", "BCF": "BCF", "CPO": "CPO",
}

// product says what an option code of the file stands for.
type product struct {
	code string // on Globex
	// divisor turns the file's whole-number strikes into the quote unit.
	divisor int64
	// spread options appear with only some of their strikes.
	spread bool
}

// products lists, as FILE=GLOBEX, every option whose strike divisor is known.
// A # stands for the weeks 1 to 5. Beware of ZL: in the file it is lumber.
var products = index([]productGroup{
	{divisor: 10, codes: "PY=OZC PY#=ZC# CDF=OCD"},
	{divisor: 10, codes: "CZO=OZS CZ#=ZS# SDF=OSD"},
	{divisor: 10, codes: "WZ=OZW WZ#=ZW# WDF=OWD"},
	{divisor: 10, codes: "OKE=OKE OK#=OE# KWO=KWE"},
	{divisor: 10, codes: "OO=OZO"},
	{divisor: 1000, codes: "OYC=OZL OZ#=ZL# LDF=OLD"},
	{divisor: 100, codes: "MY=OZM MZ#=ZM# ODF=OMD"},
	{divisor: 1000, codes: "RRC=OZR"},
	{divisor: 1, codes: "OK=LE OH=HE ZL=LBS"},
	{divisor: 100, codes: "ZF=GF OA=DC JQ=JQ DZ=GDK DY0=DY"},
	{divisor: 1000, codes: "OSC=CSC"},
	{divisor: 10, codes: "CB0=CB NZ=GNF"},

	{divisor: 10, spread: true, codes: "PYC=CZC CZ7=7CC CZ9=3CC CZ6=CC6 CC6=CC6 8CC=CZ8 CCZ=12C"},
	{divisor: 10, spread: true, codes: "ZSC=CZS KSC=SZK KSH=SZH SC0=SZ0 C7S=SC7 SC5=SZ5 SC4=SZ4 SC3=SZ3 SX9=SZ9 SC1=SZ1 SCX=12S S8C=SZ8"},
	{divisor: 10, spread: true, codes: "WZC=CZW CW3=WC3 CWM=WCM CW6=WC6 CWN=12W WCZ=CWZ"},
	{divisor: 10, spread: true, codes: "K7C=KZC KC3=CK3 CKM=KCR CK6=KC6 CKN=12K KCZ=CKZ"},
	{divisor: 10, spread: true, codes: "MYC=CZM SM6=MC6 SM4=MC4 SM5=MC5 SM3=MC3"},
	{divisor: 1000, spread: true, codes: "COY=CZL CO6=OC6 OC4=NC4 OC5=NC5 OC3=NC3"},
	{divisor: 10, spread: true, codes: "C0A=L0A C0B=L0B C0C=L0C"},
	{divisor: 10, spread: true, codes: "XCW=ZCW KWC=KCW MCG=MCW MKW=MKW BCO=BCE"},
})

type productGroup struct {
	divisor int64
	spread  bool
	codes   string
}

func index(groups []productGroup) map[string]product {
	byCode := map[string]product{}
	for _, group := range groups {
		for pair := range strings.FieldsSeq(group.codes) {
			for _, week := range "12345" {
				inFile, onGlobex, _ := strings.Cut(strings.ReplaceAll(pair, "#", string(week)), "=")
				byCode[inFile] = product{code: onGlobex, divisor: group.divisor, spread: group.spread}
			}
		}
	}
	return byCode
}

// HasCode reports whether the file's code for a product is known.
func HasCode(globex string) bool {
	for _, p := range products {
		if p.code == globex {
			return true
		}
	}
	return false
}
