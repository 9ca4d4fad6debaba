package hwtest

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

// wanted lays a plan's device over each that the manifest claims.
func wanted(claimed []*plan.Device, planned *plan.Device) []*plan.Device {
	if planned == nil {
		return claimed
	}
	if len(claimed) == 0 {
		return []*plan.Device{planned}
	}
	or := func(given, fallback int) int {
		if given == plan.Any {
			return fallback
		}
		return given
	}
	var fitting, others []*plan.Device
	for _, match := range claimed {
		merged := *planned
		merged.Protocol, merged.Baud = cmp.Or(planned.Protocol, match.Protocol), cmp.Or(planned.Baud, match.Baud)
		merged.VID, merged.PID, merged.Interface = or(planned.VID, match.VID), or(planned.PID, match.PID), or(planned.Interface, match.Interface)
		if merged.VID == match.VID && merged.PID == match.PID {
			fitting = append(fitting, &merged)
		} else {
			others = append(others, &merged)
		}
	}
	if fitting != nil {
		return fitting
	}
	return others
}

// identifies is false for "any serial port", which must never pick a machine that happens to be attached.
func identifies(want *plan.Device) bool {
	return want.VID != plan.Any || want.Serial != "" || want.Product != "" || want.Manufacturer != ""
}

func describe(want *plan.Device) string {
	words := []string{want.Protocol}
	for _, id := range []struct {
		format string
		value  int
	}{{"vid %04X", want.VID}, {"pid %04X", want.PID}, {"interface %d", want.Interface}} {
		if id.value != plan.Any {
			words = append(words, fmt.Sprintf(id.format, id.value))
		}
	}
	for _, name := range []string{want.Serial, want.Manufacturer, want.Product} {
		if name != "" {
			words = append(words, fmt.Sprintf("%q", name))
		}
	}
	if want.Host != "" && want.Port != "" {
		words = append(words, net.JoinHostPort(want.Host, want.Port))
	}
	return strings.Join(words, " ")
}

func describeAll(wants []*plan.Device) string {
	var asked []string
	for _, want := range wants[:min(len(wants), 5)] {
		asked = append(asked, describe(want))
	}
	return text.Join(asked, "or")
}

// attached looks for the real device.
func (r *runner) attached(wants []*plan.Device) ([]*target, error) {
	targets, err := r.search(wants)
	if err != nil {
		return nil, err
	}
	return r.permitted(targets)
}

func (r *runner) search(wants []*plan.Device) ([]*target, error) {
	want, byBench := wants[0], r.opts.bench != nil && r.opts.Port == ""
	if want.Protocol == plan.TCP && !byBench {
		return r.overTCP(want)
	}
	attached, err := device.List()
	switch {
	case err != nil:
		return nil, host.Troublef("cannot list the devices: %w", err)
	case byBench:
		return r.onBench(attached, wants)
	case r.opts.Port == "":
		return r.among(attached, wants)
	}
	if _, err := os.Stat(r.opts.Port); err != nil && strings.HasPrefix(r.opts.Port, "/") {
		return nil, r.missing("there is no device at " + r.opts.Port)
	}
	return []*target{withSiblings(device.AtPath(attached, r.opts.Port, want.Protocol), want, attached)}, nil
}

func (r *runner) among(attached []device.Info, wants []*plan.Device) ([]*target, error) {
	if !identifies(wants[0]) {
		return nil, r.missing("the plan does not say which device; give its vid and pid there, or use --port")
	}
	var targets []*target
	for _, info := range attached {
		if i := slices.IndexFunc(wants, info.Fits); i >= 0 {
			targets = append(targets, withSiblings(info, wants[i], attached))
		}
	}
	if len(targets) == 0 {
		return nil, r.missing("no device is attached that is " + describeAll(wants) + "; \"driverlint devices\" lists what is")
	}
	return r.single(targets)
}

// single refuses to guess. Only a Skydimo controller is offered several interfaces, and then of one device.
func (r *runner) single(targets []*target) ([]*target, error) {
	if len(targets) > 1 && r.pkg.Platform.Name != "skydimo" || slices.ContainsFunc(targets, func(t *target) bool { return t.info.Unit != targets[0].info.Unit }) {
		return nil, host.Troublef("several devices fit: %s; choose one with serial or interface in the plan, or with --port", pathsOf(targets))
	}
	return targets, nil
}

func pathsOf(targets []*target) string {
	var paths []string
	for _, t := range targets {
		paths = append(paths, t.info.Path)
	}
	return text.Join(paths, "and")
}

func (r *runner) missing(message string) error {
	if r.opts.AllowMissing {
		return skip(message)
	}
	return host.Troublef("%s", message)
}

func (r *runner) overTCP(want *plan.Device) ([]*target, error) {
	address := cmp.Or(r.opts.Port, net.JoinHostPort(want.Host, want.Port))
	if r.opts.Port == "" && (want.Host == "" || want.Port == "") {
		return nil, r.missing("the plan does not say where the device is; give its host and port there")
	}
	return []*target{{info: device.Info{Protocol: plan.TCP, Path: address, Unit: address}, settings: want}}, nil
}

func withSiblings(info device.Info, want *plan.Device, attached []device.Info) *target {
	return &target{info, slices.DeleteFunc(slices.Clone(attached), func(other device.Info) bool {
		return other.Unit != info.Unit || other.Protocol != plan.HID || other == info
	}), want}
}

// lock takes a real device for this job, and waits if another has it.
func (r *runner) lock(ctx context.Context, info device.Info) (unlock func(), err error) {
	ctx, cancel := context.WithTimeout(ctx, cmp.Or(r.opts.Wait, 30*time.Minute))
	defer cancel()
	held, err := device.Lock(ctx, info, func() { r.progress("waiting for %s, which another job is using", info.Path) })
	if err != nil {
		return nil, host.Troublef("%w", err)
	}
	// The runner's own opens follow a device that was replugged during the wait; a driver's would not.
	if now, err := info.Now(); (err != nil || now != info) && r.setup.Plan.Device != nil && r.setup.Plan.Device.Direct {
		device.Unlock(held)
		return nil, host.Troublef("%s was unplugged while this job waited for it; run the job again", info.Path)
	}
	r.setup.Lock = held
	return func() { device.Unlock(held) }, nil
}
