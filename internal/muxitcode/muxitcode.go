// Package muxitcode reads what a Muxit driver's code declares, for the rules on the code and on plans.
package muxitcode

import (
	"strings"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Names is a complete list from the code. A nil *Names means that only running the code would tell.
type Names struct {
	At   text.Place
	List []string
}

// A Driver is what the code says about itself.
type Driver struct {
	name                string
	nameAt              text.Place
	Properties, Actions *Names
	// Config holds the keys that init reads.
	Config *Names
}

// Read returns the zero Driver for a package whose code it cannot read.
var Read = lint.Memo(func(p *lint.Package) Driver {
	if tier, _ := p.Manifest.Get("tier").Int(); tier == 3 && p.Archive == nil {
		return csharpDriver(p)
	}
	return scripted(p)
})

// Name returns what a JavaScript or Python driver calls itself, or "".
func Name(p *lint.Package) (string, text.Place) {
	d := scripted(p)
	return d.name, d.nameAt
}

var scripted = lint.Memo(func(p *lint.Package) Driver {
	if script := JavaScript(p); script.File != nil {
		return script.driver()
	}
	if entry(p, 2, ".driver.py") != nil {
		return pythonDriver(Python(p).Entry)
	}
	return Driver{}
})

// entry returns the entry file, unless the manifest leaves doubt about its language.
func entry(p *lint.Package, tier int64, suffix string) *text.File {
	name := p.Manifest.Get("entryPoint").Str()
	if given, _ := p.Manifest.Get("tier").Int(); given != tier || !strings.HasSuffix(name, suffix) || p.Dir.Entry(name) == nil || !p.Dir.Find(name).Present() {
		return nil
	}
	return p.Text(name)
}
