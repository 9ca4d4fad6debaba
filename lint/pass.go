package lint

import (
	"fmt"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// A Pass is one rule's view of one package.
type Pass struct {
	*Package

	run      *run
	rule     *Rule
	schema   *shape.Result
	findings []Finding
	reported int // by this rule
}

// A Site is anything that has a place in the package, such as a JSON value.
type Site interface{ Place() text.Place }

// Sound reports whether a manifest value is present and fits the schema.
// A rule leaves any other value alone, since the schema's rules report it.
func (p *Pass) Sound(n *jsontree.Node) bool { return p.schema.Sound(n) }

// Faulted reports whether the schema's rules report this value or its key, even if it is null.
func (p *Pass) Faulted(n *jsontree.Node) bool { return p.schema.Faulted(n) }

// Home is where a finding about the package as a whole sits.
func (p *Pass) Home() text.Place {
	if p.Claim.Manifest != "" {
		return text.Whole(p.Claim.Manifest)
	}
	return text.Whole(p.Claim.Evidence)
}

// Sharing returns the packages of the run, this one included, that have a key in common with it.
// The rule must pass the same keys function each time, and read only the fields of other packages.
func (p *Pass) Sharing(key string, keys func(*Package) []string) []*Package {
	return p.run.index(p.rule, keys)[key]
}

// Checking reports whether a package is linted in this run, and not only compared with.
func (p *Pass) Checking(other *Package) bool { return p.run.checked[other] }

// maxMessage keeps a huge value from flooding the output.
const maxMessage = 600

// Reportf adds a finding. The Draft is valid until the next one is added.
func (p *Pass) Reportf(at Site, format string, args ...any) Draft {
	place := at.Place()
	if p.flooded(place) {
		return Draft{&Finding{Location: Location{Source: place.File}}, p}
	}
	p.findings = append(p.findings, Finding{
		Rule:     p.rule.ID,
		Severity: p.rule.Severity,
		Message:  sentence(format, args),
		Package:  p.Path,
		Location: p.Locate(place),
		Pointer:  place.Pointer,
	})
	return Draft{&p.findings[len(p.findings)-1], p}
}

func sentence(format string, args []any) string {
	return text.Printable(text.Clip(fmt.Sprintf(format, args...), maxMessage))
}

// A Draft is a finding that its rule can still add to.
type Draft struct {
	finding *Finding
	pass    *Pass
}

// Hintf says what to do.
func (d Draft) Hintf(format string, args ...any) Draft {
	d.finding.Hint = sentence(format, args)
	return d
}

// As gives this finding another severity than its rule's.
func (d Draft) As(severity Severity) Draft {
	d.finding.Severity = severity
	return d
}

// About names what the finding concerns, where no JSON pointer does.
func (d Draft) About(symbol string) Draft {
	d.finding.Symbol = symbol
	return d
}

// ForWantOf says that an absent member causes the finding. If the member is only misspelt,
// that is the one fault: the finding moves there and takes its hint and fix. Call it last.
func (d Draft) ForWantOf(object *jsontree.Node, name string) Draft {
	issue, written, ok := d.pass.schema.TakeMisspelling(object, name)
	if !ok {
		return d.About(name)
	}
	f := d.finding
	f.Message += sentence("; %q looks like a misspelling of %q", []any{written, name})
	f.Location, f.Pointer, f.Edits, f.Fixable = d.pass.Locate(issue.Place), issue.Place.Pointer, nil, false
	return d.Hintf("%s", issue.Hint).Fix(issue.Fix...)
}

// Secret keeps the value at the finding's place out of every excerpt.
func (d Draft) Secret() Draft {
	d.finding.Source.Conceal(d.finding.Span)
	return d
}

// See adds a related place in the same package.
func (d Draft) See(at Site, message string) Draft { return d.SeeIn(d.pass.Package, at, message) }

// SeeIn adds a related place in any package.
func (d Draft) SeeIn(pkg *Package, at Site, message string) Draft {
	d.finding.Related = append(d.finding.Related, Related{message, pkg.Locate(at.Place())})
	return d
}

// Fix offers edits to the file that the finding is in. Offer them only where there is one right answer.
func (d Draft) Fix(edits ...text.Edit) Draft {
	if len(edits) > 0 && d.pass.Archive == nil {
		d.finding.Edits, d.finding.Fixable = edits, true
	}
	return d
}

// FixEncoding offers to save the file as plain UTF-8.
func (d Draft) FixEncoding() Draft {
	if d.pass.Archive == nil {
		d.finding.Recode, d.finding.Fixable = true, true
	}
	return d
}
