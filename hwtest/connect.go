package hwtest

import (
	"net"
	"path/filepath"
	"sync/atomic"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
)

// connect gives the driver its device and its settings. These may name the device, and a recording may name them.
func (r *runner) connect(s *session, hosted *host.Session) (err error) {
	t := r.target
	if t != nil {
		address := t.info.Path
		if !t.settings.Direct {
			s.wire = &device.Wire{Info: t.info, Siblings: t.siblings, Settings: *t.settings, Fail: s.abort}
			s.traffic = &traffic{wire: s.wire, background: r.setup.Plan.Background, startUp: -1, warn: s.warn}
		}
		if s.wire != nil && r.host.OpensDevice {
			link := ""
			if s.faulty {
				link = filepath.Join(r.setup.Scratch, "port")
			}
			if s.bridge, err = device.NewBridge(s.wire, link); err != nil {
				return host.Troublef("%w", err)
			}
			address = s.bridge.Address
		}
		hostName, port, _ := net.SplitHostPort(address) // only TCP has these
		hosted.Wire, hosted.Variables.Device = s.wire, map[string]string{"path": address, "host": hostName, "port": port}
	}
	if hosted.Settings, hosted.Env, err = r.settings(hosted.Variables); err != nil {
		return host.Troublef("%w", err)
	}
	if s.wire == nil {
		return nil
	}
	if err := r.attach(s); err != nil {
		return err
	}
	if s.bridge != nil && t.settings.Settle > 0 && t.info.Protocol == plan.Serial {
		_ = s.wire.Open(s.ctx, 0) // now, or the wait would eat the driver's own timeouts; a refusal ends s.ctx
	}
	return nil
}

// attach puts the hardware, or what stands in for it, at the far end of the wire.
func (r *runner) attach(s *session) (err error) {
	open, reach := device.Dialler(device.Open), r.reach
	switch {
	case r.opts.Simulate:
		simulation := &device.Simulation{Rules: r.setup.Plan.Simulator}
		open, s.restart = simulation.Open, simulation.Restart
	case r.opts.Replay:
		if s.player, err = r.newPlayer(s); err != nil {
			return err
		}
		open, s.restart = s.player.Open, s.player.Restart
	case s.faulty:
		return host.Troublef("faults are never injected on hardware")
	case r.opts.Record && !s.unrecorded:
		s.recorder = &recording.Recorder{Test: s.test, Device: r.target.info}
		open = s.recorder.Tap(open)
	}
	if s.faulty {
		s.injector = r.newInjector(s)
		open = s.injector.Wrap(open)
	}
	s.wire.Connect(func(info device.Info, settings *plan.Device) (device.Port, error) {
		port, err := open(info, settings)
		if err == nil {
			reach.opened.Store(true)
		}
		return port, err
	}, func(err error) {
		reach.refusal.Store(&err)
		s.abort(host.Troublef("%w", err))
	})
	return nil
}

// reach is what came of opening the device. Only that shows whether a TCP device is there.
type reach struct {
	opened  atomic.Bool
	refusal atomic.Pointer[error]
}
