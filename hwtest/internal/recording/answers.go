package recording

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A poll is a request that may come any number of times, and the answers that the device gives it as time passes.
type poll struct {
	current cue
	// since is when the current answer took over, or when the latest command came.
	since time.Time
	ahead []cue
}

// findPolls starts each poll at its first answer. A short test may have seen none, so another test's serves.
func (p *Player) findPolls() {
	known := map[string]*poll{}
	for _, cues := range p.all {
		for _, c := range cues {
			if c.Kind != Poll {
				continue
			}
			if state := known[c.Text]; state == nil {
				known[c.Text] = &poll{current: c, since: time.Now()}
				p.polls = append(p.polls, known[c.Text])
			} else if state.current.answers == nil {
				state.current = c
			}
		}
	}
}

func (p *Player) pollOf(c cue) *poll {
	return p.polls[slices.IndexFunc(p.polls, func(state *poll) bool { return state.current.Text == c.Text })]
}

func (s *poll) queue(c cue) { s.ahead = append(s.ahead, c) }

// catchUp skips to the last answer before a command, however few polls there were.
func (s *poll) catchUp() {
	if s.since = time.Now(); len(s.ahead) > 0 {
		s.current, s.ahead = s.ahead[len(s.ahead)-1], nil
	}
}

// take moves on to an answer whose time has come. It goes one at a time, so that a slow
// machine misses no state, unless the driver polls so much less often that it would never get through.
func (s *poll) take() []cue {
	due, at := 0, s.since
	for due < len(s.ahead) && time.Since(at) >= s.ahead[due].After {
		due, at = due+1, at.Add(s.ahead[due].After)
	}
	if due > 3 {
		for _, c := range s.ahead[:due/2] {
			s.current, s.since = c, s.since.Add(c.After)
		}
		s.ahead = s.ahead[due/2:]
	} else if due > 0 {
		s.current, s.since, s.ahead = s.ahead[0], time.Now(), s.ahead[1:]
	}
	return s.current.answers
}

// pollAt says whether a stream starts with a poll of the recording or of the plan.
func (p *Player) pollAt(data []byte) (size int, best plan.Fit) {
	keep := func(n int, fit plan.Fit) {
		if len(data) > 0 && (fit > best || fit == plan.Whole && n > size) && (n > 0 || fit != plan.Whole) {
			size, best = n, fit
		}
	}
	for _, state := range p.polls {
		keep(state.current.data.prefix(data))
	}
	for _, pattern := range p.background {
		keep(pattern.Prefix(data))
	}
	return size, best
}

func (p *Player) startsRecordedPoll(data []byte) bool {
	return slices.ContainsFunc(p.polls, func(state *poll) bool { return state.current.data.agreement(data) == len(data) })
}

// answer takes a poll out of the pending bytes.
func (p *Player) answer(at, size int) {
	request := slices.Clone(p.pending[at : at+size])
	p.pending = slices.Delete(p.pending, at, at+size)
	p.answerReport(Channel{}, request)
}

// answerReport answers a whole request, and reports whether it is a poll. One that the plan allows but
// the recording lacks, such as one with a counter, gets the answer of its nearest kin.
func (p *Player) answerReport(channel Channel, request []byte) bool {
	state := slices.IndexFunc(p.polls, func(s *poll) bool { return s.current.Channel == channel && s.current.data.is(request) })
	allows := func(pattern *plan.Pattern, data []byte) bool {
		_, fit := pattern.Prefix(data)
		return fit == plan.Whole
	}
	family := slices.IndexFunc(p.background, func(pattern *plan.Pattern) bool { return allows(pattern, request) })
	if state < 0 && family >= 0 {
		best := -1
		for i, s := range p.polls {
			if kin := s.current.data.Bytes(); allows(p.background[family], kin) && likeness(kin, request) >= best {
				state, best = i, likeness(kin, request)
				keepFirst(&p.guessed, request)
			}
		}
	}
	if state >= 0 {
		p.play(p.polls[state].take(), &p.port.answers)
	}
	return state >= 0 || family >= 0
}

type featureKey struct {
	Channel
	id Symbol
}

// A featureQueue holds the values of one feature report. The last stays, since reading is free to repeat.
type featureQueue struct {
	last  *cue
	ahead []cue
}

func (q *featureQueue) catchUp() {
	if n := len(q.ahead); n > 0 {
		q.last, q.ahead = &q.ahead[n-1], nil
	}
}

func (p *Player) queueFeature(c cue) {
	if len(c.data) == 0 {
		return
	}
	key := featureKey{c.Channel, c.data[0]}
	if p.features[key] == nil {
		p.features[key] = &featureQueue{}
	}
	p.features[key].ahead = append(p.features[key].ahead, c)
}

func (p *Player) getFeature(channel Channel, id byte) ([]byte, error) {
	var c *cue
	if q := p.features[featureKey{channel, Symbol(id)}]; q != nil {
		if len(q.ahead) > 0 {
			q.last, q.ahead = &q.ahead[0], q.ahead[1:]
		}
		c = q.last
	}
	for _, cues := range p.all {
		for i := 0; c == nil && i < len(cues); i++ {
			if other := &cues[i]; other.Kind == Received && other.Channel == channel && other.data.agreement([]byte{id}) == 1 {
				c = other
			}
		}
	}
	if c == nil && !p.lenient {
		p.lenient = true
		p.differ(&Difference{Line: p.script.Line, Message: fmt.Sprintf("the driver asked for feature report %02X, which it never did in the recording", id)})
	}
	if c == nil || c.Refused {
		return nil, errors.New("the device has no such feature report")
	}
	return c.data.Bytes(), nil
}
