package hwtest

import (
	"cmp"
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A session is one start of the driver, with its device.
type session struct {
	// ctx ends when the run is cancelled or something fails in the background, such as a crash or an unplug.
	ctx      context.Context
	outer    context.Context
	abort    context.CancelCauseFunc
	driver   host.Driver
	wire     *device.Wire
	bridge   *device.Bridge
	traffic  *traffic
	stopped  bool
	starting []host.Check
	inspect  []host.Check
	stopping []host.Check

	mu       sync.Mutex
	warnings []*host.Failure
}

var errCancelled = errors.New("the run was cancelled")

func (r *runner) begin(outer context.Context) (*session, error) {
	s := &session{outer: outer}
	s.ctx, s.abort = context.WithCancelCause(outer)
	hosted := &host.Session{Setup: r.setup, Fail: s.abort, Warn: s.warn, Variables: plan.Variables{Env: r.secrets.lookUpEnv}}
	var err error
	if t := r.target; t != nil {
		address := t.info.Path
		if !t.settings.Direct {
			s.wire = r.newWire(s.abort)
			s.traffic = &traffic{wire: s.wire, background: r.setup.Plan.Background, startUp: -1, warn: s.warn}
		}
		if s.wire != nil && r.host.OpensDevice {
			if s.bridge, err = device.NewBridge(s.wire); err != nil {
				return nil, host.Troublef("%w", err)
			}
			address = s.bridge.Address
			if t.settings.Settle > 0 && t.info.Protocol == plan.Serial {
				_ = s.wire.Open(s.ctx, 0) // now, or the wait would eat the driver's own timeouts; a refusal ends s.ctx
			}
		}
		hostName, port, _ := net.SplitHostPort(address) // only TCP has these
		hosted.Wire, hosted.Variables.Device = s.wire, map[string]string{"path": address, "host": hostName, "port": port}
	}
	if hosted.Settings, hosted.Env, err = r.settings(hosted.Variables); err != nil {
		s.end()
		return nil, host.Troublef("%w", err)
	}
	if r.loosened {
		s.warn(&host.Failure{Message: "exact was ignored where the runner cannot see the end of a write: in a byte stream from a device, or from a driver that opens the port itself"})
	}
	s.driver = r.host.New(hosted)
	s.starting, s.inspect, s.stopping = s.driver.Checks()
	return s, nil
}

func (r *runner) newWire(fail func(error)) *device.Wire {
	wire := &device.Wire{Info: r.target.info, Siblings: r.target.siblings, Settings: *r.target.settings, Fail: fail}
	open, reach := device.Open, r.reach
	if r.opts.Simulate {
		open = (&device.Simulation{Rules: r.setup.Plan.Simulator}).Open
	}
	wire.Dial = func(info device.Info, settings *plan.Device) (device.Port, error) {
		port, err := open(info, settings)
		if err == nil {
			reach.opened.Store(true)
		}
		return port, err
	}
	wire.Refuse = func(err error) {
		reach.refusal.Store(&err)
		fail(host.Troublef("%w", err))
	}
	return wire
}

// reach is what came of opening the device. Only that shows whether a TCP device is there.
type reach struct {
	opened  atomic.Bool
	refusal atomic.Pointer[error]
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
	if s.driver != nil {
		s.driver.Kill()
	}
	if s.bridge != nil {
		s.bridge.Close()
	}
	if s.wire != nil {
		s.wire.Close()
	}
	s.abort(nil)
}
