package hwtest

import (
	"fmt"
	"os"
	"slices"

	"github.com/driverlint/driverlint/hwtest/internal/bench"
	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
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
	// Packages are the paths of those whose manifest or plan asks for this device, as far as the bench lets them.
	Packages []string `json:"packages"`
	// USB is the position, as in "1-2.4", and Bench the name in the bench file. Either may be empty.
	USB   string `json:"usb"`
	Bench string `json:"bench"`
}

// Devices lists what is attached, without opening anything, and which of the packages match.
func Devices(packages []*lint.Package) ([]Device, error) { return BenchDevices(packages, Options{}) }

// BenchDevices is Devices with the bench file of opts. Progress is told of that file's absent devices.
func BenchDevices(packages []*lint.Package, opts Options) ([]Device, error) {
	b, err := bench.Find(opts.Bench)
	if err != nil {
		return nil, err
	}
	attached, err := device.List()
	if err != nil {
		return nil, fmt.Errorf("cannot list the devices: %w", err)
	}
	if b != nil {
		attached = withEntries(attached, b, oneAtATime(opts.Progress))
	}
	packages = withoutListings(packages)
	wants := make([][]*plan.Device, len(packages))
	for i, p := range packages {
		wants[i] = wantedBy(p)
	}
	devices := []Device{}
	for _, info := range attached {
		d := describeDevice(info)
		var entry *bench.Device
		if b != nil {
			if entry = b.Entry(info); entry != nil {
				d.Bench = entry.Name
			}
		}
		for i, p := range packages {
			fits := slices.ContainsFunc(wants[i], func(want *plan.Device) bool {
				if entry != nil && (entry.Names(aliases(p)) || entry.Promises(want)) {
					return info.Fits(want) || info.VID == plan.Any && info.Protocol == want.Protocol
				}
				return identifies(want) && info.Fits(want)
			})
			if fits && (b == nil || b.Permit(info, aliases(p)) == nil) {
				d.Packages = append(d.Packages, p.Path)
			}
		}
		devices = append(devices, d)
	}
	return devices, nil
}

// withEntries adds the ports that only the bench file knows.
func withEntries(attached []device.Info, b *bench.Bench, tell func(string)) []device.Info {
	for _, entry := range b.Devices {
		switch interfaces := entry.Interfaces(attached, plan.Serial); {
		case len(interfaces) == 0:
			tell(fmt.Sprintf("the device %q (%s) is not attached", entry.Name, entry.At))
		case entry.Path != "" && !slices.Contains(attached, interfaces[0]):
			attached = append(attached, interfaces[0])
		}
	}
	return attached
}

func wantedBy(p *lint.Package) []*plan.Device {
	adapter, _ := host.For(p)
	if adapter == nil {
		return nil
	}
	var planned *plan.Device
	if file := planFile(p); file != nil {
		if plans, _ := plan.Parse(file, p.Platform.Name, os.LookupEnv); plans != nil {
			planned = plans[0].Device
		}
	}
	return wanted(adapter.Matches, planned)
}

func describeDevice(info device.Info) Device {
	d := Device{Protocol: info.Protocol, Path: info.Path, Serial: info.Serial, Manufacturer: info.Manufacturer, Product: info.Product, USB: info.USB, Packages: []string{}}
	if info.VID != plan.Any {
		d.VID, d.PID = fmt.Sprintf("0x%04X", info.VID), fmt.Sprintf("0x%04X", info.PID)
	}
	if info.Interface != plan.Any {
		d.Interface = &info.Interface
	}
	return d
}
