package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

const frameTime = time.Second / 60

// A tally is what some ticks sent. A tick that sends nothing is no frame.
type tally struct{ frames, bytes int }

// dimTick gives dim colours, which cannot overload a power supply. They change, since a controller may skip repeats.
func (c *controller) dimTick(ctx context.Context, tick int, sent *tally) error {
	for _, out := range c.outputs {
		out.colours = [][3]byte{{}}
		out.colours[0][tick%3] = 16
	}
	before, _ := c.Wire.Log()
	_, err := c.call(ctx, c.Plan.Timeout, "on_tick", frameTime.Seconds())
	log, _ := c.Wire.Log()
	bytes := sent.bytes
	for _, e := range log[len(before):] {
		if e.Sent {
			sent.bytes += len(e.Data)
		}
	}
	if sent.bytes > bytes {
		sent.frames++
	}
	return err
}

func (c *controller) leds() (count int) {
	for _, out := range c.outputs {
		count += out.Size
	}
	return count
}

func (c *controller) frames(ctx context.Context) error {
	if c.callbacks["on_tick"] == nil {
		return c.inCallback("on_init", "the controller has no on_tick, so it never sends a colour")
	}
	const fewest, most = 3, 30 // some controllers send only every few ticks
	var sent tally
	for tick := range most {
		if err := c.dimTick(ctx, tick, &sent); err != nil {
			return err
		}
		if tick+1 >= fewest && sent.frames > 0 {
			c.measureBaud(sent)
			return nil
		}
		time.Sleep(frameTime)
	}
	if c.leds() == 0 {
		return nil // there are no LEDs until the user sets a count
	}
	return c.inCallback("on_tick", "on_tick sent nothing to the device in %d frames", most)
}

// measureBaud works out the frame rate at which a serial line is full.
func (c *controller) measureBaud(sent tally) {
	if c.Wire.Info.Protocol != plan.Serial {
		return
	}
	baud, framing := cmp.Or(c.Wire.Settings.Baud, device.DefaultBaud), cmp.Or(c.Wire.Settings.Framing, "8N1")
	bits := 1 + int(framing[0]-'0') + int(framing[2]-'0')
	if framing[1] != 'N' {
		bits++
	}
	size := float64(sent.bytes) / float64(sent.frames)
	c.Measure(plan.BaudFPS, float64(baud)/float64(bits)/size, fmt.Sprintf("%.0f bytes for %s at %d baud, %s", size, text.Count(c.leds(), "LED"), baud, framing))
}

// measure sends frames as fast as the controller and the device take them.
func (c *controller) measure(ctx context.Context, step plan.Step) error {
	var sent tally
	began := time.Now()
	for tick := range step.Frames() {
		if err := c.dimTick(ctx, tick, &sent); err != nil {
			return err
		}
	}
	if sent.frames == 0 {
		return c.inCallback("on_tick", "on_tick sent nothing to the device in %s, so there is no rate", text.Count(step.Frames(), "frame"))
	}
	if err := c.Wire.Drain(); err != nil {
		return fmt.Errorf("the device did not take the frames: %w", err)
	}
	if !step.Node.Get(plan.FPS).Absent() {
		c.Measure(plan.FPS, float64(sent.frames)/time.Since(began).Seconds(), text.Count(sent.frames, "frame")+" of "+text.Count(c.leds(), "LED"))
	}
	c.measureBaud(sent)
	return nil
}

// Plug does as Core does. It learns of an unplug from a frame that fails, shuts the controller down, and starts a new one on a replug.
func (c *controller) Plug(ctx context.Context, in bool) error {
	if in {
		c.process.end()
		fresh := newController(c.Session).(*controller)
		*c = *fresh
		if err := c.validate(ctx); err != nil || !c.claimed {
			return err
		}
		return c.init(ctx)
	}
	claimed := c.claimed
	c.claimed, c.gone = false, true
	for _, call := range [][]any{{"on_tick", frameTime.Seconds()}, {"on_shutdown"}} {
		if !claimed || len(c.outputs) == 0 {
			break
		}
		var failure *Failure
		if _, err := c.call(ctx, c.Plan.Timeout, call[0].(string), call[1:]...); err != nil && (!errors.As(err, &failure) || failure.Kind != Raised) {
			return err
		}
	}
	return nil
}
