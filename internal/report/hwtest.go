package report

import (
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A Bench is hwtest's result and how to show it.
type Bench struct {
	*hwtest.Result
	Colour bool
	// Prefix is the working directory, from the repository's root.
	Prefix string
}

// BenchFormats are hwtest's formats by name.
var BenchFormats = map[string]func(io.Writer, *Bench){"text": benchText, "json": benchJSON, "junit": benchJUnit, "github": benchGitHub}

// heading names a run, and says what it met.
func heading(run hwtest.PackageRun) string {
	met := map[string]string{hwtest.Hardware: "on hardware at " + run.Device, hwtest.Simulator: "on the simulator", hwtest.Replay: "on a replay of " + run.Device, hwtest.NoDevice: "with no device"}[run.Mode]
	if run.Bench != "" {
		met += " (" + run.Bench + ")"
	}
	if run.Variant != "default" {
		met += ", variant " + run.Variant
	}
	return text.Printable(run.Package + " " + met)
}

func benchSummaryLine(b *Bench) string {
	var met []string
	for _, run := range b.Runs {
		name := map[string]string{hwtest.Hardware: "hardware", hwtest.Simulator: "the simulator", hwtest.Replay: "a recording", hwtest.NoDevice: "no device"}[run.Mode]
		if !slices.Contains(met, name) && slices.ContainsFunc(run.Tests, func(t hwtest.Test) bool { return t.Status != hwtest.Skipped }) {
			met = append(met, name)
		}
	}
	line := fmt.Sprintf("Tests: %d passed, %d failed, %d skipped", b.Count(hwtest.Passed), b.Count(hwtest.Failed), b.Count(hwtest.Skipped))
	if b.Warnings() > 0 {
		line += ", " + text.Count(b.Warnings(), "warning")
	}
	if len(met) > 0 {
		line += ", with " + text.Join(met, "and")
	}
	return line + "."
}

func at(note hwtest.Note) string { return fmt.Sprintf("%s:%d", text.Printable(note.File), note.Line) }

func benchText(w io.Writer, b *Bench) {
	p := palette(b.Colour)
	marks := map[hwtest.Status]string{hwtest.Passed: p.paint(green, "pass"), hwtest.Failed: p.paint(red, "FAIL"), hwtest.Skipped: p.paint(yellow, "skip")}
	const indent = "\n        "
	for _, run := range b.Runs {
		write(w, "Package "+p.paint(bold, heading(run))+"\n")
		for _, test := range run.Tests {
			entry := "  " + marks[test.Status] + "  " + text.Printable(test.Name)
			switch test.Status {
			case hwtest.Passed:
				entry += p.paint(faint, fmt.Sprintf(" (%.2fs)", test.Seconds))
			case hwtest.Skipped:
				entry += ": " + test.Message
			case hwtest.Failed:
				entry += ": " + p.paint(bold, test.Message) + indent + strings.Join(append([]string{"at " + at(test.Note)}, test.Details...), indent)
			}
			for _, warning := range test.Warnings {
				entry += indent + p.paint(yellow, "warning") + ": " + warning.Message + " (" + at(warning) + ")"
			}
			if test.Status != hwtest.Failed && len(test.Details) > 0 {
				entry += indent + strings.Join(test.Details, indent)
			}
			for _, figure := range test.Measurements {
				entry += indent + p.paint(faint, figure.String())
			}
			write(w, entry+"\n")
		}
		if run.Recording != "" {
			write(w, "  Recorded in "+text.Printable(run.Recording)+"\n")
		}
		write(w, "\n")
	}
	write(w, benchSummaryLine(b)+"\n")
}

func benchJSON(w io.Writer, b *Bench) {
	type summary struct {
		Passed  int `json:"passed"`
		Failed  int `json:"failed"`
		Skipped int `json:"skipped"`
	}
	WriteJSON(w, struct {
		Version  int                 `json:"version"`
		Runs     []hwtest.PackageRun `json:"runs"`
		Problems []lint.Problem      `json:"problems,omitempty"`
		Summary  summary             `json:"summary"`
	}{1, orEmpty(b.Runs), b.Problems, summary{b.Count(hwtest.Passed), b.Count(hwtest.Failed), b.Count(hwtest.Skipped)}})
}

func benchJUnit(w io.Writer, b *Bench) {
	j := &junitReport{Name: "driverlint hwtest"}
	for _, run := range b.Runs {
		for _, test := range run.Tests {
			c := junitCase{Class: heading(run), Name: test.Name, Seconds: test.Seconds}
			switch test.Status {
			case hwtest.Failed:
				c.File, c.Line = path.Join(b.Prefix, test.File), test.Line
				c.Failure = &junitOutcome{Message: test.Message, Text: strings.Join(append([]string{"at " + at(test.Note) + ": " + test.Message}, test.Details...), "\n")}
			case hwtest.Skipped:
				c.Skipped = &junitOutcome{Message: test.Message}
			case hwtest.Passed:
			}
			for _, warning := range test.Warnings {
				c.Output += "warning at " + at(warning) + ": " + warning.Message + "\n"
			}
			for _, figure := range test.Measurements {
				c.Output += figure.String() + "\n"
			}
			j.add(c)
		}
	}
	j.write(w)
}

func benchGitHub(w io.Writer, b *Bench) {
	benchText(w, b)
	AnnotateBench(w, b)
}

// AnnotateBench writes an annotation for each failure and warning, up to GitHub's caps.
func AnnotateBench(w io.Writer, b *Bench) {
	shown := map[string]int{}
	annotate := func(level, title string, note hwtest.Note, more ...string) {
		if shown[level]++; shown[level] <= perLevel {
			message := actions.Defuse(strings.Join(append([]string{note.Message}, more...), "\n"))
			annotation := actions.Annotation{Level: level, Title: text.Printable(title), File: path.Join(b.Prefix, note.File), Line: note.Line, EndLine: note.Line, Message: message}
			_, _ = io.WriteString(w, annotation.String()+"\n")
		}
	}
	for _, run := range b.Runs {
		for _, test := range run.Tests {
			title := "hwtest: " + test.Name + " (" + heading(run) + ")"
			if test.Status == hwtest.Failed {
				annotate("error", title, test.Note, test.Details...)
			}
			for _, warning := range test.Warnings {
				annotate("warning", title, warning)
			}
		}
	}
}

// BenchSummary returns hwtest's job summary, in at most room bytes.
func BenchSummary(b *Bench, room int) string {
	p := &page{room: room}
	p.add("## driverlint hwtest\n\n%s\n", benchSummaryLine(b))
	marks := map[hwtest.Status]string{hwtest.Passed: "✅ passed", hwtest.Failed: "❌ failed", hwtest.Skipped: "⏭️ skipped"}
	for _, run := range b.Runs {
		p.add("\n### %s\n", Markdown(heading(run)))
		p.table("Status", "Test", "Seconds", "Message")
		for _, test := range run.Tests {
			messages := []string{Markdown(test.Message)}
			if test.Status == hwtest.Failed {
				messages[0] += " at " + code(at(hwtest.Note{File: path.Join(b.Prefix, test.File), Line: test.Line}))
			}
			for _, warning := range test.Warnings {
				messages = append(messages, "⚠️ "+Markdown(warning.Message))
			}
			for _, figure := range test.Measurements {
				messages = append(messages, Markdown(figure.String()))
			}
			p.row(marks[test.Status], Markdown(test.Name), fmt.Sprintf("%.2f", test.Seconds), strings.Join(messages, " "))
		}
		for _, test := range run.Tests {
			if len(test.Details) > 0 { // an indented block has no fence that the driver's output could close
				p.add("\nDetails of %s:\n\n    %s\n", Markdown(test.Name), strings.Join(test.Details, "\n    "))
			}
		}
	}
	return p.finish()
}
