package plan

import (
	"cmp"
	"slices"
	"time"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// The kinds of fault. The first five strike replies.
const (
	Split    = "split"
	Late     = "late"
	Corrupt  = "corrupt"
	Nonsense = "nonsense"
	Absent   = "absent"
	Noise    = "noise"
	Unplug   = "unplug"
	Replug   = "replug"
	NoFault  = "none"
)

var faultKinds = []string{Split, Late, Corrupt, Nonsense, Absent, Noise, Unplug, Replug, NoFault}

// SuiteKinds are the faults that --faults plays.
var SuiteKinds = faultKinds[:7]

// Every is the Count of a fault that does not end.
const Every = -1

// A Fault is something that goes wrong with the device.
type Fault struct {
	Kind string
	// AtStart is set if it is there before the driver starts.
	AtStart bool
	// Count is the number of replies that it strikes.
	Count int
	Delay time.Duration
	// With replaces the bytes that noise or a corrupt reply would get from the seed.
	With []byte
}

// StrikesReplies is false for a fault that needs no reply to happen.
func (f *Fault) StrikesReplies() bool { return slices.Contains(faultKinds[:5], f.Kind) }

// HasFaults reports whether the test must stay off hardware.
func (t Test) HasFaults() bool {
	return slices.ContainsFunc(t.Steps, func(step Step) bool { return step.Fault != nil })
}

var faultShape = shape.Shape{Kinds: jsontree.String | jsontree.Object, Want: "a kind such as absent, or a mapping such as {kind: late, delay: 3s}", Fields: []shape.Field{
	needed("kind", "what goes wrong", oneOf(faultKinds...)),
	field("at", "start: before the driver starts, so that it meets the handshake", oneOf("start")),
	field("count", "how many replies it strikes; the default is 1", between(1, 1<<30, "1 or more")),
	field("delay", "how late a reply is; the default is 1s", duration),
	field("with", "the noise, or what a corrupt reply becomes", shape.Object(textField, hexField)),
}}

// injected reads a fault step. Before are the test's earlier steps.
func (p *parser) injected(n *jsontree.Node, before []Step, device *Device) *Fault {
	count, _ := n.Get("count").Int()
	f := &Fault{Kind: cmp.Or(n.Get("kind").Str(), n.Str()), AtStart: !n.Get("at").Absent(), Count: max(1, int(count)), Delay: p.duration(n.Get("delay"), time.Second)}
	if f.Kind != Late {
		f.Delay = 0
	}
	if !f.StrikesReplies() {
		f.Count = 0
	}
	if with := n.Get("with"); !with.Absent() {
		f.With = p.bytes(with)
	}
	unplugged := false
	for _, step := range before {
		if step.Fault != nil && (step.Fault.Kind == Unplug || step.Fault.Kind == Replug) {
			unplugged = step.Fault.Kind == Unplug
		}
	}
	switch {
	case !slices.Contains(faultKinds, f.Kind):
		p.fault(Invalid, n.Place(), "write "+text.Join(faultKinds, "or"), "%s is not a fault", n.Show())
		return f
	case f.AtStart && slices.ContainsFunc(before, func(step Step) bool { return step.Fault == nil || !step.Fault.AtStart }):
		p.fault(Invalid, n.Get("at").Place(), "move the step to the top of the test", "a fault at the start cannot follow other steps")
	case f.Kind == Replug && !unplugged:
		p.fault(Invalid, n.Place(), `put "fault: unplug" before it`, "the device is not unplugged here")
	case f.Kind == Split && device != nil && device.Protocol == HID:
		p.fault(Unsupported, n.Place(), "remove the step", "a HID report always arrives whole")
	}
	applies := map[string]bool{"count": f.StrikesReplies(), "delay": f.Kind == Late, "with": f.Kind == Noise || f.Kind == Corrupt, "at": f.StrikesReplies() || f.Kind == Noise, "kind": true}
	for _, member := range n.Members() {
		if !applies[member.Key] {
			p.fault(Invalid, member.KeyPlace(), "remove it", "%q means nothing for the fault %q", member.Key, f.Kind)
		}
	}
	return f
}
