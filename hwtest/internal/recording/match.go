package recording

import (
	"bytes"
	"cmp"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// report takes a HID report, which is compared as a whole.
func (p *Player) report(channel Channel, data []byte) {
	fits := func(c *cue) bool { return c != nil && c.Channel == channel && c.data.is(data) }
	switch c := p.expected(); {
	case fits(c):
		p.advance()
	case p.answerReport(channel, data):
	case !p.lenient:
		p.depart(c, channel, data)
	case p.seek(fits):
		p.advance()
	default:
		keepFirst(&p.unanswered, data)
	}
}

// write takes bytes of a stream, in which the ends of writes mean nothing.
func (p *Player) write(data []byte) {
	p.pending = append(p.pending, data...)
	for len(p.pending) > 0 {
		c, agreed, fit := p.expected(), 0, plan.Not
		if c != nil {
			agreed, fit = c.data.prefix(p.pending)
		}
		size, pollFit := p.pollAt(p.pending)
		switch {
		case fit == plan.Whole && (pollFit != plan.Whole || size <= agreed):
			p.pending = p.pending[agreed:]
			p.advance()
		case pollFit == plan.Whole && (fit != plan.SoFar || len(p.pending) == size):
			p.answer(0, size)
		case fit == plan.SoFar || pollFit == plan.SoFar:
			return
		default:
			if wait := p.recover(c, agreed, len(data)); wait {
				return
			}
		}
	}
}

// recover deals with bytes that start neither the next line nor a poll. It reports whether more must come first.
func (p *Player) recover(c *cue, agreed, latest int) (wait bool) {
	for at := agreed; at > max(0, agreed-longestOverlap); at-- { // a poll may come between the writes of one line
		size, fit := p.pollAt(p.pending[at:])
		if fit == plan.Whole {
			p.answer(at, size)
			return false
		}
		wait = wait || fit == plan.SoFar
	}
	if !p.lenient {
		if !wait {
			p.depart(c, Channel{}, p.pending)
		}
		return wait
	}
	if p.seek(func(other *cue) bool {
		n, fit := other.data.prefix(p.pending)
		wait, agreed = wait || fit == plan.SoFar, n
		return fit == plan.Whole && n > 0
	}) {
		p.pending = p.pending[agreed:]
		p.advance()
		return false
	}
	if wait {
		return true
	}
	unknown := len(p.pending) - latest // the latest write may start something that is known
	if unknown <= 0 {
		unknown = cmp.Or(bytes.IndexAny(p.pending, "\r\n")+1, len(p.pending))
	}
	keepFirst(&p.unanswered, p.pending[:unknown])
	p.pending = p.pending[unknown:]
	return false
}

// longestOverlap is how much of a poll's start may look like the line that it interrupts.
const longestOverlap = 8

// seek moves to the nearest write that fits: later in this script, or else anywhere.
func (p *Player) seek(fits func(*cue) bool) bool {
	for round, cues := range append([][]cue{p.cues}, p.all...) {
		from := 0
		if round == 0 {
			from = p.next
		}
		for i := from; i < len(cues); i++ {
			if cues[i].Kind == Sent && fits(&cues[i]) {
				p.cues, p.next = cues, i
				return true
			}
		}
	}
	return false
}
