package hwtest

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func (r *runner) chosen(name string) bool { return r.opts.Run == nil || r.opts.Run.MatchString(name) }

// runChecks runs the built-in checks, which start the driver, read, and stop it.
func (r *runner) runChecks(ctx context.Context) {
	s, err := r.begin(ctx, purpose{})
	if err != nil {
		if !errors.As(err, &unrecorded{}) {
			r.stuck = "setup"
		}
		r.report("setup", time.Now(), err, nil, nil)
		return
	}
	defer s.end()
	if !slices.ContainsFunc(slices.Concat(s.starting, s.inspect, s.stopping), func(c host.Check) bool { return r.chosen(c.Name) }) && (s.player == nil || !r.chosen(recordingCheck)) {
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
		err := r.explain(s, r.timed(s, c))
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
	if began := time.Now(); s.player != nil && failed == "" {
		note(recordingCheck, began, r.finish(s))
	}
	r.keep(s)
}

// recordingCheck is a replay's last built-in check: that the driver has sent all that it did on the bench.
const recordingCheck = "recording"

func (r *runner) keep(s *session) {
	if s.recorder != nil {
		r.recorders = append(r.recorders, s.recorder)
	}
}

// timed runs a built-in check, and measures the replies that real hardware gives it.
func (r *runner) timed(s *session, c host.Check) error {
	if s.wire == nil || !r.opts.real() {
		return s.check(c)
	}
	before, _ := s.wire.Log()
	defer func() { s.measureLatency(s.latencies(len(before))) }()
	return s.check(c)
}

// refuses returns why a test cannot run in this mode, or nil.
func (r *runner) refuses(test plan.Test) error {
	switch {
	case test.HasFaults() && r.opts.real():
		return skip("faults are never injected on hardware")
	case test.Modes != nil && !slices.Contains(test.Modes, r.opts.mode()):
		return skip("it runs only with: " + strings.Join(test.Modes, ", "))
	}
	return nil
}

func (r *runner) runTest(ctx context.Context, test plan.Test) {
	if !r.chosen(test.Name) {
		return
	}
	var s *session
	began, err := time.Now(), r.refuses(test)
	switch {
	case ctx.Err() != nil:
		err = skip(errCancelled.Error())
	case err != nil:
	case r.stuck != "":
		err = skip(fmt.Sprintf("%q did not pass", r.stuck))
	default:
		s, err = r.begin(ctx, purpose{test: test.Name, faulty: test.HasFaults(), unrecorded: test.Modes != nil && !slices.Contains(test.Modes, Replay)})
	}
	at := test.Node
	if err == nil {
		defer s.end()
		if at, err = r.play(s, test); err == nil {
			at, err = test.Node, r.finish(s)
		}
		r.keep(s)
	}
	r.report(test.Name, began, err, s, at)
}
