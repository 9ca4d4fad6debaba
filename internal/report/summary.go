package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/internal/text"
)

// A zero-width space stops what escaping does not: mentions, issue links, addresses and emoji codes.
var markdownEscapes = strings.NewReplacer(
	"&", "&amp;", "<", "&lt;", ">", "&gt;", `\`, `\\`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "(", `\(`, "|", `\|`, "~", `\~`, "$", `\$`,
	"#", "\\#\u200b", "@", "@\u200b", ": ", ": ", ":", ":\u200b", "www.", "www\u200b.")

// Markdown returns text as it must be written to stay text in GitHub's Markdown.
func Markdown(s string) string { return markdownEscapes.Replace(text.Printable(s)) }

// code sets a name in code style, if nothing in it could end that.
func code(s string) string {
	if s == "" || strings.Trim(s, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./:! ") != "" {
		return Markdown(s)
	}
	return "`" + s + "`"
}

// A page is Markdown that stops growing at a size, and counts the rows that it had to leave out.
type page struct {
	strings.Builder
	room, omitted int
}

func (p *page) add(format string, args ...any) {
	const forTheNote = 200
	if line := fmt.Sprintf(format, args...); p.omitted == 0 && p.Len()+len(line) < p.room-forTheNote {
		p.WriteString(line)
	} else {
		p.omitted++
	}
}

func (p *page) row(cells ...string) { p.add("| %s |\n", strings.Join(cells, " | ")) }

func (p *page) table(headings ...string) {
	p.add("\n| %s |\n%s|\n", strings.Join(headings, " | "), strings.Repeat("|---", len(headings)))
}

func (p *page) finish() string {
	if p.omitted > 0 {
		fmt.Fprintf(p, "\nGitHub's size limit leaves out %d more rows; the step's log has them all.\n", p.omitted)
	}
	return p.String() + "\n"
}

// Summary returns the job summary, in at most room bytes: the premium checklists and every listed finding.
func Summary(r *Run, room int) string {
	plain := *r
	plain.Colour = false
	p := &page{room: room}
	p.add("## driverlint\n\n%s\n", SummaryLine(&plain))
	for _, problem := range r.Problems {
		p.add("\n- Could not check %s\n", Markdown(problem.Error()))
	}
	marks := map[premium.Status]string{premium.Pass: "✅ pass", premium.Fail: "❌ fail", premium.Skipped: "⏭️ skipped"}
	for _, driver := range r.Drivers {
		p.add("\n### Premium driver %s: %s\n", code(cmp.Or(driver.ID, driver.Path)), Verdict(driver))
		p.table("Status", "Check", "Result", "Next step")
		for _, check := range driver.Checks {
			p.row(marks[check.Status], check.Name, Markdown(check.Message), Markdown(check.Next))
		}
	}
	if findings := r.Ranked(); len(findings) > 0 {
		p.add("\n### Findings\n")
		p.table("Severity", "Where", "Rule", "Problem", "What to do")
		for _, f := range findings {
			f.File = r.FromRoot(f.File)
			p.row(f.Severity.String(), code(Where(f.Location)), code(f.Rule), Markdown(f.Message), Markdown(f.Hint))
		}
	}
	return p.finish()
}
