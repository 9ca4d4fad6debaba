// Package plan reads hwtest.yaml.
package plan

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/internal/jsontree"
)

// Names are the file names that a plan may have, beside the manifest.
var Names = []string{"hwtest.yaml", "hwtest.yml"}

// DefaultVariant names the plan as it stands.
const DefaultVariant = "default"

// A Plan is the file, or one of its variants.
type Plan struct {
	Variant string
	// Device is nil for a driver that needs none.
	Device *Device
	// Config, Env and Expect are objects or nil. Their strings may hold variables.
	Config, Env, Expect *jsontree.Node
	SDK                 string
	// Timeout bounds each stage of the driver's start.
	Timeout    time.Duration
	Simulator  []Rule
	Background []*Pattern
	// SkippedFaults are kinds that --faults is to leave out.
	SkippedFaults []string
	Tests         []Test
	Teardown      []Step
}

// Empty returns the plan of a package that has none.
func Empty() *Plan { return &Plan{Variant: DefaultVariant, Timeout: 10 * time.Second} }

// Any stands for an id or interface number that is not given.
const Any = -1

// The protocols.
const (
	Serial = "serial"
	HID    = "hid"
	TCP    = "tcp"
)

// A Device says which device to use and how to open it.
type Device struct {
	Node                          *jsontree.Node
	Protocol                      string
	VID, PID, Interface           int
	Serial, Manufacturer, Product string
	Siblings                      []int
	Host, Port                    string
	Baud                          int
	Framing                       string
	DTR, RTS                      *bool
	Settle                        time.Duration
	// Direct gives the driver the real path, so that the runner sees no traffic.
	Direct bool
}

// AnyDevice returns a Device that says nothing yet.
func AnyDevice() *Device { return &Device{VID: Any, PID: Any, Interface: Any} }

// A Rule is one behaviour of the simulator. It fires on Open, on When, or else on a request for the report Feature.
type Rule struct {
	Open     bool
	When     *Pattern
	Feature  int
	In, Goto string
	After    time.Duration
	Reply    []byte
}

// A Test runs on a fresh driver.
type Test struct {
	Node  *jsontree.Node
	Name  string
	Modes []string
	Steps []Step
}

// A Step does or checks one thing. Its Node is the value under its kind's key.
type Step struct {
	Node    *jsontree.Node
	Timeout time.Duration
	// Pattern is set for sent, not_sent and received, Matches for a get that has one.
	Pattern *Pattern
	Matches *regexp.Regexp
	Fault   *Fault
	// Once makes a get read its property a single time, whatever the value.
	Once bool
}

// Kind is the step's key, such as "action".
func (s Step) Kind() string { return s.Node.Key }

// Drives is false for a step that only checks or waits.
func (s Step) Drives() bool {
	return slices.Contains([]string{"action", "set", "frame", "resize", "shutdown"}, s.Kind()) || s.Frames() > 0
}

// Label names a step without its values, which may be secret.
func (s Step) Label() string {
	return strings.Join(strings.Fields(s.Kind()+" "+s.Node.First("name", "property").Str()), " ")
}

// Written is a scalar as the author wrote it, which keeps 0102 from becoming 66.
func Written(n *jsontree.Node) string {
	if n != nil && n.Written != "" {
		return n.Written
	}
	return n.Str()
}

// Loosen drops exact from what is received, and from what is sent too if asked. It reports whether any had it.
func (p *Plan) Loosen(sentToo bool) (changed bool) {
	loosen := func(pattern *Pattern, wanted bool) {
		if wanted && pattern != nil && pattern.Exact {
			pattern.Exact, changed = false, true
		}
	}
	for _, test := range append([]Test{{Steps: p.Teardown}}, p.Tests...) {
		for _, step := range test.Steps {
			loosen(step.Pattern, sentToo || step.Kind() == "received")
		}
	}
	for _, rule := range p.Simulator {
		loosen(rule.When, sentToo)
	}
	for _, pattern := range p.Background {
		loosen(pattern, sentToo)
	}
	return changed
}
