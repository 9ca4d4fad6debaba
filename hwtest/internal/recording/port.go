package recording

import (
	"cmp"
	"io"
	"io/fs"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A port is one connection to a Player, whose lock guards it.
type port struct {
	player  *Player
	sibling int
	// Answers to polls do not wait behind a reply that takes long.
	unasked, answers outbox
	// repeat is sent again and again once unasked is empty.
	repeat  *cue
	closed  bool
	changed *sync.Cond
}

// An outbox holds what the device is about to send, in order.
type outbox []delivery

type delivery struct {
	cue
	due time.Time
}

// Open stands in for the device.
func (p *Player) Open(info device.Info, settings *plan.Device) (device.Port, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	opened := &port{player: p, sibling: siblingOf(info, p.device), changed: sync.NewCond(&p.mu)}
	if opened.sibling != 0 {
		return opened, nil
	}
	if info.Protocol == plan.Serial {
		p.baud = cmp.Or(settings.Baud, device.DefaultBaud)
	}
	first := p.port == nil
	if p.port = opened; !first && p.next < len(p.cues) && p.cues[p.next].Kind == Opened {
		first, p.next = true, p.next+1
	}
	if first {
		p.greeting = p.release()
	} else if info.Protocol == plan.TCP {
		p.play(p.greeting, &opened.unasked)
	}
	return opened, nil
}

// Restart makes a lenient player a device that has just been plugged in.
func (p *Player) Restart() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cues, p.next, p.pending, p.port, p.polls = p.own, 0, nil, nil, nil
	p.findPolls()
}

// play has the device send these, each after its delay.
func (p *Player) play(cues []cue, box *outbox) {
	due := time.Now()
	for _, c := range cues {
		if c.Feature {
			p.queueFeature(c)
			continue
		}
		due = due.Add(c.After)
		*box = append(*box, delivery{c, due})
	}
	p.port.changed.Broadcast()
}

func (c *port) playsBefore(line int) bool {
	return !c.closed && len(c.unasked) > 0 && c.unasked[0].Line < line
}

func (c *port) Read() ([]byte, error) {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	for !c.closed {
		if len(c.unasked) == 0 && c.repeat != nil {
			c.unasked = outbox{{*c.repeat, time.Now().Add(c.repeat.After)}}
		}
		box := &c.unasked
		if len(c.unasked) == 0 || len(c.answers) > 0 && c.answers[0].due.Before(c.unasked[0].due) {
			box = &c.answers
		}
		wait := time.Hour
		if len(*box) > 0 {
			wait = time.Until((*box)[0].due)
		}
		if wait <= 0 {
			return c.deliver(box)
		}
		timer := time.AfterFunc(wait, c.wake)
		c.changed.Wait()
		timer.Stop()
	}
	return nil, fs.ErrClosed
}

func (c *port) wake() {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	c.changed.Broadcast()
}

// deliver gives the first report, or all of a stream that came with no delay between, however it is cut into lines.
func (c *port) deliver(box *outbox) (data []byte, err error) {
	first := (*box)[0]
	if first.HungUp {
		c.closed = true
		return nil, io.EOF
	}
	for len(*box) > 0 && !(*box)[0].HungUp && (*box)[0].due.Equal(first.due) && (data == nil || c.player.device.Protocol != plan.HID) {
		data, *box = append(data, (*box)[0].data.Bytes()...), (*box)[1:]
	}
	return data, nil
}

func (c *port) Write(data []byte) error {
	p := c.player
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.port = c; p.device.Protocol == plan.HID { // the reply goes to the connection that asked
		p.report(Channel{}, data)
	} else {
		p.write(data)
	}
	return nil
}

// OutputEnded hangs up after what is still to come, as a server does.
func (c *port) OutputEnded() {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	c.stopRepeating()
	due := time.Now()
	for _, d := range slices.Concat(c.unasked, c.answers) {
		if !d.due.Before(due) {
			due = d.due.Add(time.Nanosecond)
		}
	}
	c.unasked = append(c.unasked, delivery{cue{Event: Event{HungUp: true, Line: math.MaxInt}}, due})
	c.changed.Broadcast()
}

func (c *port) SetBaud(baud int) error {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	c.player.baud = baud
	return nil
}

func (c *port) SetFeature(report []byte) error {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	c.player.report(Channel{true, c.sibling}, report)
	return nil
}

func (c *port) GetFeature(id byte, size int) ([]byte, error) {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	report, err := c.player.getFeature(Channel{true, c.sibling}, id)
	return slices.Clip(report[:min(size, len(report))]), err
}

func (c *port) Close() error {
	c.player.mu.Lock()
	defer c.player.mu.Unlock()
	c.closed = true
	c.changed.Broadcast()
	return nil
}
