package lint

import (
	"cmp"
	"slices"

	"github.com/driverlint/driverlint/internal/text"
)

// A Location is a range in a file. Lines and columns count from 1, columns count
// code points, and the end is exclusive. A whole file is the empty range at 1:1.
type Location struct {
	// File is relative to the working directory, with "/". For an entry of an archive it is the archive.
	File string `json:"file"`
	// Member is the entry of the archive.
	Member    string `json:"member,omitempty"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`

	// Source is nil for a whole file.
	Source *text.File `json:"-"`
	Span   text.Span  `json:"-"`
}

// Related is another place that explains a finding.
type Related struct {
	Message string `json:"message"`
	Location
}

// A Finding is one fault.
type Finding struct {
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	Message  string   `json:"message"`
	Hint     string   `json:"hint"`
	// Package is the Path of the package.
	Package string `json:"package"`
	Location
	// Pointer is the JSON pointer of the value at fault.
	Pointer string `json:"pointer"`
	// Symbol tells apart findings that have no pointer, and survives moved lines.
	Symbol  string    `json:"symbol,omitempty"`
	Fixable bool      `json:"fixable"`
	Related []Related `json:"related,omitempty"`

	// Edits apply to Source, and do not overlap.
	Edits []text.Edit `json:"-"`
	// Recode says that the fix is to save Source as plain UTF-8.
	Recode bool `json:"-"`
}

// A Problem is something that kept the job from being done, such as an unreadable file.
type Problem struct {
	File    string `json:"file"`
	Message string `json:"message"`
}

func (p Problem) Error() string { return p.File + ": " + p.Message }

// A Result is the outcome of a run, in an order that does not depend on timing.
type Result struct {
	Packages []*Package
	Findings []Finding
	Problems []Problem
}

// Count returns the number of findings of one severity.
func (r *Result) Count(severity Severity) int {
	count := 0
	for i := range r.Findings {
		if r.Findings[i].Severity == severity {
			count++
		}
	}
	return count
}

func sortFindings(findings []Finding) {
	slices.SortStableFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Member, b.Member),
			cmp.Compare(a.Line, b.Line), cmp.Compare(a.Column, b.Column),
			cmp.Compare(b.Severity, a.Severity), cmp.Compare(a.Rule, b.Rule))
	})
}

// ByPackage groups the findings by their package's path. The groups may share memory with Findings.
func (r *Result) ByPackage() map[string][]Finding {
	groups := map[string][]Finding{}
	for rest := r.Findings; len(rest) > 0; {
		name, count := rest[0].Package, 1
		for count < len(rest) && rest[count].Package == name {
			count++
		}
		if groups[name] == nil {
			groups[name] = rest[:count:count]
		} else {
			groups[name] = append(groups[name], rest[:count]...)
		}
		rest = rest[count:]
	}
	return groups
}
