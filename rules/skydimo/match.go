package skydimo

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
)

func protocolOf(pass *lint.Pass) string { return pass.Manifest.Get("match", "protocol").Str() }

func overUSB(pass *lint.Pass) bool { return protocolOf(pass) == "serial" || protocolOf(pass) == "hid" }

func matchRules(manifest *jsontree.Node) []*jsontree.Node {
	return manifest.Get("match", "rules").Items()
}

// parseID reads a well-formed vid or pid.
func parseID(n *jsontree.Node) (uint16, bool) {
	if !hexID.Matches(n.Str()) {
		return 0, false
	}
	id, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(n.Str()), "0x"), 16, 16)
	return uint16(id), err == nil
}

var protocolInvalid = &lint.Rule{
	ID:       "skydimo/PROTOCOL_INVALID",
	Severity: lint.Error,
	Summary:  "match.protocol is not serial, hid or mdns",
	Why:      "The protocol decides which devices Core offers to the controller.",
}

var protocolUnsupported = &lint.Rule{
	ID:       "skydimo/PROTOCOL_UNSUPPORTED",
	Severity: lint.Notice,
	Summary:  "Core parses this protocol but offers it no device",
	Why:      "By Skydimo's maintainer notes, only serial and HID devices reach a plugin. For `usb`, which the manifest reference lacks too, this is a warning.",
	Check: func(pass *lint.Pass) {
		if protocol := pass.Manifest.Get("match", "protocol"); pass.Sound(protocol) && !overUSB(pass) {
			draft := pass.Reportf(protocol, "Core accepts protocol %s, but is only known to offer serial and HID devices to plugins", protocol.Show()).
				Hintf("try it on the version of Core that you target")
			if protocol.Str() == "usb" {
				draft.Hintf(`write "serial" or "hid", whichever the device shows up as`).As(lint.Warning)
			}
		}
	},
}

var matchRulesEmpty = &lint.Rule{
	ID:       "skydimo/MATCH_RULES_EMPTY",
	Severity: lint.Warning,
	Summary:  "match.rules is empty",
	Why:      "A device is offered only if a rule names its ids.",
	Check: func(pass *lint.Pass) {
		if rules := pass.Manifest.Get("match", "rules"); overUSB(pass) && pass.Sound(rules) && len(rules.Items()) == 0 {
			pass.Reportf(rules, "match.rules is empty, so the controller is never offered a device").Hintf(`add a rule such as {"vid": "0x1A86", "pid": "0x7523"}`)
		}
	},
}

var usbIDInvalid = &lint.Rule{
	ID:       "skydimo/USB_ID_INVALID",
	Severity: lint.Error,
	Summary:  "a vid or pid is absent, or is not a 16-bit hex string",
	Why:      "Core reads both as hex strings. A JSON number is fixed only where it is certain whether its digits were meant as decimal or as hex.",
	Check: func(pass *lint.Pass) {
		for _, rule := range matchRules(pass.Manifest) {
			for _, name := range []string{"vid", "pid"} {
				checkUSBID(pass, rule, name)
			}
		}
	},
}

func checkUSBID(pass *lint.Pass, rule *jsontree.Node, name string) {
	switch id := rule.Get(name); {
	case id.Absent():
		if overUSB(pass) && pass.Sound(rule) {
			pass.Reportf(rule.Brace(), "%s has no %q, so it cannot match a device", rule.Path(), name).Hintf("add %q: %s", name, wantUSBID).ForWantOf(rule, name)
		}
	case id.Is(jsontree.Number):
		draft := pass.Reportf(id, "%s must be a hex string, but is %s", id.Path(), shape.Describe(id)).Hintf("write %s", wantUSBID)
		if meant := readings(rule, id); len(meant) == 1 {
			draft.Hintf("write %q", meant[0]).Fix(id.SetString(meant[0]))
		} else if len(meant) == 2 {
			draft.Hintf("write %q if %s is decimal, or %q if it is hex already", meant[0], id.Raw(), meant[1])
		}
	case id.Is(jsontree.String) && !hexID.Matches(id.Str()):
		pass.Reportf(id, "%s %s is not a 16-bit hex number, so it cannot match a device", id.Path(), id.Show()).Hintf("write %s", wantUSBID)
	}
}

// commonVendors are USB vendor ids that lighting hardware often has.
var commonVendors = []int64{0x0403, 0x046D, 0x0483, 0x04D8, 0x067B, 0x0B05, 0x1038, 0x10C4, 0x1209, 0x1532, 0x16C0,
	0x1A86, 0x1B1C, 0x1E71, 0x2341, 0x239A, 0x2E8A, 0x303A}

// readings returns what a numeric id can mean: its value, and its digits taken as hex. A five-digit
// neighbour or a well-known vendor settles which the author had in mind.
func readings(rule, id *jsontree.Node) []string {
	value, whole := id.Int()
	if !whole || value < 0 || value > 0xFFFF {
		return nil
	}
	decimal, asHex := fmt.Sprintf("0x%04X", value), fmt.Sprintf("0x%04d", value)
	vid, _ := rule.Get("vid").Int()
	pid, _ := rule.Get("pid").Int()
	vidAsHex, _ := strconv.ParseInt(strconv.FormatInt(vid, 10), 16, 64)
	switch {
	case decimal == asHex, max(vid, pid) > 9999, slices.Contains(commonVendors, vid):
		return []string{decimal}
	case slices.Contains(commonVendors, vidAsHex):
		return []string{asHex}
	}
	return []string{decimal, asHex}
}

var usbIDPrefix = &lint.Rule{
	ID:       "skydimo/USB_ID_PREFIX",
	Severity: lint.Warning,
	Summary:  "a vid or pid lacks \"0x\"",
	Why:      "Every documented and published id has the prefix. Without it, Core may read the digits as decimal or refuse them.",
	Check: func(pass *lint.Pass) {
		for _, rule := range matchRules(pass.Manifest) {
			for _, id := range []*jsontree.Node{rule.Get("vid"), rule.Get("pid")} {
				if value, ok := parseID(id); ok && !strings.HasPrefix(strings.ToLower(id.Str()), "0x") {
					right := fmt.Sprintf("0x%04X", value)
					pass.Reportf(id, `%s %s lacks "0x", so Core may not read it as hex`, id.Path(), id.Show()).Hintf("write %q", right).Fix(id.SetString(right))
				}
			}
		}
	},
}

var matchNumberInvalid = &lint.Rule{
	ID:       "skydimo/MATCH_NUMBER_INVALID",
	Severity: lint.Error,
	Summary:  "baud_rate, timeout_ms or interface_number is out of range",
	Why:      "A baud rate is above 0, a timeout is not negative, and an interface number is one byte.",
}

var matchRuleDuplicate = &lint.Rule{
	ID:       "skydimo/MATCH_RULE_DUPLICATE",
	Severity: lint.Warning,
	Summary:  "two match rules are the same",
	Why:      "The second adds nothing. It is usually a copy whose product id was never changed.",
	Check: func(pass *lint.Pass) {
		seen := map[string]*jsontree.Node{}
		for _, rule := range matchRules(pass.Manifest) {
			vid, hasVID := parseID(rule.Get("vid"))
			pid, hasPID := parseID(rule.Get("pid"))
			ids := fmt.Sprintf("%04X:%04X", vid, pid)
			key := ids + rule.Get("interface_number").Canonical()
			if first := seen[key]; first != nil && hasVID && hasPID {
				pass.Reportf(rule, "%s repeats %s (%s), so it adds no device", rule.Path(), first.Path(), ids).
					Hintf("remove it, or correct its ids").See(first, "first given here")
			} else if hasVID && hasPID {
				seen[key] = rule
			}
		}
	},
}

var baudRateUnused = &lint.Rule{
	ID:       "skydimo/BAUD_RATE_UNUSED",
	Severity: lint.Warning,
	Summary:  "baud_rate is set, but the protocol is not serial",
	Why:      "Only a serial port has a baud rate, so the protocol may be wrong.",
	Check: func(pass *lint.Pass) {
		if rate := pass.Manifest.Get("match", "baud_rate"); pass.Sound(rate) && pass.Sound(pass.Manifest.Get("match", "protocol")) && protocolOf(pass) != "serial" {
			pass.Reportf(rate.KeyPlace(), "baud_rate %s has no effect with protocol %q", rate.Show(), protocolOf(pass)).Hintf(`remove it, or set protocol to "serial"`)
		}
	},
}

var serialInterfaceNumber = &lint.Rule{
	ID:       "skydimo/SERIAL_INTERFACE_NUMBER",
	Severity: lint.Notice,
	Summary:  "a serial rule has an interface_number",
	Why:      "Skydimo has not verified this in production and does not recommend it. It needs Core 3.0.1. For HID it is the recommended way.",
	Check: func(pass *lint.Pass) {
		for _, rule := range matchRules(pass.Manifest) {
			if number := rule.Get("interface_number"); pass.Sound(number) && protocolOf(pass) == "serial" {
				pass.Reportf(number.KeyPlace(), "matching a serial port by interface_number %s is unverified, and needs Core 3.0.1", number.Show()).
					Hintf("tell the ports apart in on_validate instead")
			}
		}
	},
}
