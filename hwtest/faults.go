package hwtest

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/fault"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// splitGap is long enough for a driver that reads the port itself to wake between two pieces, and shorter than a USB adapter's.
const splitGap = 10 * time.Millisecond

func (r *runner) newInjector(s *session) *fault.Injector {
	in := &fault.Injector{Random: fault.Random(r.opts.Seed, s.test), Gap: splitGap, Unplug: s.unplug}
	if r.host.Validates { // the wire itself keeps the pieces apart
		in.Gap = 0
	}
	return in
}

// arm makes a fault the present one.
func (s *session) arm(f plan.Fault) {
	s.wire.SetPiecemeal(f.Kind == plan.Split)
	s.injector.Arm(f)
}

// inject carries out a plan's fault step.
func (s *session) inject(ctx context.Context, step plan.Step) error {
	switch step.Fault.Kind {
	case plan.Unplug:
		return s.plug(ctx, false)
	case plan.Replug:
		return s.plug(ctx, true)
	case plan.Noise:
		s.injector.Arm(*step.Fault)
	default:
		s.disarm()
		s.arm(*step.Fault)
		s.armed = &step
	}
	return nil
}

// disarm ends the present fault of the plan. One that never struck has tested nothing.
func (s *session) disarm() {
	if s.armed == nil {
		return
	}
	if struck, _ := s.injector.Struck(); struck == 0 && s.armed.Fault.StrikesReplies() && s.ctx.Err() == nil {
		s.warn(host.InPlan(s.armed.Node, "the fault %q never struck, since no reply came while it was set", s.armed.Fault.Kind))
	}
	s.armed = nil
	s.arm(plan.Fault{Kind: plan.NoFault})
}

// unplug takes the device away, once. It may run beside a step.
func (s *session) unplug() {
	s.plugging.Lock()
	defer s.plugging.Unlock()
	if s.wire.Unplugged() || s.ctx.Err() != nil {
		return
	}
	s.wasUnplugged.Store(true)
	if s.bridge != nil {
		s.bridge.Unplug()
	}
	s.wire.Unplug()
}

// plug takes the device away or brings it back, and tells the driver's host.
func (s *session) plug(ctx context.Context, in bool) error {
	if !in {
		s.unplug()
	} else if err := s.replug(); err != nil {
		return host.Troublef("cannot replug the device: %w", err)
	}
	if plugger, ok := s.driver.(host.Plugger); ok && !s.stopped {
		return plugger.Plug(ctx, in)
	}
	return nil
}

func (s *session) replug() error {
	s.plugging.Lock()
	defer s.plugging.Unlock()
	if !s.wire.Unplugged() {
		return nil
	}
	s.restart()
	if s.wire.Replug(); s.bridge != nil {
		return s.bridge.Replug()
	}
	return nil
}

func isKind(err error, kind host.Kind) bool {
	var failure *host.Failure
	return errors.As(err, &failure) && failure.Kind == kind
}

// fatal returns nil for an error that is a fair answer to a bad device, and keeps a hang or a crash.
func (s *session) fatal(err error) error {
	if cause := s.blame(nil); cause != nil {
		return cause
	}
	if errors.As(err, &host.Trouble{}) {
		return err
	}
	if isKind(err, host.Hung) {
		return fmt.Errorf("%w; it needs a timeout of its own, shorter than the plan's", err)
	}
	return nil
}
