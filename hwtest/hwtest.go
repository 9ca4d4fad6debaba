// Package hwtest runs drivers against serial, HID and TCP devices, or against a plan's simulator.
package hwtest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/bench"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Options steer Run.
type Options struct {
	// Plan replaces the hwtest.yaml beside each manifest.
	Plan string
	// Run chooses tests by name.
	Run *regexp.Regexp
	// Variant chooses one. Otherwise a simulated run takes all, and any other the plan as it stands.
	Variant string
	// Port is a device node to use, whatever its ids.
	Port string
	// Set replaces values of the plan's config.
	Set map[string]string
	// Runtimes maps lua, node, python or dotnet to a program.
	Runtimes map[string]string
	// Simulate plays the plan's simulator, and Replay a recording, which Record writes.
	Simulate, Record, Replay bool
	// Faults adds the built-in faults to a simulated or replayed run.
	Faults bool
	// Seed repeats what is random in faults and effects.
	Seed uint64
	// Preview is a folder for an animated picture of each effect.
	Preview string
	// Bench is a file that names the only devices that may be used. The machine's own bench file applies too.
	Bench string
	// Device is the name of the one device of the bench to use.
	Device string
	// Jobs bounds the packages that run at once. By default each real device has one, and the others run singly.
	Jobs int
	// AllowMissing makes an absent device a skip.
	AllowMissing bool
	// Wait bounds the wait for a device that another job is using. The default is 30 minutes.
	Wait time.Duration
	// Progress is told what is happening, a line at a time.
	Progress func(string)

	bench *bench.Bench
}

func (opts *Options) check() error {
	for name := range opts.Runtimes {
		if !slices.Contains(host.RuntimeNames(), name) {
			return fmt.Errorf("there is no runtime %q; use %s", name, text.Join(host.RuntimeNames(), "or"))
		}
	}
	switch {
	case opts.Simulate && opts.Record, opts.Simulate && opts.Replay, opts.Record && opts.Replay:
		return errors.New("--sim, --record and --replay exclude one another")
	case opts.Simulate && opts.Port != "":
		return errors.New("a run uses either the simulator or a port, not both")
	case opts.Replay && opts.Port != "":
		return errors.New("a run uses either a recording or a port, not both")
	case opts.Faults && opts.real():
		return errors.New("faults are never injected on hardware; add --sim or --replay")
	}
	return nil
}

// real reports whether the run may open a device.
func (opts *Options) real() bool { return !opts.Simulate && !opts.Replay }

// mode is what a run with a device meets.
func (opts *Options) mode() string {
	switch {
	case opts.Simulate:
		return Simulator
	case opts.Replay:
		return Replay
	}
	return Hardware
}

// A Status is a test's outcome.
type Status string

// The outcomes.
const (
	Passed  Status = "passed"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// What a run met.
const (
	Hardware  = "hardware"
	Simulator = "simulator"
	Replay    = "replay"
	NoDevice  = "none"
)

// A Note is a message about a line of the driver or the plan. File is named as in lint's findings.
type Note struct {
	Message string `json:"message"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

// A Test is one built-in check, or one test of the plan.
type Test struct {
	Name   string `json:"name"`
	Status Status `json:"status"`
	Note
	Seconds float64 `json:"seconds"`
	// Details are lines for a person: expected and actual bytes, the last exchanges, the driver's output.
	Details []string `json:"details,omitempty"`
	// Warnings are faults that the real host lets pass.
	Warnings []Note `json:"warnings,omitempty"`
	// Measurements are what the test timed or counted.
	Measurements []Measurement `json:"measurements,omitempty"`
	// Seed repeats a test of the built-in faults.
	Seed *uint64 `json:"seed,omitempty"`
}

// A Measurement is one figure. Its name is as in "latency", and its unit "ms" or "fps".
type Measurement struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Unit  string  `json:"unit"`
	// Basis says, for a person, what the figure rests on.
	Basis string `json:"basis,omitempty"`
}

// A PackageRun is the tests of one package with one variant of its plan.
type PackageRun struct {
	Package  string `json:"package"`
	Platform string `json:"platform"`
	Variant  string `json:"variant"`
	Mode     string `json:"mode"`
	Device   string `json:"device"`
	// Bench is the device's name in the bench file.
	Bench string `json:"bench,omitempty"`
	// Recording is the file that was written.
	Recording string `json:"recording,omitempty"`
	Tests     []Test `json:"tests"`
}

// A Result holds no secret: they are masked in every string.
type Result struct {
	Runs []PackageRun
	// Problems kept tests from running, and are not the drivers' fault.
	Problems []lint.Problem
}

// Count returns the number of tests with a status.
func (r *Result) Count(status Status) int {
	count := 0
	for _, run := range r.Runs {
		for _, test := range run.Tests {
			if test.Status == status {
				count++
			}
		}
	}
	return count
}

// Warnings returns the number of warnings.
func (r *Result) Warnings() int {
	count := 0
	for _, run := range r.Runs {
		for _, test := range run.Tests {
			count += len(test.Warnings)
		}
	}
	return count
}
