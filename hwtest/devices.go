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
	"github.com/driverlint/driverlint/lint"
)

// A Device is an attached serial port or HID interface.
type Device struct {
	Protocol string `json:"protocol"`
	Path     string `json:"path"`
	// VID and PID are as in "0x1A86", or empty for a device that has none.
	VID          string `json:"vid"`
	PID          string `json:"pid"`
	Interface    *int   `json:"interface"`
	Serial       string `json:"serial"`
	Manufacturer string `json:"manufacturer"`
	Product      string `json:"product"`
	// Packages are the paths of those whose manifest or plan asks for this device.
	Packages []string `json:"packages"`
}

// Devices lists what is attached, without opening anything, and which of the packages match.
func Devices(packages []*lint.Package) ([]Device, error) {
	attached, err := device.List()
	packages = withoutListings(packages)
	wants := make([][]*plan.Device, len(packages))
	for i, p := range packages {
		var planned *plan.Device
		if file := planFile(p); file != nil {
			if plans, _ := plan.Parse(file, p.Platform.Name, os.LookupEnv); plans != nil {
				planned = plans[0].Device
			}
		}
		if adapter, _ := host.For(p); adapter != nil {
			wants[i] = wanted(adapter.Matches, planned)
		}
	}
	devices := []Device{}
	for _, info := range attached {
		d := Device{Protocol: info.Protocol, Path: info.Path, Serial: info.Serial, Manufacturer: info.Manufacturer, Product: info.Product, Packages: []string{}}
		if info.VID != plan.Any {
			d.VID, d.PID = fmt.Sprintf("0x%04X", info.VID), fmt.Sprintf("0x%04X", info.PID)
		}
		if info.Interface != plan.Any {
			d.Interface = &info.Interface
		}
		for i, p := range packages {
			if slices.ContainsFunc(wants[i], func(want *plan.Device) bool { return identifies(want) && info.Fits(want) }) {
				d.Packages = append(d.Packages, p.Path)
			}
		}
		devices = append(devices, d)
	}
	return devices, err
}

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
	return strings.Join(words, " ")
}

// attached looks for the real device.
func (r *runner) attached(wants []*plan.Device) ([]*target, error) {
	want := wants[0]
	if want.Protocol == plan.TCP {
		return r.overTCP(want)
	}
	attached, err := device.List()
	if err != nil {
		return nil, host.Troublef("cannot list the devices: %w", err)
	}
	if r.opts.Port != "" {
		if _, err := os.Stat(r.opts.Port); err != nil && strings.HasPrefix(r.opts.Port, "/") {
			return nil, r.missing("there is no device at " + r.opts.Port)
		}
		return []*target{withSiblings(device.AtPath(attached, r.opts.Port, want.Protocol), want, attached)}, nil
	}
	return r.among(attached, wants)
}

func (r *runner) among(attached []device.Info, wants []*plan.Device) ([]*target, error) {
	var targets []*target
	var paths, asked []string
	for _, want := range wants {
		asked = append(asked, describe(want))
	}
	if !identifies(wants[0]) {
		return nil, r.missing("the plan does not say which device; give its vid and pid there, or use --port")
	}
	for _, info := range attached {
		if i := slices.IndexFunc(wants, info.Fits); i >= 0 {
			targets, paths = append(targets, withSiblings(info, wants[i], attached)), append(paths, info.Path)
		}
	}
	switch {
	case len(targets) == 0:
		return nil, r.missing("no device is attached that is " + text.Join(asked[:min(len(asked), 5)], "or") + "; \"driverlint devices\" lists what is")
	case len(targets) > 1 && r.pkg.Platform.Name != "skydimo", slices.ContainsFunc(targets, func(t *target) bool { return t.info.Unit != targets[0].info.Unit }):
		return nil, host.Troublef("several devices fit: %s; choose one with serial or interface in the plan, or with --port", text.Join(paths, "and"))
	}
	return targets, nil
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
	return func() { device.Unlock(held) }, nil
}
