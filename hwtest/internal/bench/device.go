package bench

import (
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Device is one entry. It has a Serial, a USB position or both, or else a Path, or else a Host and Port.
type Device struct {
	// At is the entry's "file:line".
	Name, At          string
	Serial, USB, Path string
	Host, Port        string
	// VID and PID are plan.Any if they are not given.
	VID, PID int
	Labels   []string
	// Packages is nil for a device that any package may use if its ids fit.
	Packages []string
}

// Names reports whether the entry gives the device to a package that goes by one of these names.
func (d *Device) Names(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(d.Packages, name) })
}

// Is reports whether an interface or address belongs to this device.
func (d *Device) Is(info device.Info) bool {
	ids := (d.VID == plan.Any || d.VID == info.VID) && (d.PID == plan.Any || d.PID == info.PID)
	switch {
	case d.Host != "" || info.Protocol == plan.TCP:
		host, port, err := net.SplitHostPort(info.Path)
		return err == nil && info.Protocol == plan.TCP && d.Host != "" && plainHost(host) == d.Host && port == d.Port
	case d.Path != "":
		return plainPath(d.Path) == plainPath(info.Path) && (ids || info.VID == plan.Any)
	}
	return ids && (d.Serial == "" || d.Serial == info.Serial) && (d.USB == "" || d.USB == info.USB)
}

// Interfaces returns what there is of the device now. A node that the system does not list takes the protocol given.
func (d *Device) Interfaces(attached []device.Info, protocol string) []device.Info {
	switch {
	case d.Host != "":
		address := net.JoinHostPort(d.Host, d.Port)
		return []device.Info{{Protocol: plan.TCP, Path: address, Unit: address, VID: plan.Any, PID: plan.Any, Interface: plan.Any}}
	case d.Path != "":
		info := device.AtPath(attached, d.Path, protocol)
		if _, err := os.Stat(d.Path); err != nil && !slices.Contains(attached, info) {
			return nil
		}
		attached = []device.Info{info}
	}
	return slices.DeleteFunc(slices.Clone(attached), func(info device.Info) bool { return !d.Is(info) })
}

// Promises reports whether the entry alone shows that the device is what a plan or manifest asks for.
func (d *Device) Promises(want *plan.Device) bool {
	if d.Host != "" || want.Protocol == plan.TCP {
		return want.Protocol == plan.TCP && d.Host != "" && d.Host == plainHost(want.Host) && d.Port == want.Port
	}
	differ := func(a, b int) bool { return a != plan.Any && b != plan.Any && a != b }
	switch {
	case differ(d.VID, want.VID) || differ(d.PID, want.PID):
		return false
	case d.Serial != "" && want.Serial != "":
		return d.Serial == want.Serial
	}
	return want.VID != plan.Any && d.VID == want.VID && (want.PID == plan.Any || d.PID == want.PID)
}

// plainHost resolves no name: the answer could differ by the time of the connection.
func plainHost(host string) string {
	if address, err := netip.ParseAddr(strings.Trim(host, "[]")); err == nil {
		return address.Unmap().String()
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

func plainPath(path string) string {
	if runtime.GOOS == "windows" {
		return strings.ToLower(strings.TrimPrefix(path, `\\.\`))
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}
