package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"runtime"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A target is a device to test with, and how to open it.
type target struct {
	info     device.Info
	siblings []device.Info
	settings *plan.Device
}

// candidates returns the interfaces of the one physical device that fits. It is empty for a driver that needs none.
func (r *runner) candidates() ([]*target, error) {
	wants := wanted(r.host.Matches, r.setup.Plan.Device)
	switch {
	case len(wants) == 0 && r.pkg.Platform.Name == "skydimo":
		return nil, host.Troublef("the manifest's match has no rules, so no device fits")
	case len(wants) == 0 && r.opts.Replay:
		return r.replayed(nil)
	case len(wants) == 0 && r.opts.Port == "":
		return nil, nil
	case len(wants) == 0:
		wants = []*plan.Device{plan.AnyDevice()}
		wants[0].Protocol, wants[0].Direct = plan.Serial, runtime.GOOS == "windows" && r.host.OpensDevice
	}
	want := wants[0]
	switch {
	case r.opts.Simulate && want.Direct:
		return nil, host.Troublef("with access: direct the driver opens the real device, so it cannot be simulated")
	case (r.opts.Record || r.opts.Replay) && want.Direct:
		return nil, host.Troublef("with access: direct the runner sees no traffic, so there is none to record or replay")
	case r.opts.Simulate:
		return []*target{madeUp(want, "/dev/simulator")}, nil
	case r.opts.Replay:
		return r.replayed(wants)
	}
	return r.attached(wants)
}

// madeUp returns a device that is not there, with the identity that is asked for.
func madeUp(want *plan.Device, path string) *target {
	t := &target{settings: want, info: device.Info{
		Protocol: want.Protocol, Path: path, VID: want.VID, PID: want.PID, Interface: want.Interface,
		Serial: want.Serial, Manufacturer: want.Manufacturer, Product: want.Product,
	}}
	switch want.Protocol {
	case plan.TCP:
		t.info.Path = net.JoinHostPort(cmp.Or(want.Host, "127.0.0.1"), cmp.Or(want.Port, "1"))
	case plan.HID:
		t.info.Interface = max(0, want.Interface)
	}
	for _, number := range want.Siblings {
		sibling := t.info
		sibling.Interface, sibling.Path = number, fmt.Sprint(t.info.Path, number)
		t.siblings = append(t.siblings, sibling)
	}
	return t
}

// choose offers a controller each interface in turn, as Core does, and keeps the first that it claims.
func (r *runner) choose(ctx context.Context, candidates []*target) {
	for i, candidate := range candidates {
		if r.target = candidate; i == len(candidates)-1 {
			break
		}
		s, err := r.begin(ctx, purpose{unrecorded: true})
		if err == nil {
			err = s.check(s.starting[0])
			s.end()
		}
		if !errors.As(err, &host.Unclaimed{}) {
			break
		}
	}
	switch {
	case r.target == nil:
		r.progress("running with no device")
	case r.opts.Simulate:
		r.run.Mode, r.run.Device = Simulator, "simulator"
		r.progress("running against the simulator%s", variantSuffix(r.run.Variant))
	case r.opts.Replay:
		r.run.Mode, r.run.Device = Replay, r.shown(r.recordingName(r.run.Variant))
		r.progress("replaying %s", r.run.Device)
	default:
		r.run.Mode, r.run.Device = Hardware, r.secrets.mask(r.target.info.Path)
		r.progress("running against %s", r.target.info.Path)
	}
}

func variantSuffix(variant string) string {
	if variant == plan.DefaultVariant {
		return ""
	}
	return ", variant " + variant
}
