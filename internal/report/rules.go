package report

import (
	"fmt"
	"io"
	"strings"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/lint"
)

// RulesText lists the rules, one to a line.
func RulesText(w io.Writer, platforms []*lint.Platform) {
	for _, platform := range platforms {
		for _, rule := range platform.Rules {
			write(w, fmt.Sprintf("%-41s %-8s %s\n", rule.ID, rule.Severity, rule.Summary))
		}
	}
}

// RulesJSON lists the rules for programs.
func RulesJSON(w io.Writer, platforms []*lint.Platform) {
	type jsonRule struct {
		ID       string        `json:"id"`
		Platform string        `json:"platform"`
		Severity lint.Severity `json:"severity"`
		Summary  string        `json:"summary"`
		Why      string        `json:"why"`
	}
	var rules []jsonRule
	for _, platform := range platforms {
		for _, rule := range platform.Rules {
			rules = append(rules, jsonRule{rule.ID, platform.Name, rule.Severity, rule.Summary, rule.Why})
		}
	}
	WriteJSON(w, struct {
		Version int        `json:"version"`
		Rules   []jsonRule `json:"rules"`
	}{1, rules})
}

// Explain describes one rule, with the examples that its tests run.
func Explain(w io.Writer, platform *lint.Platform, rule *lint.Rule, colour bool) error {
	bad, good, err := example.Pair(platform, rule)
	if err != nil {
		return err
	}
	p := palette(colour)
	indent := func(s string) string { return "    " + strings.ReplaceAll(s, "\n", "\n    ") }
	write(w, fmt.Sprintf("%s (%s): %s\n\n%s\n\n%s\n%s\n\n%s\n%s\n", p.paint(bold, rule.ID), p.paint(severityColours[rule.Severity], rule.Severity.String()),
		rule.Summary, wrap(rule.Why, 80), p.paint(red, "Bad:"), indent(bad), p.paint(green, "Good:"), indent(good)))
	return nil
}

func wrap(paragraph string, width int) string {
	var lines []string
	for word := range strings.FieldsSeq(paragraph) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
