package recording

import (
	"fmt"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Difference is the first place at which a driver departs from its recording.
type Difference struct {
	Message string
	// Line is in the recording.
	Line     int
	Expected Data
	Actual   []byte
	// Agreed counts the bytes that are the same in both.
	Agreed int
	// Repeats is set if the recording has the bytes at fault several times, as it would a poll.
	Repeats bool
	// Step is the one after which the recording has the expected bytes.
	Step Marker
}

// A Marker is a script's Count-th step with some label. The zero value is the driver's start.
type Marker struct {
	Label string
	Count int
}

func (d *Difference) Error() string { return d.Message }

// depart reports the first difference. From then on the player is lenient, so that the teardown can run.
func (p *Player) depart(c *cue, channel Channel, actual []byte) {
	p.lenient = true
	p.differ(p.difference(c, channel, actual))
}

func (p *Player) difference(c *cue, channel Channel, actual []byte) *Difference {
	d := &Difference{Message: "the driver sent more than it did in the recording", Line: p.script.Line, Actual: slices.Clone(actual)}
	if n := len(p.script.Events); n > 0 {
		d.Line = p.script.Events[n-1].Line
	}
	if c != nil {
		d.Line, d.Expected, d.Agreed = c.Line, c.data, c.data.agreement(actual)
		_, fit := c.data.prefix(actual)
		switch d.Message = "the driver sent other bytes than it did in the recording"; {
		case len(actual) == 0:
			d.Message = "the driver did not send bytes that it sent in the recording"
		case c.Channel != channel:
			d.Message = fmt.Sprintf("the driver sent %s where the recording has %s", channel, c.Channel)
		case fit == plan.SoFar && d.Agreed == len(actual):
			d.Message = "the driver sent only the start of what it sent in the recording"
		}
	}
	actualCount, expectedCount := 0, 0
	steps := map[string]int{}
	for _, other := range p.own {
		if other.Kind == Step && other.Line < d.Line {
			steps[other.Text]++
			d.Step = Marker{other.Text, steps[other.Text]}
		}
		if other.Kind == Sent && other.data.is(actual) {
			actualCount++
		}
		if other.Kind == Sent && c != nil && other.Text == c.Text {
			expectedCount++
		}
	}
	d.Repeats = max(actualCount, expectedCount) >= 2
	return d
}

func (c Channel) String() string {
	switch {
	case c.Sibling != 0:
		return fmt.Sprintf("a feature report to interface %d", c.Sibling-1)
	case c.Feature:
		return "a feature report"
	}
	return "an output report"
}

// Unfinished returns bytes that the driver began and that are no whole line or poll, or nil.
func (p *Player) Unfinished() *Difference {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.lenient || len(p.pending) == 0 {
		return nil
	}
	return p.difference(p.expected(), Channel{}, p.pending)
}

// Finish returns what the driver, which must be gone, left undone, or nil.
func (p *Player) Finish() *Difference {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch c := p.expected(); {
	case p.lenient:
	case c != nil:
		return p.difference(c, c.Channel, p.pending)
	case len(p.pending) > 0 && !p.startsRecordedPoll(p.pending):
		return p.difference(nil, Channel{}, p.pending)
	case p.baud != 0 && p.script.Baud != 0 && p.baud != p.script.Baud:
		return &Difference{Line: p.script.Line, Message: fmt.Sprintf("the port ran at %d baud, but at %d in the recording, so the device would not understand it", p.baud, p.script.Baud)}
	}
	return nil
}

// Gaps returns the first request that the recording had no answer to, and the first poll that got another's answer. Either may be nil.
func (p *Player) Gaps() (unanswered, guessed []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.unanswered, p.guessed
}

func keepFirst(first *[]byte, data []byte) {
	if *first == nil {
		*first = slices.Clone(data)
	}
}

// DroppedPoll returns the line of a poll that the plan's background no longer has, or 0.
func (p *Player) DroppedPoll() int {
	for _, c := range p.own {
		if c.Kind == Poll && !c.data.wild() && !strings.Contains(c.Text, "${") && pollLength(p.background, c.data.Bytes()) == 0 {
			return c.Line
		}
	}
	return 0
}
