package hwtest

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/fault"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
	"github.com/driverlint/driverlint/internal/jsontree"
)

// A purpose is what a session is for.
type purpose struct {
	// test is a name, or empty for the built-in checks.
	test string
	// faulty sessions may meet faults. Unrecorded ones leave no script.
	faulty, unrecorded bool
}

// A session is one start of the driver, with its device.
type session struct {
	purpose
	// ctx ends when the run is cancelled or something fails in the background, such as a crash or an unplug.
	ctx   context.Context
	outer context.Context
	abort context.CancelCauseFunc
	// cause is what ended ctx before the session's end did.
	cause                       error
	driver                      host.Driver
	wire                        *device.Wire
	bridge                      *device.Bridge
	traffic                     *traffic
	stopped, ended              bool
	starting, inspect, stopping []host.Check
	// started is when the driver had started, and how long the wire's log was then.
	started struct {
		at        time.Time
		exchanges int
	}
	measurements []Measurement

	recorder *recording.Recorder
	player   *recording.Player
	// driven are the steps that drove the driver, and driving the latest.
	driven  []plan.Step
	driving atomic.Pointer[jsontree.Node]

	injector *fault.Injector
	// armed is the plan's present fault. restart puts a made-up device in its first state.
	armed        *plan.Step
	restart      func()
	plugging     sync.Mutex
	wasUnplugged atomic.Bool
	deadThread   atomic.Pointer[host.Failure]

	mu       sync.Mutex
	warnings []*host.Failure
}

var errCancelled = errors.New("the run was cancelled")

func (r *runner) begin(outer context.Context, why purpose) (*session, error) {
	s := &session{purpose: why, outer: outer}
	s.ctx, s.abort = context.WithCancelCause(outer)
	hosted := &host.Session{Setup: r.setup, Fail: s.abort, Warn: s.warn, Measure: s.measured,
		ThreadDied: func(f *host.Failure) { s.deadThread.CompareAndSwap(nil, f) }, Variables: plan.Variables{Env: r.secrets.lookUpEnv}}
	if err := r.connect(s, hosted); err != nil {
		s.end()
		return nil, err
	}
	if r.loosened {
		s.warn(&host.Failure{Message: "exact was ignored where the runner cannot see the end of a write: in a byte stream from a device, or from a driver that opens the port itself"})
	}
	s.driver = r.host.New(hosted)
	s.starting, s.inspect, s.stopping = s.driver.Checks()
	return s, nil
}

// mark tells a recording that the driver is about to be driven.
func (s *session) mark(ctx context.Context, label string) {
	if s.recorder != nil {
		s.recorder.Step(label)
	} else if s.player != nil {
		s.player.Sync(label, ctx.Done())
	}
}

func (s *session) warn(warning *host.Failure) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.warnings) < 20 {
		s.warnings = append(s.warnings, warning)
	}
}

func (s *session) takeWarnings() []*host.Failure {
	s.mu.Lock()
	defer s.mu.Unlock()
	warnings := s.warnings
	s.warnings = nil
	return warnings
}

// blame prefers what failed in the background, which is the cause of whatever followed.
func (s *session) blame(err error) error {
	if s.outer.Err() != nil {
		return errCancelled
	}
	return cmp.Or(context.Cause(s.ctx), err)
}

func (s *session) check(c host.Check) error { return s.blame(c.Run(s.ctx)) }

// cleanUp returns a context for a teardown or a shutdown, which must run even after a failure. After
// a cancel it is short: GitHub kills a job some seven seconds after it asks it to stop.
func (s *session) cleanUp() (context.Context, context.CancelFunc) {
	if s.ctx.Err() == nil {
		ctx, cancel := context.WithCancel(context.WithoutCancel(s.ctx))
		release := context.AfterFunc(s.ctx, func() { time.AfterFunc(2*time.Second, cancel) })
		return ctx, func() { release(); cancel() }
	}
	return context.WithTimeout(context.WithoutCancel(s.ctx), 2*time.Second)
}

// stop runs the checks that stop the driver, once, and tells done about each.
func (s *session) stop(done func(name string, began time.Time, err error)) {
	if s.stopped {
		return
	}
	s.stopped = true
	ctx, cancel := s.cleanUp()
	defer cancel()
	s.mark(s.ctx, "shutdown")
	for _, c := range s.stopping {
		began, failedBefore := time.Now(), s.ctx.Err() != nil
		if err := c.Run(ctx); failedBefore {
			done(c.Name, began, skip("the driver had already failed"))
		} else {
			done(c.Name, began, s.blame(err))
		}
	}
}

// end kills whatever is left of the driver and frees the device.
func (s *session) end() {
	if s.ended {
		return
	}
	s.ended = true
	s.plugging.Lock()
	defer s.plugging.Unlock()
	if s.driver != nil {
		s.driver.Kill()
	}
	if s.bridge != nil {
		s.bridge.Close()
	}
	if s.wire != nil {
		s.wire.Close()
	}
	s.cause = context.Cause(s.ctx)
	s.abort(nil)
}
