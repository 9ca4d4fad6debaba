package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

func (r *runner) chosen(name string) bool { return r.opts.Run == nil || r.opts.Run.MatchString(name) }

// runChecks runs the built-in checks, which start the driver, read, and stop it.
func (r *runner) runChecks(ctx context.Context) {
	s, err := r.begin(ctx)
	if err != nil {
		r.stuck = "setup"
		r.report("setup", time.Now(), err, nil, nil)
		return
	}
	defer s.end()
	if !slices.ContainsFunc(slices.Concat(s.starting, s.inspect, s.stopping), func(c host.Check) bool { return r.chosen(c.Name) }) {
		return
	}
	failed := ""
	note := func(name string, began time.Time, err error) {
		if err != nil && failed == "" || r.chosen(name) { // a failure that keeps a chosen check from running is shown too
			r.report(name, began, err, s, nil)
		}
	}
	for i, c := range slices.Concat(s.starting, s.inspect) {
		began := time.Now()
		if r.stuck != "" || s.ctx.Err() != nil && failed != "" {
			note(c.Name, began, skip(fmt.Sprintf("%q did not pass", failed)))
			continue
		}
		err := s.check(c)
		if r.opts.Simulate && !r.planned && errors.As(err, &host.Unclaimed{}) {
			err = skip("the controller wants a reply, and there is no hwtest.yaml with a simulator to give one")
		}
		if note(c.Name, began, err); err != nil {
			if failed = c.Name; i < len(s.starting) {
				r.stuck = c.Name
			}
		}
	}
	s.stop(func(name string, began time.Time, err error) {
		switch {
		case r.stuck != "":
			err = skip(fmt.Sprintf("%q did not pass", r.stuck))
		case failed == "" && err != nil: // it may have failed between two checks
			defer func() { failed = name }()
			err = s.blame(err)
		}
		note(name, began, err)
	})
}

func (r *runner) runTest(ctx context.Context, test plan.Test) {
	if !r.chosen(test.Name) {
		return
	}
	began, mode := time.Now(), Hardware
	if r.opts.Simulate {
		mode = Simulator
	}
	var s *session
	var err error
	switch {
	case ctx.Err() != nil:
		err = skip(errCancelled.Error())
	case test.Modes != nil && !slices.Contains(test.Modes, mode):
		err = skip("it runs only with: " + strings.Join(test.Modes, ", "))
	case r.stuck != "":
		err = skip(fmt.Sprintf("%q did not pass", r.stuck))
	default:
		s, err = r.begin(ctx)
	}
	at := test.Node
	if err == nil {
		defer s.end()
		at, err = r.play(s, test)
	}
	r.report(test.Name, began, err, s, at)
}

// play runs a test's steps, then the teardown and the shutdown whatever happened. It returns the first failure and its step.
func (r *runner) play(s *session, test plan.Test) (at *jsontree.Node, first error) {
	keep := func(n *jsontree.Node, err error) {
		if first == nil && err != nil {
			first, at = err, n
			s.traffic.freeze()
		}
	}
	for _, c := range s.starting {
		if keep(test.Node, s.check(c)); first != nil {
			break
		}
	}
	started := first == nil
	tearDown := sync.OnceFunc(func() {
		ctx, cancel := s.cleanUp()
		defer cancel()
		for _, step := range r.setup.Plan.Teardown {
			if !started {
				return
			}
			err := s.do(ctx, step)
			if err != nil && (first != nil || s.ctx.Err() != nil) {
				_, line := r.inPlan(step.Node)
				s.warn(&host.Failure{Message: fmt.Sprintf("the teardown step on line %d of the plan did not pass, so check the device: %v", line, err)})
			}
			keep(step.Node, s.blame(err))
		}
	})
	for _, step := range test.Steps {
		if first != nil {
			break
		}
		if step.Kind() == "shutdown" {
			tearDown() // there will be no driver to run it afterwards
		}
		keep(step.Node, s.blame(s.do(s.ctx, step)))
	}
	tearDown()
	keep(test.Node, s.blame(nil))
	s.stop(func(_ string, _ time.Time, err error) { keep(test.Node, err) })
	return at, first
}

func (s *session) do(ctx context.Context, step plan.Step) (err error) {
	switch step.Kind() {
	case "wait":
		select {
		case <-time.After(step.Timeout):
		case <-ctx.Done():
		}
		return nil
	case "shutdown":
		s.traffic.markDriven()
		s.stop(func(_ string, _ time.Time, failure error) { err = cmp.Or(err, failure) })
		return err
	case "sent", "not_sent", "received":
		if s.traffic == nil {
			return host.Troublef("the runner sees no traffic here, so %s cannot be checked", step.Kind())
		}
		return s.traffic.expect(ctx, step)
	}
	if s.stopped {
		return errors.New("the driver has been shut down by an earlier step")
	}
	if kind := step.Kind(); kind != "get" && kind != "state" {
		s.traffic.markDriven()
	}
	return s.driver.Do(ctx, step)
}

// report adds a test's outcome. The session and the plan's node may be nil.
func (r *runner) report(name string, began time.Time, err error, s *session, at *jsontree.Node) {
	test := Test{Name: name, Status: Passed, Seconds: time.Since(began).Round(time.Millisecond).Seconds()}
	var reason skip
	switch {
	case errors.As(err, &reason):
		test.Status, test.Message = Skipped, r.secrets.line(string(reason))
	case err != nil:
		test.Status, test.Note = Failed, r.note(err, at)
		if errors.As(err, &host.Trouble{}) {
			r.stuck = name
			r.problems = append(r.problems, lint.Problem{File: r.run.Package, Message: test.Message})
		} else if s != nil {
			test.Details = r.details(err, s, at)
		}
	}
	if s != nil {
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
	if failure != nil && failure.Output != "" {
		lines = append(lines, "the driver's last output:")
		for line := range strings.SplitSeq(r.secrets.mask(failure.Output), "\n") {
			lines = append(lines, "  | "+r.secrets.line(line))
		}
	}
	return lines
}
