package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/internal/text"
)

// PremiumJSON writes the checklists for programs.
func PremiumJSON(w io.Writer, drivers []premium.Driver) {
	WriteJSON(w, struct {
		Version int              `json:"version"`
		Drivers []premium.Driver `json:"drivers"`
	}{1, orEmpty(drivers)})
}

// PremiumText writes a checklist for each driver, with the next step under each open item.
func PremiumText(w io.Writer, drivers []premium.Driver, packages int, colour bool) {
	p, ready := palette(colour), 0
	marks := map[premium.Status]string{premium.Pass: p.paint(green, "pass"), premium.Fail: p.paint(red, "FAIL"), premium.Skipped: p.paint(yellow, "skip")}
	const nameWidth = 20
	indent := strings.Repeat(" ", len("  pass  ")+nameWidth+1)
	for _, driver := range drivers {
		if driver.Ready {
			ready++
		}
		write(w, fmt.Sprintf("Driver %s in %s: %s\n", p.paint(bold, text.Printable(cmp.Or(driver.ID, "with no id"))), text.Printable(driver.Path), Verdict(driver)))
		for _, check := range driver.Checks {
			write(w, fmt.Sprintf("  %s  %-*s %s\n", marks[check.Status], nameWidth, check.Name, text.Printable(check.Message)))
			if len(check.Findings) > 0 {
				write(w, indent+p.paint(faint, "at "+Where(check.Findings[0].Location)+" ["+check.Rule+"]")+"\n")
			}
			if check.Next != "" {
				write(w, indent+p.paint(bold, "next")+": "+text.Printable(check.Next)+"\n")
			}
		}
		write(w, "\n")
	}
	if len(drivers) == 0 {
		write(w, "No premium driver among "+text.Count(packages, "package")+".\n")
		return
	}
	write(w, fmt.Sprintf("Ready: %d of %s.\n", ready, text.Count(len(drivers), "premium driver")))
}

// Verdict sums a checklist up in a few words.
func Verdict(driver premium.Driver) string {
	switch {
	case driver.Complete:
		return "ready and complete"
	case driver.Ready:
		return "ready, but some checks were skipped"
	}
	return "not ready"
}
