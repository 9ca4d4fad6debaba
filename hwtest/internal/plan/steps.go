package plan

import (
	"regexp"
	"slices"
	"time"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// stepPlatforms says who can take each kind of step that not all can.
var stepPlatforms = map[string][]string{
	"action": {"muxit", "haptique"}, "get": {"muxit"}, "set": {"muxit"}, "state": {"haptique"}, "frame": {"skydimo"}, "resize": {"skydimo"},
}

func (p *parser) steps(list *jsontree.Node, device *Device) []Step {
	var steps []Step
	for _, item := range list.Items() {
		kinds := slices.DeleteFunc(slices.Clone(item.Members()), func(m *jsontree.Node) bool { return m.Key == "timeout" })
		if len(kinds) != 1 || kinds[0].Absent() {
			p.fault(Invalid, item.Brace(), `start each step with its own "- ", and give it a value`, "%s must do exactly one thing", item.Path())
			continue
		}
		n := kinds[0]
		if !p.afford(n, 200+regexSize(p.text(n.Get("matches")))) {
			break
		}
		step := Step{Node: n, Timeout: p.duration(item.Get("timeout"), 2*time.Second)}
		p.onlyFor(n, stepPlatforms[n.Key])
		switch n.Key {
		case "sent", "not_sent", "received":
			step.Pattern = p.pattern(n)
			p.needWire(n, device, "checked")
		case "measure":
			p.checkMeasure(step, device)
			p.needWire(n, device, "used")
		case "fault":
			if step.Fault = p.injected(n, steps, device); list.Key == "teardown" {
				p.fault(Invalid, n.KeyPlace(), "move it to a test", "a teardown runs on hardware too, where no fault is ever injected")
			}
			p.needWire(n, device, "used")
		case "wait":
			step.Timeout = p.duration(n, 0)
		case "get":
			var err error
			if matches := n.Get("matches"); !matches.Absent() {
				if step.Matches, err = regexp.Compile(p.text(matches)); err != nil {
					p.fault(Invalid, matches.Place(), "use Go's RE2 syntax", "%s is not valid: %v", matches.Path(), err)
				}
			}
		case "action":
			if n.Get("returns") != nil && ExpectsFailure(n) {
				p.fault(Invalid, n.Get("fails").KeyPlace(), "keep one", "an action either returns or fails")
			}
		case "shutdown":
			if !n.True() {
				p.fault(Invalid, n.Place(), "write true, or remove the step", "shutdown: false does nothing")
			}
		case "frame":
			p.checkFrame(n)
		}
		steps = append(steps, step)
	}
	return steps
}

func (p *parser) needWire(step *jsontree.Node, device *Device, verb string) {
	if device != nil && device.Direct {
		p.fault(Unsupported, step.KeyPlace(), "remove the step, or access: direct", "with access: direct the runner sees no traffic, so %s cannot be %s", step.Key, verb)
	} else if device == nil && p.platform != "skydimo" {
		p.fault(Unsupported, step.KeyPlace(), "describe the device", "the plan has no device, so %s cannot be %s", step.Key, verb)
	}
}

// ExpectsFailure reports whether an action step wants the action refused.
func ExpectsFailure(action *jsontree.Node) bool {
	return action.Get("fails").True() || action.Get("fails").Is(jsontree.String)
}

var colour = shape.Match(`^#[0-9A-Fa-f]{6}$`)

func (p *parser) checkFrame(frame *jsontree.Node) {
	lists := frame.Members()
	if len(lists) == 0 {
		lists = []*jsontree.Node{frame}
	}
	for _, list := range lists {
		if len(list.Items()) == 0 {
			p.fault(Invalid, list.KeyPlace(), `write a list such as ["#FF0000"]`, "%s has no colours", list.Path())
		}
		for _, item := range list.Items() {
			if !colour.Matches(item.Str()) {
				p.fault(Invalid, item.Place(), `write "#RRGGBB" in quotes: to YAML, # starts a comment`, "%s is not a colour", item.Path())
			}
		}
	}
}
