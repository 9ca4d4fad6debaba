// Package bench reads bench files, which name the only devices that hwtest may use on a machine.
package bench

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"syscall"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/internal/yamltree"
)

// Variable names a bench file in the runner's environment.
const Variable = "DRIVERLINT_BENCH"

// A File is one list of devices.
type File struct {
	Name    string
	Devices []*Device
}

// A Bench is every file that applies. The first gives the names and labels, and a device
// must be in all of them, so a job that brings its own file can only narrow the machine's.
type Bench struct {
	*File
	files []*File
}

// MachineFile is the usual place. No checkout is searched, since a change could put a file there.
func MachineFile() string {
	if runtime.GOOS == "windows" {
		return filepath.Join(cmp.Or(os.Getenv("ProgramData"), `C:\ProgramData`), "driverlint", "bench.yaml")
	}
	return "/etc/driverlint/bench.yaml"
}

// Find reads the named file, the environment's and the machine's. It returns nil if there is none.
func Find(named string) (*Bench, error) { return find(named, os.Getenv(Variable), MachineFile()) }

func find(named, fromEnv, machine string) (*Bench, error) {
	if fromEnv != "" && !filepath.IsAbs(fromEnv) {
		return nil, fmt.Errorf("%s is %q, which would be looked for in the checkout; give an absolute path", Variable, fromEnv)
	}
	names := []string{named, fromEnv}
	for _, name := range []string{machine, machine[:len(machine)-len("yaml")] + "yml"} {
		// A dangling link or a closed folder is a fault: taken for no file, it would free every device.
		if _, err := os.Lstat(name); !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			names = append(names, name)
		}
	}
	var files []*File
	for i, name := range names {
		if name == "" || slices.Contains(names[:i], name) {
			continue
		}
		raw, err := vfs.ReadNamed(name, yamltree.MaxSize)
		if err != nil {
			return nil, fmt.Errorf("%s: cannot read the bench file: %w", name, vfs.Cause(err))
		}
		file, err := parse(text.Decode(name, raw))
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	if files == nil {
		return nil, nil
	}
	return &Bench{files[0], files}, nil
}

// Named returns the device of that name, or nil.
func (b *Bench) Named(name string) *Device {
	return b.first(func(d *Device) bool { return d.Name == name })
}

// Entry returns what the bench calls an attached device, or nil.
func (b *Bench) Entry(info device.Info) *Device {
	return b.first(func(d *Device) bool { return d.Is(info) })
}

func (f *File) first(wanted func(*Device) bool) *Device {
	if i := slices.IndexFunc(f.Devices, wanted); i >= 0 {
		return f.Devices[i]
	}
	return nil
}

// Permit says why a package, which goes by these names, may not use a device. It is nil if it may.
func (b *Bench) Permit(info device.Info, names []string) error {
	for _, file := range b.files {
		entry := file.first(func(d *Device) bool { return d.Is(info) })
		if entry == nil {
			return fmt.Errorf("%s is not in %s, which lists the only devices that hwtest may use here", info.Path, file.Name)
		}
		if file.first(func(d *Device) bool { return d.Is(info) && (d.Packages == nil || d.Names(names)) }) == nil {
			return fmt.Errorf("%s is %q, which %s keeps for %s", info.Path, entry.Name, entry.At, text.List(entry.Packages, "and"))
		}
	}
	return nil
}

// PermitHost says why a package may not reach a host on any port. It is nil if it may.
func (b *Bench) PermitHost(host string, names []string) error {
	for _, file := range b.files {
		if file.first(func(d *Device) bool { return d.Host == plainHost(host) && (d.Packages == nil || d.Names(names)) }) == nil {
			return fmt.Errorf("%s has no device at %s for this package", file.Name, host)
		}
	}
	return nil
}
