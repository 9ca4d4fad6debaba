package hwtest

import (
	"errors"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/bench"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/lint"
)

// A Matrix shares packages out among the devices of a bench file.
type Matrix struct {
	// Jobs are in the file's order. A device with no package has none.
	Jobs []Job
	// Problems are the packages that need a device and got none.
	Problems []lint.Problem
}

// A Job is the work of one device, for the runner that has these labels.
type Job struct {
	Device        string
	Labels, Paths []string
}

// NewMatrix reads only files: it needs no device, no runtime and none of the variables that plans use.
func NewMatrix(packages []*lint.Package, opts Options) (*Matrix, error) {
	if !opts.real() || opts.Port != "" || opts.Plan != "" {
		return nil, errors.New("a matrix shares out real devices by each package's own plan, so it does not go with --sim, --replay, --port or --plan")
	}
	if err := opts.readBench(); err != nil {
		return nil, err
	}
	if opts.bench == nil {
		return nil, errors.New("a matrix needs a bench file, which gives the devices and their runners' labels; name one with --bench")
	}
	if opts.Progress == nil {
		opts.Progress = func(string) {}
	}
	matrix, paths := &Matrix{}, map[*bench.Device][]string{}
	for _, p := range withoutListings(packages) {
		r := runner{opts: &opts, pkg: p}
		entries, err := r.promised()
		if name := path.Join(p.Path, p.Member); errors.As(err, new(skip)) {
			opts.Progress(name + ": left out: " + err.Error())
		} else if err != nil {
			matrix.Problems = append(matrix.Problems, lint.Problem{File: name, Message: err.Error()})
		}
		for _, entry := range entries {
			paths[entry] = slices.Compact(append(paths[entry], p.Path)) // an archive may hold several
		}
	}
	for _, entry := range opts.bench.Devices {
		if paths[entry] != nil {
			matrix.Jobs = append(matrix.Jobs, Job{entry.Name, entry.Labels, paths[entry]})
		}
	}
	return matrix, nil
}

// promised returns the devices that the package will run on, judged by the bench file alone.
func (r *runner) promised() ([]*bench.Device, error) {
	if err := r.findHost(); errors.As(err, new(skip)) {
		return nil, nil // it uses no device
	} else if err != nil {
		return nil, err
	}
	planned, err := r.plannedDevice()
	wants, b := wanted(r.host.Matches, planned), r.opts.bench
	if err != nil || len(wants) == 0 {
		return nil, err
	}
	entries, given := entriesFor(b, r.pkg, func(d *bench.Device) bool { return slices.ContainsFunc(wants, d.Promises) })
	switch {
	case r.opts.Device != "":
		return slices.DeleteFunc(entries, func(d *bench.Device) bool { return d.Name != r.opts.Device }), nil
	case len(entries) == 0:
		return nil, r.missing(noEntry(b, r.pkg, wants))
	case len(entries) > 1 && !given:
		return nil, host.Troublef("%s", severalEntries(b, r.pkg, entries))
	}
	return entries, nil
}

// plannedDevice reads a plan where its variables may not be set. What they would give the device is left unknown.
func (r *runner) plannedDevice() (*plan.Device, error) {
	file := planFile(r.pkg)
	if file == nil {
		return nil, nil
	}
	var unset []string
	plans, issues := plan.Parse(file, r.pkg.Platform.Name, func(name string) (string, bool) {
		value, set := os.LookupEnv(name)
		if use := "${env." + name + "}"; !set && strings.Contains(file.Text, use) {
			unset = append(unset, use)
			return "00", true // it passes for text, hex and a number
		}
		return value, set
	})
	if len(issues) > 0 {
		line, _ := file.Position(issues[0].Place.Span.Start)
		return nil, host.Troublef("%s:%d: %s; %s", r.shown(file.Name), line, issues[0].Message, issues[0].Hint)
	}
	i := slices.IndexFunc(plans, func(p *plan.Plan) bool { return r.opts.Variant == "" || p.Variant == r.opts.Variant })
	if i < 0 {
		return nil, skip(fmt.Sprintf("its plan has no variant %q", r.opts.Variant))
	}
	d := plans[i].Device
	if d == nil {
		return nil, nil
	}
	unknown := func(key string) bool {
		return slices.ContainsFunc(unset, func(use string) bool { return strings.Contains(d.Node.Get(key).Str(), use) })
	}
	for key, value := range map[string]*string{"serial": &d.Serial, "host": &d.Host, "port": &d.Port} {
		if unknown(key) {
			*value = ""
		}
	}
	if unknown("vid") || unknown("pid") {
		d.VID, d.PID = plan.Any, plan.Any
	}
	return d, nil
}
