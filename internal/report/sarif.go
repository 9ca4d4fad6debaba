package report

import (
	"io"
	"net/url"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/version"
	"github.com/driverlint/driverlint/lint"
)

type object = map[string]any

var (
	sarifLevels = map[lint.Severity]string{lint.Error: "error", lint.Warning: "warning", lint.Notice: "note"}
	// In a SARIF message, braces are placeholders and brackets are links.
	sarifEscapes = strings.NewReplacer("{", "{{", "}", "}}", "](", `\](`)
)

func sarifText(s string) object { return object{"text": sarifEscapes.Replace(s)} }

type sarifRun struct {
	*Run
	columns utf16Columns
}

// SARIF is version 2.1.0, for code scanning. Its paths are from the repository's root and its columns count UTF-16 units.
func SARIF(w io.Writer, run *Run) {
	r := sarifRun{run, utf16Columns{}}
	rules, results, index := []object{}, []object{}, map[string]int{}
	for _, f := range r.Listed() {
		if _, listed := index[f.Rule]; !listed {
			index[f.Rule], rules = len(rules), append(rules, sarifRule(r.Rules[f.Rule]))
		}
		results = append(results, r.sarifResult(f, index[f.Rule]))
	}
	notifications := []object{}
	for _, problem := range r.Problems {
		notifications = append(notifications, object{"level": "error", "message": sarifText(problem.Error())})
	}
	WriteJSON(w, object{
		"$schema": "https://json.schemastore.org/sarif-2.1.0.json",
		"version": "2.1.0",
		"runs": []object{{
			"tool":        object{"driver": object{"name": "driverlint", "version": version.String(), "informationUri": homepage, "rules": rules}},
			"invocations": []object{{"executionSuccessful": len(r.Problems) == 0, "toolExecutionNotifications": notifications}},
			"columnKind":  "utf16CodeUnits",
			"results":     results,
		}},
	})
}

func sarifRule(rule *lint.Rule) object {
	return object{
		"id": rule.ID, "helpUri": RuleURL(rule.ID), "defaultConfiguration": object{"level": sarifLevels[rule.Severity]},
		"shortDescription": sarifText(rule.Summary), "fullDescription": sarifText(text.Clip(rule.Why, 1000)), "help": sarifText(rule.Why),
	}
}

func (r sarifRun) sarifResult(f lint.Finding, ruleIndex int) object {
	result := object{
		"ruleId": f.Rule, "ruleIndex": ruleIndex, "level": sarifLevels[f.Severity], "message": sarifText(sentence(f)),
		"locations": []object{{"physicalLocation": r.sarifLocation(f.Location)}},
	}
	var related, replacements []object
	for i, place := range f.Related {
		related = append(related, object{"id": i + 1, "message": sarifText(place.Message), "physicalLocation": r.sarifLocation(place.Location)})
	}
	if related != nil {
		result["relatedLocations"] = related
	}
	for _, edit := range f.Edits {
		replacement := object{"deletedRegion": r.sarifRegion(f.Source, edit.Span)}
		if edit.Text != "" {
			replacement["insertedContent"] = object{"text": edit.Text}
		}
		replacements = append(replacements, replacement)
	}
	if replacements != nil {
		result["fixes"] = []object{{"description": sarifText(f.Hint), "artifactChanges": []object{{"artifactLocation": r.sarifFile(f.File), "replacements": replacements}}}}
	}
	return result
}

func (r sarifRun) sarifFile(name string) object {
	return object{"uri": strings.ReplaceAll((&url.URL{Path: r.FromRoot(name)}).EscapedPath(), ":", "%3A")}
}

func (r sarifRun) sarifLocation(at lint.Location) object {
	region := object{"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1}
	if inText(at) {
		region = r.sarifRegion(at.Source, at.Span)
	}
	return object{"artifactLocation": r.sarifFile(at.File), "region": region}
}

func (r sarifRun) sarifRegion(file *text.File, span text.Span) object {
	start, end := r.columns.position(file, span.Start), r.columns.position(file, span.End)
	return object{"startLine": start.Line, "startColumn": start.Column, "endLine": end.Line, "endColumn": end.Column}
}
