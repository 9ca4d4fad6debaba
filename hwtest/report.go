package hwtest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// report adds a test's outcome. The session and the plan's node may be nil.
func (r *runner) report(name string, began time.Time, err error, s *session, at *jsontree.Node) {
	test := Test{Name: name, Status: Passed, Seconds: time.Since(began).Round(time.Millisecond).Seconds()}
	if d := (*departure)(nil); errors.As(err, &d) {
		at = cmp.Or(d.step, at)
	}
	var reason skip
	switch {
	case errors.As(err, &reason):
		test.Status, test.Message = Skipped, r.secrets.line(string(reason))
	case err != nil:
		test.Status, test.Note = Failed, r.note(err, at)
		if errors.As(err, &host.Trouble{}) {
			if !errors.As(err, &unrecorded{}) {
				r.stuck = name
			}
			r.problems = append(r.problems, lint.Problem{File: r.run.Package, Message: test.Message})
		} else if s != nil {
			test.Details = r.details(err, s, at)
		}
	}
	if s != nil {
		test.Measurements, s.measurements = s.measurements, nil
		for _, warning := range s.takeWarnings() {
			note := r.note(warning, nil)
			if !slices.ContainsFunc(r.run.Tests, func(t Test) bool { return slices.Contains(t.Warnings, note) }) {
				test.Warnings = append(test.Warnings, note)
			}
		}
	}
	r.run.Tests = append(r.run.Tests, test)
	r.progress("%s: %s", name, test.Status)
}

// note points at the driver's line if that is known, and otherwise at the plan's step or the manifest.
func (r *runner) note(err error, at *jsontree.Node) Note {
	note := Note{Message: r.secrets.line(err.Error()), File: r.shown(r.pkg.Claim.Manifest), Line: 1}
	var failure *host.Failure
	if errors.As(err, &failure) && failure.File != "" {
		note.File, note.Line = r.shown(failure.File), failure.Line
	} else if at != nil {
		note.File, note.Line = r.inPlan(at)
	}
	return note
}

func (r *runner) inPlan(n *jsontree.Node) (file string, line int) {
	place := n.KeyPlace()
	line, _ = place.File.Position(place.Span.Start)
	return r.shown(place.Name), line
}

func (r *runner) details(err error, s *session, at *jsontree.Node) []string {
	var lines []string
	var failure *host.Failure
	if errors.As(err, &failure) && failure.File != "" && at != nil {
		file, line := r.inPlan(at)
		lines = append(lines, text.Printable(fmt.Sprintf("during %s:%d", file, line)))
	}
	if s.traffic != nil {
		lines = append(lines, s.traffic.describe(err, r.secrets)...)
	}
	lines = append(lines, r.planDoubts(s)...)
	if failure != nil && failure.Output != "" {
		lines = append(lines, "the driver's last output:")
		for line := range strings.SplitSeq(r.secrets.mask(failure.Output), "\n") {
			lines = append(lines, "  | "+r.secrets.line(line))
		}
	}
	return lines
}
