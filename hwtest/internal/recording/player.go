package recording

import (
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A cue is an event that is ready to play.
type cue struct {
	Event
	data    Data
	answers []cue
}

// A Player stands in for the device during one start of the driver. It is safe for concurrent use.
type Player struct {
	device     device.Info
	background []*plan.Pattern
	differ     func(*Difference)
	script     *Script
	// own are the cues of that script, and all those of every script.
	own []cue
	all [][]cue

	// stream is a message that the device sends by itself at the pace of its After, or nil.
	stream *cue

	mu sync.Mutex
	// cues are being played. next is the first that the driver has yet to bring about.
	cues []cue
	next int
	// synced is the cue after the last Step that was waited for.
	synced int
	// lenient answers whatever the recording has an answer to, in any order, and ignores the rest.
	lenient bool
	// pending is what the driver has sent that is not yet a whole line of the script.
	pending  []byte
	port     *port
	greeting []cue
	baud     int
	polls    []*poll
	features map[featureKey]*featureQueue
	// unanswered is the first thing that a lenient player ignored, and guessed the first poll that got the answer of another.
	unanswered, guessed []byte
}

// A Replay says how to play a recording.
type Replay struct {
	*Recording
	Info       device.Info
	Background []*plan.Pattern
	Values     Values
}

// Strict plays a script, and tells differ once if the driver departs from it.
func (r Replay) Strict(script *Script, differ func(*Difference)) *Player {
	p := &Player{device: r.Info, background: r.Background, differ: differ, script: script, features: map[featureKey]*featureQueue{}}
	p.own = r.cues(script)
	p.cues, p.all = p.own, [][]cue{p.own}
	for _, other := range r.Scripts {
		if other != script {
			p.all = append(p.all, r.cues(other))
		}
	}
	p.findPolls()
	p.stream = findStream(p.all)
	return p
}

// Lenient plays a device that a driver may ask anything of, as one that meets a fault will.
func (r Replay) Lenient(script *Script) *Player {
	p := r.Strict(script, nil)
	p.lenient = true
	return p
}

func (r Replay) cues(script *Script) (cues []cue) {
	polled := false
	for _, e := range script.Events {
		c := cue{Event: e}
		if e.Kind != Step {
			c.data, _, _ = compile(e.Text, r.Values) // Parse has vouched for it
		}
		if e.Kind == Answer || polled && e.Kind == Received {
			cues[len(cues)-1].answers = append(cues[len(cues)-1].answers, c)
			continue
		}
		// The plan may have learnt of a poll since the recording was made.
		polled = e.Kind == Sent && !c.data.wild() && slices.ContainsFunc(r.Background, func(pattern *plan.Pattern) bool {
			n, fit := pattern.Prefix(c.data.Bytes())
			return fit == plan.Whole && (n == len(c.data) || r.Info.Protocol == plan.HID)
		})
		if polled {
			c.Kind = Poll
		}
		cues = append(cues, c)
	}
	return cues
}

// expected returns what the driver is to send next, or nil. A driver may reopen the device less often than it did.
func (p *Player) expected() *cue {
	for i := p.next; i < len(p.cues); i++ {
		if p.cues[i].Kind == Sent {
			return &p.cues[i]
		}
	}
	return nil
}

// advance takes the expected write as done.
func (p *Player) advance() {
	for p.cues[p.next].Kind != Sent {
		if c := p.cues[p.next]; c.Kind == Poll {
			p.pollOf(c).queue(c)
		}
		p.next++
	}
	p.next++
	for _, state := range p.polls {
		state.catchUp()
	}
	for _, queue := range p.features {
		queue.catchUp()
	}
	p.release()
}

// release plays what the device does before it next needs the driver, and returns what it sends.
func (p *Player) release() (replies []cue) {
	for ; p.next < len(p.cues) && p.cues[p.next].Kind != Sent && p.cues[p.next].Kind != Opened; p.next++ {
		if c := p.cues[p.next]; c.Kind == Received {
			replies = append(replies, c)
		} else if c.Kind == Poll {
			p.pollOf(c).queue(c)
		}
	}
	p.port.stopRepeating()
	p.play(replies, &p.port.unasked)
	p.port.repeat = p.continuation(replies)
	return replies
}

// patience is how long a driver may take to send what it had sent, in the recording, before a step.
const patience = time.Second

// Sync waits until the driver and the device have done what they did before a step in the recording. A driver's
// late writes then keep their order, though a replay is quicker than the bench. A step that is new is no fault.
func (p *Player) Sync(label string, cancel <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	at := slices.IndexFunc(p.own[p.synced:], func(c cue) bool { return c.Kind == Step && c.Text == label })
	if at < 0 {
		return
	}
	p.synced += at + 1
	for deadline, progress := time.Now().Add(patience), p.next; !p.lenient; {
		playing := p.port != nil && p.port.playsBefore(p.own[p.synced-1].Line)
		if playing || progress != p.next {
			deadline, progress = time.Now().Add(patience), p.next
		}
		if !playing && !slices.ContainsFunc(p.own[min(p.next, p.synced):p.synced], func(c cue) bool { return c.Kind == Sent }) {
			return
		}
		if time.Now().After(deadline) {
			p.synced = len(p.own) // the comparison will say what is missing
			return
		}
		p.mu.Unlock()
		select {
		case <-cancel:
			p.mu.Lock()
			return
		case <-time.After(time.Millisecond):
			p.mu.Lock()
		}
	}
}
