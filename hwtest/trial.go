package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/fault"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
)

// A trial is one start of the driver with one fault.
type trial struct {
	*suite
	scenario scenario
	fault    plan.Fault
	session  *session
	// at is the step that was running.
	at     *jsontree.Node
	struck bool
	// claimed is set if the driver took the device. By then it had asked something, been answered, and read that.
	claimed, asked, answered, heard bool
	origin                          string
	// running is set if the driver started.
	running bool
	// raised is an error that stops a Skydimo controller, though Core survives it.
	raised error
}

func (t *trial) circumstance() string {
	switch what := circumstances[t.fault.Kind]; {
	case t.fault.AtStart && t.fault.Kind != plan.Split:
		return what + " at the start"
	case t.scenario.Name != "":
		return fmt.Sprintf("%s in %q", what, t.scenario.Name)
	default:
		return what
	}
}

// whole plays a test with all its checks.
func (u *suite) whole(ctx context.Context, test plan.Test, f plan.Fault) (t *trial, err error) {
	t = &trial{suite: u, scenario: scenario{Test: test}, fault: f}
	began := time.Now()
	if t.session, err = u.begin(ctx, purpose{test: test.Name, faulty: true}); err != nil {
		return t, err
	}
	s := t.session
	s.arm(f)
	t.at, err = u.play(s, test)
	s.end()
	s.takeWarnings() // the test itself has given these
	log, _ := s.wire.Log()
	struck, _ := s.injector.Struck()
	t.struck = struck > 0
	t.scenario.handshake, t.scenario.later = device.Replies(log[:s.started.exchanges]), device.Replies(log[s.started.exchanges:])
	t.scenario.start, t.scenario.whole = s.started.at.Sub(began), time.Since(began)
	return t, err
}

// survives plays a scenario's steps without its checks. The driver may fail any of them, but not hang or crash.
func (u *suite) survives(ctx context.Context, sc scenario, f plan.Fault) (t *trial, err error) {
	t = &trial{suite: u, scenario: sc, fault: f}
	if t.session, err = u.begin(ctx, purpose{test: sc.Name, faulty: true}); err != nil {
		return t, err
	}
	s := t.session
	defer s.end()
	if err = t.start(); err == nil && t.claimed {
		err = t.drive()
	}
	s.traffic.freeze()
	deadThread := s.deadThread.Load() // one that dies as the port is closed does no harm
	if t.note(); err == nil {
		s.arm(plan.Fault{Kind: plan.NoFault})
		s.stop(func(_ string, _ time.Time, failure error) {
			if isKind(failure, host.Hung) { // it need not stop cleanly
				err = cmp.Or(err, s.fatal(failure))
			}
		})
	}
	s.takeWarnings() // they describe the driver, and the other tests have given them
	switch {
	case u.host.Announces && isKind(err, host.Quit):
		s.warn(t.warning(err, "; HOS does not document that it restarts a driver"))
		return t, nil
	case err == nil && deadThread != nil:
		s.warn(t.warning(deadThread, "; the driver goes on without it, and its values may be stale"))
	case err == nil && t.raised != nil && !f.AtStart && f.Kind != plan.Unplug:
		s.warn(t.warning(t.raised, "; Core may stop updating the device"))
	}
	return t, err
}

func (t *trial) warning(err error, why string) *host.Failure {
	failure := &host.Failure{}
	errors.As(err, &failure)
	return &host.Failure{Message: t.circumstance() + ", " + err.Error() + why, File: failure.File, Line: failure.Line}
}

func (t *trial) note() {
	count, _ := t.session.injector.Struck()
	t.struck = t.struck || count > 0 || t.fault.Kind == plan.Noise || t.session.wasUnplugged.Load()
}

func (t *trial) start() error {
	s, ctx := t.session, t.session.ctx
	if t.fault.AtStart {
		s.arm(t.fault)
	}
	if t.host.Announces && t.fault.AtStart { // it has every right never to, so the wait is short
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*t.scenario.start+t.fault.Delay+500*time.Millisecond)
		defer cancel()
	}
	for i, c := range s.starting {
		if err := c.Run(ctx); err != nil {
			t.claimed = t.claimed && s.ctx.Err() == nil && t.fault.Kind == plan.Nonsense
			return s.fatal(err)
		}
		if t.host.Validates && i == 0 || !t.host.Validates && i == len(s.starting)-1 {
			log, _ := s.wire.Log()
			t.claimed, t.answered, t.heard, t.origin = true, device.Replies(log) > 0, s.wire.Taken() > 0, s.wire.Origin()
			t.asked = slices.ContainsFunc(log, func(e device.Exchange) bool { return e.Sent || e.Feature })
		}
	}
	t.running = true
	return nil
}

// drive goes through the steps. An unplug and a late reply need more rounds, to see what the driver makes of the aftermath.
func (t *trial) drive() error {
	s := t.session
	if !t.running {
		return nil
	}
	armAt := 0
	if t.fault.Kind == plan.Unplug {
		armAt = fault.Random(t.opts.Seed, t.scenario.Name).IntN(max(1, len(t.scenario.Steps)))
	}
	if t.fault.AtStart {
		armAt = -1
	}
	rounds := []func() error{func() error { return t.round(armAt) }, t.linger}
	again := func() error { return t.round(-1) }
	switch t.fault.Kind {
	case plan.Unplug:
		plug := func(in bool) func() error {
			return func() error { t.note(); s.arm(plan.Fault{Kind: plan.NoFault}); return t.judge(s.plug(s.ctx, in)) }
		}
		rounds = append(rounds[:1], plug(false), t.pause, again, plug(true), again, t.pause)
	case plan.Late:
		rounds = append(rounds, again)
	}
	for _, round := range rounds {
		if err := round(); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) judge(err error) error {
	if isKind(err, host.Raised) && t.raised == nil {
		t.raised = err
	}
	return t.session.fatal(err)
}

// round arms the fault before one of the steps, plays those that ask something of the driver, and looks it over.
func (t *trial) round(armAt int) error {
	s := t.session
	for i, step := range t.scenario.Steps {
		if i == armAt {
			s.arm(t.fault)
		}
		if step.Kind() == "shutdown" || step.Kind() == "measure" || !step.Drives() && step.Kind() != "get" && step.Kind() != "wait" {
			continue
		}
		if t.at, step.Once = step.Node, true; step.Kind() != "wait" {
			step.Timeout = max(step.Timeout, t.setup.Plan.Timeout) + t.fault.Delay
		}
		if err := t.judge(s.do(s.ctx, step)); err != nil {
			return err
		}
	}
	if len(t.scenario.Steps) == 0 && armAt == 0 {
		s.arm(t.fault)
	}
	for _, c := range s.inspect {
		if err := t.judge(c.Run(s.ctx)); err != nil {
			return err
		}
	}
	return nil
}

// linger waits for the fault to strike and its reply to arrive: a driver may ask by itself, in the background.
func (t *trial) linger() error {
	s := t.session
	for deadline := time.Now().Add(t.scenario.whole + 500*time.Millisecond); s.ctx.Err() == nil; time.Sleep(5 * time.Millisecond) {
		struck, pending := s.injector.Struck()
		if !pending && (struck > 0 || t.host.Validates || t.fault.AtStart) || time.Now().After(deadline.Add(t.fault.Delay)) {
			break
		}
	}
	return t.pause()
}

// pause gives a driver that runs by itself the time to stumble.
func (t *trial) pause() error {
	if !t.host.Validates {
		select {
		case <-time.After(150 * time.Millisecond):
		case <-t.session.ctx.Done():
		}
	}
	return t.session.fatal(nil)
}
