// Package report writes results, with a file for each format.
package report

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/lint"
)

// A Run is a result and how to show it.
type Run struct {
	*lint.Result
	// Least is the lowest severity that is listed. The summary counts all.
	Least  lint.Severity
	Colour bool
	Strict bool
	// Prefix is the working directory, from the repository's root.
	Prefix string
	// Changed holds the files that the change at hand touched, if that is known.
	Changed map[string]bool
	// Known and Fixed count the findings that the baseline hid and that --fix mended.
	Known, Fixed int
	Drivers      []premium.Driver
	Rules        map[string]*lint.Rule
}

// Listed returns the findings to show.
func (r *Run) Listed() []lint.Finding {
	listed := []lint.Finding{}
	for _, finding := range r.Findings {
		if finding.Severity >= r.Least {
			listed = append(listed, finding)
		}
	}
	return listed
}

// Formats are the formats by name. Each leaves write errors to the writer, which must keep the first.
var Formats = map[string]func(io.Writer, *Run){
	"text": Text, "json": JSON, "github": GitHub, "sarif": SARIF, "rdjson": RDJSON, "rdjsonl": RDJSONL, "junit": JUnit, "gitlab": GitLab,
}

// WriteJSON writes an indented document.
func WriteJSON(w io.Writer, value any) { writeJSON(w, value, "  ") }

func writeJSON(w io.Writer, value any, indent string) {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", indent)
	if err := encoder.Encode(value); err != nil {
		panic(err) // every value is of a type of ours, which encodes
	}
	// "##[" starts a command anywhere in a CI log. It can only be inside a string, where an escape means the same.
	write(w, strings.ReplaceAll(out.String(), "##[", `##\u005b`))
}

func write(w io.Writer, s string) { _, _ = io.WriteString(w, actions.Defuse(s)) }

// orEmpty makes a nil slice encode as [] rather than null.
func orEmpty[T any](values []T) []T {
	if values == nil {
		return []T{}
	}
	return values
}
