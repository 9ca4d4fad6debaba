// Package host runs a driver in a child process, on the runtime that its platform uses,
// with a shim of ours in the vendor's place. Each platform has an adapter.
package host

import (
	"context"
	"fmt"
	"os"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
)

// A Check is one of the built-in checks.
type Check struct {
	Name string
	Run  func(context.Context) error
}

// A Driver is one run of a package's code.
type Driver interface {
	// Checks returns what starts the driver, what looks it over without acting on the device, and what stops it.
	Checks() (start, inspect, stop []Check)
	// Do carries out a step that acts on the driver or asks it something.
	Do(context.Context, plan.Step) error
	// Kill ends the driver and its children, if they still run.
	Kill()
}

// A Plugger is a Driver whose host must be told that the device has gone, or is back.
type Plugger interface {
	Plug(ctx context.Context, in bool) error
}

// A Host knows how to run one package.
type Host struct {
	// OpensDevice says that the driver opens the device itself, and so needs a bridge.
	OpensDevice bool
	// Matches are the devices that the manifest claims.
	Matches []*plan.Device
	// Validates says that the first check offers the device to the driver, which may decline it.
	// Announces says that the driver reports its device when it has one, and may well never do so.
	Validates, Announces bool
	// Secrets returns, by key, those of a driver's settings that must appear in no output.
	Secrets func(settings map[string]any) map[string]string
	// Prepare finds the runtime and whatever else must be there. Its error says what to install.
	Prepare func(context.Context, *Setup) error
	New     func(*Session) Driver
}

// A Setup is what stays the same for all of a package's tests.
type Setup struct {
	Package *lint.Package
	// Dir and BuildDir are absolute. BuildDir may be empty.
	Dir, BuildDir string
	// Scratch is a private folder, for shims.
	Scratch string
	Plan    *plan.Plan
	// Runtimes are the interpreters that the user named.
	Runtimes map[string]string
	Progress func(format string, args ...any)
	// Lock is the real device's lock, or nil.
	Lock *os.File

	command []string
	env     []string
}

// A Session is what one run of the driver gets.
type Session struct {
	*Setup
	// Wire is nil if the runner sees no traffic.
	Wire      *device.Wire
	Variables plan.Variables
	Settings  map[string]any
	Env       []string
	// Fail ends the test from any goroutine. Warn notes something that the real host would let pass.
	Fail func(error)
	Warn func(*Failure)
	// Measure notes a figure, and what it rests on.
	Measure func(name string, value float64, basis string)
	// ThreadDied, if set, is told of an error that ended one of a Python driver's threads.
	ThreadDied func(*Failure)
}

// A Failure is a fault of the driver or the device.
type Failure struct {
	Message string
	// File is a path in the package. It is empty if the driver's line is not known.
	File string
	Line int
	// Output is the end of what the driver printed.
	Output string
	Kind   Kind
}

// A Kind sets apart the failures that matter when the device misbehaves.
type Kind int

// The kinds other than 0.
const (
	// Hung is a call that was not answered.
	Hung Kind = iota + 1
	// Quit is a driver that ended by its own choice, and not by an error that it failed to catch.
	Quit
	// Raised is an error in a Skydimo callback, which Core survives.
	Raised
)

func (f *Failure) as(kind Kind) *Failure {
	f.Kind = kind
	return f
}

// At returns a failure at the innermost line of the package's own code that a trace names, if there is one.
func (s *Setup) At(trace, message string) *Failure {
	failure := &Failure{Message: message}
	failure.File, failure.Line = s.locate(trace)
	return failure
}

func (f *Failure) Error() string { return f.Message }

func failf(format string, args ...any) *Failure {
	return &Failure{Message: fmt.Sprintf(format, args...)}
}

// Trouble is an error that is the machine's or the job's, not the driver's.
type Trouble struct{ error }

// Troublef returns a Trouble.
func Troublef(format string, args ...any) error { return Trouble{fmt.Errorf(format, args...)} }

// For returns a package's host, or else the reason why it has none.
func For(p *lint.Package) (*Host, string) {
	switch p.Platform.Name {
	case "skydimo":
		return skydimoHost(p)
	case "muxit":
		return muxitHost(p)
	case "haptique":
		return haptiqueHost(p)
	}
	return nil, "hwtest has no host for this platform"
}

// InPlan returns a failure at a line of the plan.
func InPlan(n *jsontree.Node, format string, args ...any) *Failure {
	failure, place := failf(format, args...), n.KeyPlace()
	failure.File = place.Name
	failure.Line, _ = place.File.Position(place.Span.Start)
	return failure
}

// compareBaud warns if the driver's users would get another speed than the plan gives the device.
func (s *Session) compareBaud(baud int, source string) {
	if d := s.Plan.Device; d != nil && d.Baud != 0 && baud != 0 && baud != d.Baud {
		s.Warn(InPlan(d.Node.Get("baud"), "the plan says %d baud, but %s %d; correct one of them", d.Baud, source, baud))
	}
}
