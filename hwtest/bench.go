package hwtest

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"

	"github.com/driverlint/driverlint/hwtest/internal/bench"
	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// BenchSchema returns the JSON Schema of a bench file.
func BenchSchema() map[string]any {
	return bench.Schema.JSONSchema("driverlint bench", func(string) bool { return true })
}

func (opts *Options) readBench() (err error) {
	switch opts.bench, err = bench.Find(opts.Bench); {
	case err != nil || opts.Device == "":
		return err
	case !opts.real() || opts.Port != "":
		return errors.New("--device chooses a real device of the bench, so it does not go with --sim, --replay or --port")
	case opts.bench == nil:
		return fmt.Errorf("the device %q would be named in a bench file, and there is none; write %s, or name one with --bench", opts.Device, bench.MachineFile())
	case len(opts.bench.Devices) == 0:
		return fmt.Errorf("%s has no device %q, nor any other", opts.bench.Name, opts.Device)
	case opts.bench.Named(opts.Device) == nil:
		return fmt.Errorf("%s has no device %q; use %s", opts.bench.Name, opts.Device, text.List(namesOf(opts.bench.Devices), "or"))
	}
	return nil
}

func namesOf(entries []*bench.Device) (names []string) {
	for _, entry := range entries {
		names = append(names, entry.Name)
	}
	return names
}

// aliases are what a bench file may call a package: the name of its folder, and its id.
func aliases(p *lint.Package) []string {
	dir, _ := filepath.Abs(path.Join(p.Path, p.Member)) // without a working directory there is only the id
	return []string{filepath.Base(dir), p.ID}
}

// entriesFor returns the devices that are given to a package by name, or else those that are open to any and fit.
func entriesFor(b *bench.Bench, p *lint.Package, fits func(*bench.Device) bool) (entries []*bench.Device, given bool) {
	names := aliases(p)
	if entries = slices.DeleteFunc(slices.Clone(b.Devices), func(d *bench.Device) bool { return !d.Names(names) }); len(entries) > 0 {
		return entries, true
	}
	return slices.DeleteFunc(slices.Clone(b.Devices), func(d *bench.Device) bool { return d.Packages != nil || !fits(d) }), false
}

// entries judges a device by what it is if it is attached. One that is absent or was asked for
// counts if its entry fits, so that it is reported as missing rather than passed over.
func (r *runner) entries(attached []device.Info, wants []*plan.Device) (entries []*bench.Device, given bool) {
	entries, given = entriesFor(r.opts.bench, r.pkg, func(d *bench.Device) bool {
		interfaces := d.Interfaces(attached, wants[0].Protocol)
		return slices.ContainsFunc(wants, func(want *plan.Device) bool {
			found := slices.ContainsFunc(interfaces, func(info device.Info) bool { return identifies(want) && info.Fits(want) })
			listed := slices.ContainsFunc(interfaces, func(info device.Info) bool { return info.VID != plan.Any })
			return found && want.Protocol != plan.TCP || d.Promises(want) && (!listed || d.Name == r.opts.Device)
		})
	})
	return slices.DeleteFunc(entries, func(d *bench.Device) bool { return r.opts.Device != "" && d.Name != r.opts.Device }), given
}

// checkChosenDevice skips a package that is not for the one device that was asked for.
func (r *runner) checkChosenDevice(wants []*plan.Device) error {
	if r.opts.Device == "" {
		return nil
	}
	if len(wants) > 0 {
		attached, err := device.List()
		if entries, _ := r.entries(attached, wants); len(entries) > 0 || err != nil {
			return nil //nolint:nilerr // the run lists the devices again, and reports the failure
		}
	}
	return skip(fmt.Sprintf("it does not use the device %q", r.opts.Device))
}

// deviceNames has an item for each run of the package: several if the bench gives it several devices.
func (r *runner) deviceNames(wants []*plan.Device) []string {
	if o := r.opts; o.bench != nil && len(wants) > 0 && o.Device == "" && o.Port == "" && !o.Record {
		if entries, given := entriesFor(o.bench, r.pkg, func(*bench.Device) bool { return false }); given {
			return namesOf(entries)
		}
	}
	return []string{r.opts.Device}
}

func noEntry(b *bench.Bench, p *lint.Package, wants []*plan.Device) string {
	add := "add it there with its vid and pid, or"
	switch want := wants[0]; {
	case want.Protocol == plan.TCP:
		add = "add it there with its host and port, or"
	case !identifies(want):
		add = "the plan does not say which it is, so"
	}
	return fmt.Sprintf("%s has no device for this package that is %s; %s list %q under a device's packages", b.Name, describeAll(wants), add, cmp.Or(p.ID, aliases(p)[0]))
}

// severalEntries does not pick one, nor take all: unlike machines often have the same adapter, and so the same ids.
func severalEntries(b *bench.Bench, p *lint.Package, entries []*bench.Device) string {
	return fmt.Sprintf("several devices of %s fit: %s; list %q under the packages of each that it should run on, or choose one with --device",
		b.Name, text.List(namesOf(entries), "and"), cmp.Or(p.ID, aliases(p)[0]))
}

// onBench finds the package's device among those of the bench.
func (r *runner) onBench(attached []device.Info, wants []*plan.Device) ([]*target, error) {
	b := r.opts.bench
	entries, given := r.entries(attached, wants)
	switch {
	case len(entries) == 0:
		return nil, r.missing(noEntry(b, r.pkg, wants))
	case len(entries) > 1 && given:
		return nil, host.Troublef("a recording is of one device, and %s gives this package %s; choose one with --device", b.Name, text.List(namesOf(entries), "and"))
	case len(entries) > 1:
		return nil, host.Troublef("%s", severalEntries(b, r.pkg, entries))
	}
	entry := entries[0]
	r.run.Bench = entry.Name
	interfaces := entry.Interfaces(attached, wants[0].Protocol)
	if len(interfaces) == 0 {
		return nil, r.missing(fmt.Sprintf("the device %q (%s) is not attached; \"driverlint devices\" lists what is", entry.Name, entry.At))
	}
	var targets []*target
	for _, info := range interfaces {
		if i := slices.IndexFunc(wants, func(want *plan.Device) bool {
			return info.Fits(want) || info.VID == plan.Any && info.Protocol == want.Protocol // it has no ids to compare
		}); i >= 0 {
			targets = append(targets, withSiblings(info, wants[i], attached))
		}
	}
	switch {
	case len(targets) == 0:
		return nil, host.Troublef("the device %q (%s) is at %s, but is not %s; correct the bench file or the plan", entry.Name, entry.At, interfaces[0].Path, describeAll(wants))
	case slices.ContainsFunc(targets, func(t *target) bool { return t.info.Unit != targets[0].info.Unit }):
		return nil, host.Troublef("the entry %q (%s) fits several devices: %s; add usb to it", entry.Name, entry.At, pathsOf(targets))
	}
	return r.single(targets)
}

// permitted is the gate that every real device passes, however it was chosen.
func (r *runner) permitted(targets []*target) ([]*target, error) {
	b, names := r.opts.bench, aliases(r.pkg)
	if b == nil {
		return targets, nil
	}
	for _, t := range targets {
		if err := b.Permit(t.info, names); err != nil {
			return nil, host.Troublef("%w", err)
		}
		t.siblings = slices.DeleteFunc(t.siblings, func(info device.Info) bool { return b.Permit(info, names) != nil })
		r.run.Bench = cmp.Or(r.run.Bench, b.Entry(t.info).Name)
	}
	return targets, nil
}
