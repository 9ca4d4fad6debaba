package bench

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/yamltree"
)

// invalid stands for the rule in Schema: any fault in a bench file is an error.
const invalid = "bench"

func field(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Shape: s}
}

func matching(pattern, fault, want string) shape.Shape {
	return shape.Text(shape.Limit{Rule: invalid, Pattern: shape.Match(pattern), Fault: fault}).Like(want)
}

// YAML takes 0102 for a number; such fields are read as they are written.
var scalar = shape.Of(jsontree.String | jsontree.Number)

// Schema is a bench file's structure.
var Schema = shape.Shape{Kinds: jsontree.Object, Title: "the bench file", TypeRule: invalid, UnknownRule: invalid, Fields: []shape.Field{
	{Name: "version", Doc: "the version of this format", Missing: invalid, Shape: shape.Whole(shape.Limit{
		Rule: invalid, Range: &shape.Bounds{Min: 1, Max: 1}, Fault: "is not one that this driverlint reads", Hint: "write 1, or upgrade driverlint"}).Like("1")},
	{Name: "devices", Doc: "the only devices that hwtest may use, by name", Missing: invalid, Shape: shape.MapOf(shape.Object(
		field("serial", "the USB serial number", scalar),
		field("usb", "the USB position", matching(`^[0-9]+-[0-9]+(\.[0-9]+)*$`, "is not a USB position", `a bus and ports such as 1-2.4, as "driverlint devices" shows them`)),
		field("path", "the port, for a device that has neither", matching(`^(/.|\\\\.|[Cc][Oo][Mm][0-9]+$)`, "is not a port's full name", "a port such as /dev/ttyAMA0 or COM3")),
		field("host", "a TCP device's address", matching(`^([A-Za-z0-9._-]+|[0-9A-Fa-f.]*:[0-9A-Fa-f.]*:[0-9A-Fa-f:.]*(%.+)?)$`, "is not a host", "a name or an IP address, with the port under port")),
		field("port", "a TCP device's port", shape.Whole(shape.Limit{Rule: invalid, Range: &shape.Bounds{Min: 1, Max: 65535}, Fault: "is not a TCP port"}).Like("1 to 65535; a serial port goes under path")),
		field("vid", "the USB vendor id, in hex", scalar),
		field("pid", "the USB product id, in hex", scalar),
		field("packages", "the only packages that use it, by id or folder name", shape.ArrayOf(scalar)),
		field("labels", "the labels of its runner; the default is self-hosted and the device's name", shape.ArrayOf(scalar)),
	).Like("a mapping such as {serial: A10K3F2}")).Like("a mapping of names to devices, or {} for none")},
}}

var deviceName = shape.Match(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

type parser struct{ faults []error }

func (p *parser) fault(at text.Place, format string, args ...any) {
	line, column := at.File.Position(at.Span.Start)
	p.faults = append(p.faults, fmt.Errorf("%s:%d:%d: %s", at.Name, line, column, fmt.Sprintf(format, args...)))
}

// parse reads a bench file. Each error starts with its position.
func parse(source *text.File) (*File, error) {
	p, file := &parser{}, &File{Name: source.Name}
	root, syntax := yamltree.Parse(source)
	switch {
	case syntax != nil:
		p.fault(syntax.Place, "%s", syntax.Message)
	case !root.Is(jsontree.Object):
		p.fault(root.Place(), `the bench file must be a mapping; start it with "version: 1"`)
	default:
		for _, issue := range Schema.Check(root, nil).Issues {
			if p.fault(issue.Place, "%s; %s", issue.Message, issue.Hint); issue.Place.Pointer == "/version" {
				return nil, p.faults[len(p.faults)-1] // the other faults may be a newer format's settings
			}
		}
	}
	if p.faults != nil {
		return nil, errors.Join(p.faults...)
	}
	seen := map[[7]any]string{}
	for _, n := range root.Get("devices").Members() {
		before := len(p.faults)
		d := p.device(n)
		identity := [7]any{d.Serial, d.USB, d.Path, d.Host, d.Port, d.VID, d.PID}
		if other := seen[identity]; other != "" && len(p.faults) == before {
			p.fault(n.KeyPlace(), "%q and %q are the same device; remove one, or tell them apart with usb", other, d.Name)
		}
		seen[identity], file.Devices = d.Name, append(file.Devices, d)
	}
	return file, errors.Join(p.faults...)
}

func (p *parser) device(n *jsontree.Node) *Device {
	at := n.KeyPlace()
	line, _ := at.File.Position(at.Span.Start)
	d := &Device{
		Name: n.Key, At: fmt.Sprintf("%s:%d", at.Name, line),
		Serial: plan.Written(n.Get("serial")), USB: n.Get("usb").Str(), Path: n.Get("path").Str(), Host: plainHost(n.Get("host").Str()),
		VID: p.id(n.Get("vid")), PID: p.id(n.Get("pid")), Labels: p.words(n.Get("labels")), Packages: p.words(n.Get("packages")),
	}
	if port, given := n.Get("port").Int(); given {
		d.Port = fmt.Sprint(port)
	}
	if d.Labels == nil {
		d.Labels = []string{"self-hosted", d.Name}
	}
	onUSB, onTCP := d.Serial != "" || d.USB != "", d.Host != "" || d.Port != ""
	switch {
	case !deviceName.Matches(d.Name):
		p.fault(at, "%q cannot name a device, since the name may become a runner's label; use up to 64 letters, digits, dots, dashes and underscores", d.Name)
	case !onUSB && !onTCP && d.Path == "":
		p.fault(at, `%q does not say which device it is, and ids alone fit every device of a kind; add serial or usb from "driverlint devices", or path, or host and port`, d.Name)
	case onUSB && d.Path != "", onTCP && (onUSB || d.Path != "" || d.VID != plan.Any || d.PID != plan.Any):
		p.fault(at, "%q mixes ways to name a device; keep serial and usb, or path, or host and port alone", d.Name)
	case onTCP && (d.Host == "" || d.Port == ""):
		p.fault(at, "%q is only half an address; give both host and port", d.Name)
	}
	return d
}

func (p *parser) id(n *jsontree.Node) int {
	if n.Absent() {
		return plan.Any
	}
	id, err := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(plan.Written(n)), "0x"), 16, 16)
	if err != nil {
		p.fault(n.Place(), "%s %q is not a USB id; write up to four hex digits, such as 0x1A86", n.Key, plan.Written(n))
	}
	return int(id)
}

// words refuses an empty list, which one reader takes for "none" and another for "any".
func (p *parser) words(n *jsontree.Node) (words []string) {
	if n != nil && len(n.Items()) == 0 {
		p.fault(n.KeyPlace(), "%s is empty; add to it, or remove it", n.Key)
	}
	for _, item := range n.Items() {
		word := plan.Written(item)
		if strings.TrimSpace(word) == "" || strings.ContainsAny(word, ",*") {
			p.fault(item.Place(), "%q in %s is not one whole name; write each in full, as an item of its own", word, n.Key)
		}
		words = append(words, word)
	}
	return words
}
