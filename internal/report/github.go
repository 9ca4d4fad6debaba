package report

import (
	"cmp"
	"fmt"
	"io"
	"path"
	"slices"

	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// perLevel is how many annotations of one level GitHub shows for a step.
const perLevel = 10

// GitHub writes annotations, and as plain lines the findings past GitHub's caps.
func GitHub(w io.Writer, r *Run) {
	for _, f := range Annotate(w, r) {
		write(w, fmt.Sprintf("%s[%s] %s: %s\n", f.Severity, f.Rule, Where(f.Location), f.Message))
	}
	write(w, SummaryLine(r)+"\n")
}

// Annotate writes workflow commands for the most important findings, and returns the others.
func Annotate(w io.Writer, r *Run) (rest []lint.Finding) {
	shown := map[lint.Severity]int{}
	for _, problem := range r.Problems[:min(len(r.Problems), perLevel/2)] {
		shown[lint.Error]++
		write(w, actions.Annotation{Level: "error", Title: "driverlint", Message: text.Printable(problem.Error())}.String()+"\n")
	}
	for _, f := range r.Ranked() {
		if shown[f.Severity]++; shown[f.Severity] > perLevel {
			rest = append(rest, f)
			continue
		}
		a := actions.Annotation{Level: f.Severity.String(), Title: f.Rule, File: r.FromRoot(f.File), Line: 1, EndLine: 1, Message: sentence(f)}
		if inText(f.Location) {
			a.Line, a.EndLine, a.Column, a.EndColumn = f.Line, f.EndLine, f.Column, max(f.Column, f.EndColumn-1)
		}
		// The runner looks for no second command in a command, so the file's name can stay exact.
		a.Message = actions.Defuse(a.Message)
		_, _ = io.WriteString(w, a.String()+"\n")
	}
	if len(rest) > 0 {
		write(w, fmt.Sprintf("GitHub shows %d annotations of each level; the job summary has the other %d too.\n", perLevel, len(rest)))
	}
	return rest
}

// Ranked orders the listed findings for a reader who sees only the first few: by severity,
// changed files first, and then one for each package and rule before any gets a second.
func (r *Run) Ranked() []lint.Finding {
	type ranked struct {
		lint.Finding
		unchanged, ofRule, ofPackage int
	}
	var list []ranked
	seen := map[[3]string]int{}
	count := func(key ...string) int {
		seen[[3]string(key)]++
		return seen[[3]string(key)]
	}
	for _, f := range r.Listed() {
		item := ranked{Finding: f, ofRule: count(f.Package, f.Severity.String(), f.Rule)}
		if !r.Changed[f.File] {
			item.unchanged = 1
		}
		item.ofPackage = count(f.Package, f.Severity.String(), fmt.Sprint(item.ofRule))
		list = append(list, item)
	}
	slices.SortStableFunc(list, func(a, b ranked) int {
		return cmp.Or(cmp.Compare(b.Severity, a.Severity), a.unchanged-b.unchanged, a.ofRule-b.ofRule, a.ofPackage-b.ofPackage)
	})
	findings := make([]lint.Finding, len(list))
	for i := range list {
		findings[i] = list[i].Finding
	}
	return findings
}

// FromRoot turns a finding's path into one from the repository's root.
func (r *Run) FromRoot(file string) string { return path.Join(r.Prefix, file) }

// inText reports whether a location's lines are those of its file, and not of an entry in an archive.
func inText(at lint.Location) bool { return at.Source != nil && at.Member == "" }

// sentence is a finding for formats that have one text and cannot point into an archive.
func sentence(f lint.Finding) string {
	message := f.Message
	if f.Member != "" {
		message = "in " + Where(lint.Location{File: f.Member, Line: f.Line, Column: f.Column, Source: f.Source}) + ": " + message
	}
	if f.Hint != "" {
		message += "\nhelp: " + f.Hint
	}
	return message
}
