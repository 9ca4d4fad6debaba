package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
)

// play runs a test's steps, then the teardown and the shutdown whatever happened. It returns the first failure
// and its step. A test with no name stands for the built-in checks.
func (r *runner) play(s *session, test plan.Test) (at *jsontree.Node, first error) {
	keep := func(n *jsontree.Node, err error) {
		if first == nil && err != nil {
			first, at = r.explain(s, err), n
			s.traffic.freeze()
		}
	}
	steps := test.Steps
	for ; len(steps) > 0 && steps[0].Fault != nil && steps[0].Fault.AtStart; steps = steps[1:] {
		keep(steps[0].Node, s.inject(s.ctx, steps[0]))
	}
	keep(test.Node, s.start(test.Name == ""))
	started := first == nil
	tearDown := sync.OnceFunc(func() {
		// A driver need not have found its way back to a device that was unplugged.
		if s.disarm(); started && test.Name != "" && !s.wasUnplugged.Load() {
			r.tearDown(s, first != nil, keep)
		}
	})
	for _, step := range steps {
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
	s.stop(func(_ string, _ time.Time, err error) {
		if !s.wasUnplugged.Load() || isKind(err, host.Hung) {
			keep(test.Node, err)
		}
	})
	return at, first
}

// start runs the checks that start the driver, and perhaps those that look it over.
func (s *session) start(inspect bool) error {
	for i, c := range slices.Concat(s.starting, s.inspect) {
		if i >= len(s.starting) && !inspect {
			break
		}
		if err := s.check(c); err != nil {
			return err
		}
		if i < len(s.starting) && s.wire != nil {
			log, _ := s.wire.Log()
			s.started.at, s.started.exchanges = time.Now(), len(log)
		}
	}
	return nil
}

func (r *runner) tearDown(s *session, failed bool, keep func(*jsontree.Node, error)) {
	ctx, cancel := s.cleanUp()
	defer cancel()
	for _, step := range r.setup.Plan.Teardown {
		err := s.do(ctx, step)
		if err != nil && (failed || s.ctx.Err() != nil) && s.player == nil {
			_, line := r.inPlan(step.Node)
			s.warn(&host.Failure{Message: fmt.Sprintf("the teardown step on line %d of the plan did not pass, so check the device: %v", line, err)})
		}
		failed = failed || err != nil
		keep(step.Node, s.blame(err))
	}
}

func (s *session) do(ctx context.Context, step plan.Step) (err error) {
	if step.Drives() {
		if step.Kind() != "shutdown" { // stop does it, also where no step asks
			s.mark(s.ctx, step.Label())
		}
		s.traffic.markDriven()
		s.driven = append(s.driven, step)
		s.driving.Store(step.Node)
	}
	switch step.Kind() {
	case "wait":
		select {
		case <-time.After(step.Timeout):
		case <-ctx.Done():
		}
		return nil
	case "shutdown":
		s.stop(func(_ string, _ time.Time, failure error) { err = cmp.Or(err, failure) })
		return err
	case "sent", "not_sent", "received", "measure", "fault":
		if s.traffic == nil {
			return host.Troublef("the runner sees no traffic here, so %s cannot be checked", step.Kind())
		}
	}
	switch {
	case step.Pattern != nil:
		return s.traffic.expect(ctx, step)
	case step.Fault != nil:
		return s.inject(ctx, step)
	case s.stopped && (step.Kind() != "measure" || step.Drives()):
		return errors.New("the driver has been shut down by an earlier step")
	case step.Kind() == "measure":
		return s.measure(ctx, step)
	case step.Kind() == "get": // it may make the driver ask the device
		s.driving.Store(step.Node)
	}
	return s.driver.Do(ctx, step)
}
