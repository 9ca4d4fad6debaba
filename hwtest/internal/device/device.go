// Package device finds, locks and opens serial, HID and TCP devices, simulates
// them behind the same interface, and keeps a log of what crosses the wire.
package device

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/vfs"
)

// Info identifies a serial port, one HID interface or a TCP address. Unknown numbers are plan.Any.
type Info struct {
	Protocol, Path                string
	VID, PID, Interface           int
	Serial, Manufacturer, Product string
	// Unit is the same for all interfaces of one physical device.
	Unit string
	// USB is the position, a bus and ports as in "1-2.4", where that is known.
	USB string
}

// A Port is an open device. Read may run beside the other methods, and Close ends it.
type Port interface {
	// Read waits for the next bytes. For HID that is one report, led by its id or by 00.
	Read() ([]byte, error)
	Write(data []byte) error
	Close() error
}

// A featurePort has HID feature reports, which start with their id.
type featurePort interface {
	SetFeature(report []byte) error
	GetFeature(id byte, size int) ([]byte, error)
}

// A baudPort can change its speed while it is open.
type baudPort interface{ SetBaud(baud int) error }

// List returns the attached serial and HID devices, and opens none.
func List() ([]Info, error) {
	devices, err := list()
	slices.SortFunc(devices, func(a, b Info) int {
		return cmp.Or(cmp.Compare(b.Protocol, a.Protocol), cmp.Compare(a.Unit, b.Unit), a.Interface-b.Interface, cmp.Compare(a.Path, b.Path))
	})
	return devices, err
}

// Fits reports whether the device is what a plan or a manifest asks for.
func (i Info) Fits(want *plan.Device) bool {
	number := func(want, got int) bool { return want == plan.Any || want == got }
	text := func(want, got string) bool { return want == "" || want == got }
	return want.Protocol == i.Protocol && number(want.VID, i.VID) && number(want.PID, i.PID) && number(want.Interface, i.Interface) &&
		text(want.Serial, i.Serial) && text(want.Manufacturer, i.Manufacturer) && text(want.Product, i.Product)
}

// AtPath returns the listed device that a node is, or one that is only known by its path.
func AtPath(devices []Info, path, protocol string) Info {
	resolved := path
	if target, err := filepath.EvalSymlinks(path); err == nil {
		resolved = target
		if absolute, err := filepath.Abs(target); err == nil && runtime.GOOS != "windows" {
			resolved = absolute // a relative name must lead to the same lock
		}
	}
	for _, info := range devices {
		if info.Path == resolved || strings.EqualFold(info.Path, path) {
			return info
		}
	}
	return Info{Protocol: protocol, Path: path, VID: plan.Any, PID: plan.Any, Interface: plan.Any, Unit: resolved}
}

// Now returns a USB interface as it is attached at present. After a replug its old node may be another device's.
func (i Info) Now() (Info, error) {
	if i.USB == "" {
		return i, nil
	}
	attached, err := List()
	if err != nil || slices.Contains(attached, i) {
		return i, err
	}
	same := slices.DeleteFunc(attached, func(other Info) bool {
		other.Path = i.Path
		return other != i
	})
	if len(same) != 1 {
		return i, fmt.Errorf("the device is no longer at USB position %s", i.USB)
	}
	return same[0], nil
}

// IDs gives the USB ids as "1A86:7523", or "".
func (i Info) IDs() string {
	if i.VID == plan.Any {
		return ""
	}
	return fmt.Sprintf("%04X:%04X", i.VID, i.PID)
}

// Open opens real hardware. Its error says what to do.
func Open(info Info, settings *plan.Device) (port Port, err error) {
	switch info, err = info.Now(); {
	case err != nil:
	case info.Protocol == plan.Serial:
		port, err = openSerial(info.Path, settings)
	case info.Protocol == plan.HID:
		port, err = openHID(info)
	default:
		var conn net.Conn
		conn, err = net.DialTimeout("tcp", info.Path, 5*time.Second)
		port = stream{conn}
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("cannot open %s: permission denied; %s", info.Path, permissionHelp(info))
	case err != nil:
		return nil, fmt.Errorf("cannot open %s: %w", info.Path, vfs.Cause(err))
	}
	return port, nil
}

// A stream is a Port over anything that carries plain bytes.
type stream struct{ io.ReadWriteCloser }

func (s stream) Read() ([]byte, error) {
	buffer := make([]byte, 4096)
	n, err := s.ReadWriteCloser.Read(buffer)
	if n > 0 {
		return slices.Clone(buffer[:n]), nil
	}
	return nil, err
}

func (s stream) OutputEnded() {
	if socket, ok := s.ReadWriteCloser.(*net.TCPConn); ok {
		_ = socket.CloseWrite() // the device may have gone first
	}
}

func (s stream) Write(data []byte) error {
	for len(data) > 0 {
		n, err := s.ReadWriteCloser.Write(data)
		if err != nil {
			return err
		}
		data = data[n:]
	}
	return nil
}
