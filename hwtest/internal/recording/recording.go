// Package recording turns a device's traffic into a text file, and plays such a file in the device's place.
package recording

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// Version is the newest format that this package reads, and the one that it writes.
const Version = 1

// MaxSize bounds a file.
const MaxSize = 32 << 20

// A Recording is one device, and what it exchanged with the driver in each test.
type Recording struct {
	Comments []string
	Device   Identity
	Scripts  []*Script
	// Trailer holds the comments at the end.
	Trailer []string
}

// An Identity is what the device told the operating system. Its strings are written as an Event's Text is.
type Identity struct {
	Protocol                      string
	VID, PID, Interface           int
	Siblings                      []int
	Serial, Manufacturer, Product string
	// Named is set for a device that was named outright, although its ids are not those that the package asks for.
	Named bool
}

// A Script is the traffic of one start of the driver.
type Script struct {
	Comments []string
	// Test is a test's name, or empty for the built-in checks.
	Test string
	// Baud is the last speed of a serial port, or 0.
	Baud   int
	Events []Event
	Line   int
}

// A Kind is an event's first word.
type Kind string

// The kinds. An Answer belongs to the Poll before it.
const (
	Sent     Kind = "sent"
	Received Kind = "received"
	Poll     Kind = "poll"
	Answer   Kind = "answer"
	Opened   Kind = "open"
	Step     Kind = "step"
)

// A Channel is the way that data takes.
type Channel struct {
	Feature bool
	// Sibling is 1 more than the number of another HID interface, or 0 for the device's own.
	Sibling int
}

// An Event is one line of a script.
type Event struct {
	Comments []string
	Kind     Kind
	Channel
	// After is a delay from the event before.
	After time.Duration
	// Text is the data as it is written, or a Step's label.
	Text string
	// HungUp replaces the data of a TCP device. Refused follows the id of a feature report that the device lacks.
	HungUp, Refused bool
	Line            int

	raw []byte // set only while recording
}

// Script returns a test's script, or nil.
func (r *Recording) Script(test string) *Script {
	if i := slices.IndexFunc(r.Scripts, func(s *Script) bool { return s.Test == test }); i >= 0 {
		return r.Scripts[i]
	}
	return nil
}

const preamble = `# Written by "driverlint hwtest --record". Where a byte that the driver sends varies, write ?? in its place.`

// String returns the file's text.
func (r *Recording) String() string {
	var out strings.Builder
	line := func(indent string, comments []string, words ...string) {
		for _, comment := range comments {
			out.WriteString(indent + comment + "\n")
		}
		out.WriteString(indent + strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ") + "\n")
	}
	line("", nil, "driverlint recording", strconv.Itoa(Version))
	line("", nil, preamble)
	out.WriteString("\n")
	line("", r.Comments, "device", r.Device.Protocol)
	for _, field := range r.Device.fields() {
		line("  ", nil, field)
	}
	for _, script := range r.Scripts {
		if out.WriteString("\n"); script.Test == "" {
			line("", script.Comments, "checks")
		} else {
			line("", script.Comments, "test", strconv.Quote(script.Test))
		}
		if script.Baud != 0 {
			line("  ", nil, "baud", strconv.Itoa(script.Baud))
		}
		for _, e := range script.Events {
			line("  ", e.Comments, e.words()...)
		}
	}
	for _, comment := range r.Trailer {
		line("", nil, comment)
	}
	return out.String()
}

func (i Identity) fields() (fields []string) {
	add := func(present bool, format string, args ...any) {
		if present {
			fields = append(fields, fmt.Sprintf(format, args...))
		}
	}
	add(i.VID != plan.Any, "vid 0x%04X", i.VID)
	add(i.PID != plan.Any, "pid 0x%04X", i.PID)
	add(i.Interface != plan.Any, "interface %d", i.Interface)
	add(i.Siblings != nil, "siblings %s", strings.Trim(fmt.Sprint(i.Siblings), "[]"))
	add(i.Serial != "", "serial %s", i.Serial)
	add(i.Manufacturer != "", "manufacturer %s", i.Manufacturer)
	add(i.Product != "", "product %s", i.Product)
	add(i.Named, "chosen with --port")
	return fields
}

func (e Event) words() []string {
	words := []string{string(e.Kind)}
	add := func(present bool, more ...string) {
		if present {
			words = append(words, more...)
		}
	}
	add(e.Feature, "feature")
	add(e.Sibling != 0, "on", strconv.Itoa(e.Sibling-1))
	add(e.After != 0, "after", e.After.String())
	add(e.HungUp, "hangup")
	add(e.Refused, "refused")
	return append(words, e.Text)
}
