package report

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A palette paints text for a terminal, if it is true.
type palette bool

// ANSI attributes.
const (
	bold   = "1"
	faint  = "2"
	red    = "1;31"
	green  = "1;32"
	yellow = "1;33"
	blue   = "1;34"
	cyan   = "1;36"
)

var severityColours = map[lint.Severity]string{lint.Error: red, lint.Warning: yellow, lint.Notice: cyan}

func (p palette) paint(attribute, s string) string {
	if !p {
		return s
	}
	return "\x1b[" + attribute + "m" + s + "\x1b[0m"
}

// Text is for people: each finding with its line of source, then one summary line.
func Text(w io.Writer, r *Run) {
	for _, finding := range r.Listed() {
		write(w, palette(r.Colour).finding(finding)+"\n")
	}
	write(w, SummaryLine(r)+"\n")
}

// Where gives a location as editors and terminals follow it.
func Where(at lint.Location) string {
	name := at.File
	if at.Member != "" {
		name += "!" + at.Member
	}
	if name = text.Printable(name); at.Source == nil {
		return name
	}
	return fmt.Sprintf("%s:%d:%d", name, at.Line, at.Column)
}

func (p palette) finding(f lint.Finding) string {
	colour, number := severityColours[f.Severity], strconv.Itoa(f.Line)
	margin := strings.Repeat(" ", len(number))
	var out strings.Builder
	row := func(gutter, content string) {
		out.WriteString(p.paint(blue, gutter) + strings.TrimRight(" "+content, " ") + "\n")
	}
	out.WriteString(p.paint(colour, f.Severity.String()+"["+f.Rule+"]") + p.paint(bold, ": "+f.Message) + "\n")
	row(margin+"-->", Where(f.Location))
	if before, marked, after := excerpt(f.Location); before+marked+after != "" {
		row(margin+" |", "")
		row(number+" |", before+marked+after)
		row(margin+" |", strings.Repeat(" ", uniseg.StringWidth(before))+p.paint(colour, strings.Repeat("^", max(1, uniseg.StringWidth(marked)))))
	}
	for _, related := range f.Related {
		row(margin+" =", p.paint(bold, "note")+": "+related.Message+": "+Where(related.Location))
	}
	if f.Hint != "" {
		row(margin+" =", p.paint(bold, "help")+": "+f.Hint)
	}
	return out.String()
}

// excerpt splits a finding's first line around its span. Each part is cut short, for minified files.
func excerpt(at lint.Location) (before, marked, after string) {
	if at.Source == nil {
		return "", "", ""
	}
	const context, most = 80, 100
	file, line := at.Source, at.Source.Line(at.Line)
	start := min(at.Span.Start, line.End)
	end := min(at.Span.End, line.End, text.RuneStart(file.Text, start+most))
	from := max(line.Start, text.RuneStart(file.Text, max(0, start-context)))
	to := min(line.End, text.RuneStart(file.Text, end+context))
	show := func(start, end int) string {
		return text.Printable(strings.ReplaceAll(file.Show(text.Span{Start: start, End: end}), "\t", "    "))
	}
	before, marked, after = show(from, start), show(start, end), show(end, to)
	if from > line.Start {
		before = "…" + before
	}
	if to < line.End {
		after += "…"
	}
	return before, marked, after
}

// SummaryLine sums a run up.
func SummaryLine(r *Run) string {
	p := palette(r.Colour)
	var found, notes []string
	for severity := lint.Error; severity >= lint.Notice; severity-- {
		count := r.Count(severity)
		switch phrase := text.Count(count, severity.String()); {
		case count == 0:
		case severity >= r.Least:
			found = append(found, p.paint(severityColours[severity], phrase))
		case severity == lint.Notice:
			notes = append(notes, phrase+" hidden")
		default:
			found = append(found, phrase+" (hidden)")
		}
	}
	fixable := 0
	for _, f := range r.Listed() {
		if f.Fixable {
			fixable++
		}
	}
	for _, note := range []struct {
		count int
		what  string
	}{{r.Fixed, "fixed"}, {fixable, "fixable with --fix"}, {r.Known, "in the baseline"}} {
		if note.count > 0 {
			notes = append(notes, fmt.Sprint(note.count, " ", note.what))
		}
	}
	line := "Checked " + text.Count(len(r.Packages), "package") + ": "
	switch {
	case len(found) > 0:
		line += strings.Join(found, ", ")
	case len(r.Problems) == 0:
		line += p.paint(green, "no errors or warnings")
	default:
		line += "no findings"
	}
	if len(r.Problems) > 0 {
		line += ", but " + p.paint(red, text.Count(len(r.Problems), "problem")+" kept the check from finishing")
	}
	if len(notes) > 0 {
		line += p.paint(faint, " ("+strings.Join(notes, "; ")+")")
	}
	return line + "."
}
