package report

import (
	"io"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

type rdRange struct {
	Start position  `json:"start"`
	End   *position `json:"end,omitempty"`
}

type rdLocation struct {
	Path  string  `json:"path"`
	Range rdRange `json:"range"`
}

type rdSuggestion struct {
	Range rdRange `json:"range"`
	Text  string  `json:"text"`
}

type rdRelated struct {
	Message  string     `json:"message"`
	Location rdLocation `json:"location"`
}

type rdDiagnostic struct {
	Message     string            `json:"message"`
	Location    rdLocation        `json:"location"`
	Severity    string            `json:"severity"`
	Source      map[string]string `json:"source"`
	Code        map[string]string `json:"code"`
	Suggestions []rdSuggestion    `json:"suggestions,omitempty"`
	Related     []rdRelated       `json:"related_locations,omitempty"`
}

var (
	rdSource     = map[string]string{"name": "driverlint", "url": homepage}
	rdSeverities = map[lint.Severity]string{lint.Error: "ERROR", lint.Warning: "WARNING", lint.Notice: "INFO"}
)

// RDJSON is reviewdog's format. Its paths are from the working directory and its columns count bytes.
func RDJSON(w io.Writer, r *Run) {
	diagnostics := []rdDiagnostic{}
	for _, f := range r.Listed() {
		diagnostics = append(diagnostics, diagnostic(f))
	}
	WriteJSON(w, map[string]any{"source": rdSource, "diagnostics": diagnostics})
}

// RDJSONL is RDJSON with one finding to a line.
func RDJSONL(w io.Writer, r *Run) {
	for _, f := range r.Listed() {
		writeJSON(w, diagnostic(f), "")
	}
}

func rdSpan(file *text.File, span text.Span) rdRange {
	end := inBytes(file, span.End)
	return rdRange{inBytes(file, span.Start), &end}
}

func rdLocate(at lint.Location) rdLocation {
	if !inText(at) {
		return rdLocation{at.File, rdRange{Start: position{Line: 1}}}
	}
	return rdLocation{at.File, rdSpan(at.Source, at.Span)}
}

func diagnostic(f lint.Finding) rdDiagnostic {
	d := rdDiagnostic{
		Message: sentence(f), Location: rdLocate(f.Location), Severity: rdSeverities[f.Severity],
		Source: rdSource, Code: map[string]string{"value": f.Rule, "url": RuleURL(f.Rule)},
	}
	if f.Fixable && f.Source.Encoding.Width == 0 {
		for _, edit := range f.Edits {
			d.Suggestions = append(d.Suggestions, rdSuggestion{rdSpan(f.Source, edit.Span), edit.Text})
		}
		if f.Recode {
			d.Suggestions = append(d.Suggestions, rdSuggestion{Range: rdRange{position{1, 1}, &position{1, 1 + len("\uFEFF")}}})
		}
	}
	for _, related := range f.Related {
		d.Related = append(d.Related, rdRelated{related.Message, rdLocate(related.Location)})
	}
	return d
}
