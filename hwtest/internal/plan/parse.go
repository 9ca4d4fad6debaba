package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/yamltree"
)

type parser struct {
	platform string
	// variables fill in the device and the patterns. The other values are filled in when they are used.
	variables Variables
	issues    []shape.Issue
	memory    int // what the patterns and steps so far take
}

// Parse returns a file's plan and then its variants, or what is wrong with it.
// Env is nil where the plan is only checked.
func Parse(file *text.File, platform string, env func(string) (string, bool)) ([]*Plan, []shape.Issue) {
	root, syntax := yamltree.Parse(file)
	if syntax != nil {
		return nil, []shape.Issue{{Rule: Invalid, Place: syntax.Place, Message: syntax.Message, Hint: "correct the YAML here"}}
	}
	if !root.Is(jsontree.Object) {
		return nil, []shape.Issue{{Rule: Invalid, Place: root.Place(), Message: "the plan must be a mapping", Hint: `start it with "version: 1"`}}
	}
	if issues := Schema.Check(root, nil).Issues; len(issues) > 0 {
		for i := range issues {
			issues[i].Fix = nil // those edits are JSON
		}
		return nil, issues
	}
	p := &parser{platform: platform, variables: Variables{Env: env}}
	if variants := root.Get("variants").Members(); len(variants) > maxVariants {
		p.fault(Invalid, variants[maxVariants].KeyPlace(), "move some to another plan, and name it with --plan", "the plan has more than the limit of %d variants", maxVariants)
		return nil, p.issues
	}
	p.checkVariables(root, false)
	plans := []*Plan{p.plan(DefaultVariant, root.Get)}
	for _, variant := range root.Get("variants").Members() {
		if variant.Key == DefaultVariant {
			p.fault(Invalid, variant.KeyPlace(), "choose another name", "%q names the plan itself", DefaultVariant)
		}
		if p.memory > maxMemory {
			break
		}
		plans = append(plans, p.plan(variant.Key, func(keys ...string) *jsontree.Node { return cmp.Or(variant.Get(keys...), root.Get(keys...)) }))
	}
	if len(p.issues) > 0 {
		return nil, p.issues
	}
	return plans, nil
}

// fault adds an issue once, though each variant meets the same values again.
func (p *parser) fault(rule string, at text.Place, hint, format string, args ...any) {
	if !slices.ContainsFunc(p.issues[max(0, len(p.issues)-100):], func(issue shape.Issue) bool { return issue.Place == at }) {
		p.issues = append(p.issues, shape.Issue{Rule: rule, Place: at, Message: fmt.Sprintf(format, args...), Hint: hint})
	}
}

func (p *parser) checkVariables(n *jsontree.Node, inSettings bool) {
	if _, err := (Variables{}).Expand(n.Str()); err != nil {
		p.fault(Invalid, n.Place(), "use ${env.NAME}, ${env.NAME:-default} or ${device.path}, .host or .port; $${ is a plain ${", "%v", err)
	} else if strings.Contains(strings.ReplaceAll(n.Str(), "$${", ""), "${device.") && !inSettings {
		p.fault(Invalid, n.Place(), "use it under config or env", "the device's variables have no value here")
	} else if _, err := (Variables{p.variables.Env, map[string]string{"path": "-", "host": "-", "port": "-"}}).Expand(n.Str()); err != nil {
		p.fault(Invalid, n.Place(), "set it, or write ${env.NAME:-default}", "%v", err)
	}
	for _, child := range slices.Concat(n.Items(), n.Members()) {
		p.checkVariables(child, inSettings || child.Key == "config" || child.Key == "env")
	}
}

func (p *parser) text(n *jsontree.Node) string {
	value, _ := p.variables.Expand(Written(n)) // checkVariables has reported any error
	return value
}

func (p *parser) duration(n *jsontree.Node, fallback time.Duration) time.Duration {
	if value, err := time.ParseDuration(n.Str()); err == nil {
		return value
	}
	return fallback
}

func (p *parser) plan(variant string, get func(...string) *jsontree.Node) *Plan {
	plan := Empty()
	plan.Variant, plan.Config, plan.Env, plan.Expect, plan.SDK = variant, get("config"), get("env"), get("expect"), p.text(get("sdk"))
	plan.Timeout, plan.Device = p.duration(get("timeout"), plan.Timeout), p.device(get("device"))
	for key, platforms := range map[string][]string{"expect": {"skydimo"}, "sdk": {"muxit"}, "config": {"muxit", "haptique", "skydimo"}} {
		p.onlyFor(get(key), platforms)
	}
	plan.Simulator = p.simulator(get("simulator"), plan.Device)
	for _, item := range get("background").Items() {
		plan.Background = append(plan.Background, p.pattern(item))
	}
	for _, kind := range get("faults").Get("skip").Items() {
		plan.SkippedFaults = append(plan.SkippedFaults, kind.Str())
	}
	names := map[string]bool{}
	for _, item := range get("tests").Items() {
		test := Test{Node: item.Get("name"), Name: Written(item.Get("name")), Steps: p.steps(item.Get("steps"), plan.Device)}
		for _, mode := range item.Get("modes").Items() {
			test.Modes = append(test.Modes, mode.Str())
		}
		if names[test.Name] {
			p.fault(Invalid, test.Node.Place(), "give each test its own name", "two tests are named %q", test.Name)
		} else if len(test.Steps) == 0 && len(item.Get("steps").Items()) == 0 {
			p.fault(Invalid, test.Node.Place(), "add a step, or remove the test", "the test %q has no steps, so it cannot fail", test.Name)
		}
		names[test.Name], plan.Tests = true, append(plan.Tests, test)
	}
	plan.Teardown = p.steps(get("teardown"), plan.Device)
	return plan
}

func (p *parser) onlyFor(n *jsontree.Node, platforms []string) {
	if !n.Absent() && platforms != nil && !slices.Contains(platforms, p.platform) {
		p.fault(Unsupported, n.KeyPlace(), "remove it", "%q is for %s, and this is a %s package", n.Key, text.Join(platforms, "and"), p.platform)
	}
}

func (p *parser) id(n *jsontree.Node) int {
	if n.Absent() {
		return Any
	}
	id, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(p.text(n)), "0x"), 16, 16)
	if err != nil {
		p.fault(Invalid, n.Place(), "write up to four hex digits, such as 0x1A86", "%s %s is not a USB id", n.Key, Written(n))
	}
	return int(id)
}

func (p *parser) device(n *jsontree.Node) *Device {
	if n.Absent() {
		return nil
	}
	d := AnyDevice()
	d.Node, d.Protocol, d.VID, d.PID = n, n.Get("protocol").Str(), p.id(n.Get("vid")), p.id(n.Get("pid"))
	d.Serial, d.Manufacturer, d.Product = p.text(n.Get("serial")), p.text(n.Get("manufacturer")), p.text(n.Get("product"))
	d.Host, d.Port, d.Framing = p.text(n.Get("host")), p.text(n.Get("port")), n.Get("framing").Str()
	d.Settle, d.Direct = p.duration(n.Get("settle"), 0), n.Get("access").Str() == "direct"
	if number, given := n.Get("interface").Int(); given {
		d.Interface = int(number)
	}
	for _, item := range n.Get("siblings").Items() {
		number, _ := item.Int()
		d.Siblings = append(d.Siblings, int(number))
	}
	baud, _ := n.Get("baud").Int()
	d.Baud = int(baud)
	for key, line := range map[string]**bool{"dtr": &d.DTR, "rts": &d.RTS} {
		if on := n.Get(key).True(); !n.Get(key).Absent() {
			*line = &on
		}
	}
	switch _, err := strconv.ParseUint(cmp.Or(d.Port, "0"), 10, 16); {
	case d.Protocol == "" && p.platform != "skydimo":
		p.fault(Invalid, n.KeyPlace(), "add protocol: serial, hid or tcp", "the device has no protocol")
	case err != nil:
		p.fault(Invalid, n.Get("port").Place(), "write 1 to 65535; a serial port is chosen by its ids, or with --port", "port %s is not a TCP port", n.Get("port").Show())
	case p.platform == "skydimo" && (d.Direct || d.Protocol == TCP):
		p.fault(Unsupported, n.KeyPlace(), "remove access, and use serial or hid", "a Skydimo controller reaches only a serial or HID device, through its host")
	case p.platform != "skydimo" && d.Protocol == HID && !d.Direct:
		p.fault(Unsupported, n.Get("protocol").Place(), "add access: direct", "this driver opens HID itself, and that cannot be bridged")
	}
	return d
}

func (p *parser) pattern(n *jsontree.Node) *Pattern {
	forms := slices.DeleteFunc(slices.Clone(n.Members()), func(m *jsontree.Node) bool { return m.Key == "exact" || m.Absent() })
	if len(forms) != 1 || forms[0].Key == "feature" {
		p.fault(Invalid, n.KeyPlace(), "give exactly one of them", "%s needs text, hex or regex", n.Path())
		return textPattern("?")
	}
	form := forms[0]
	size := 200
	if form.Key == "regex" {
		size += 3 * regexSize(p.text(form))
	}
	if !p.afford(form, size) {
		return textPattern("?")
	}
	pattern, err := textPattern(p.text(form)), error(nil)
	switch form.Key {
	case "hex":
		pattern, err = HexPattern(p.text(form))
	case "regex":
		pattern, err = regexPattern(p.text(form))
	}
	if err != nil {
		p.fault(Invalid, form.Place(), map[string]string{"hex": `write pairs of hex digits, ?? for any byte, and 00*5 to repeat`, "regex": "use Go's RE2 syntax"}[form.Key], "%s is not valid: %v", form.Path(), err)
		return textPattern("?")
	}
	if _, _, ok := pattern.Find(nil); ok {
		p.fault(Invalid, form.Place(), "make it need at least one byte", "%s %s matches even when there are no bytes at all", form.Path(), form.Show())
	}
	p.afford(form, 2*len(pattern.Bytes))
	pattern.Exact = n.Get("exact").True()
	return pattern
}

// bytes reads what the device is to send.
func (p *parser) bytes(n *jsontree.Node) []byte {
	pattern := p.pattern(n)
	if slices.Contains(pattern.Wild, true) {
		p.fault(Invalid, n.Get("hex").Place(), "give each byte", "a reply cannot hold ??")
	}
	return pattern.Bytes
}

func (p *parser) simulator(list *jsontree.Node, device *Device) []Rule {
	switch {
	case len(list.Items()) == 0:
	case device == nil && p.platform != "skydimo":
		p.fault(Unsupported, list.KeyPlace(), "add one, such as device: {protocol: serial}", "the plan has a simulator, but no device for it to play")
	case device != nil && device.Direct:
		p.fault(Unsupported, list.KeyPlace(), "remove the simulator, or access: direct", "with access: direct the driver opens the real device, so it cannot be simulated")
	}
	var rules []Rule
	states := map[string]bool{"": true}
	for _, item := range list.Items() {
		when := item.Get("when")
		rule := Rule{Open: when.Str() == "open", In: Written(item.Get("in")), Goto: Written(item.Get("goto")), After: p.duration(item.Get("after"), 0)}
		if id, isFeature := when.Get("feature").Int(); isFeature && len(when.Members()) == 1 {
			rule.Feature = int(id)
		} else if when.Is(jsontree.Object) {
			rule.When = p.pattern(when)
		} else if !rule.Open {
			p.fault(Invalid, when.Place(), fmt.Sprintf("write open, or {text: %s}", when.Show()), "when %s is not an event", when.Show())
		}
		if reply := item.Get("reply"); !reply.Absent() {
			rule.Reply = p.bytes(reply)
		}
		states[rule.Goto], rules = true, append(rules, rule)
	}
	for i, rule := range rules {
		if !states[rule.In] {
			p.fault(Invalid, list.Items()[i].Get("in").Place(), "correct the name, or add a rule with that goto", "no rule leads to the state %q, so this one never fires", rule.In)
		}
	}
	return rules
}
