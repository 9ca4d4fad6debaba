package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

// measured notes a figure. It is rounded against the driver, so that what is shown is what a limit is checked against.
func (s *session) measured(name string, value float64, basis string) {
	m := Measurement{Name: name, Value: math.Floor(value*10+1e-6) / 10, Unit: "fps", Basis: basis}
	if name == plan.Latency {
		m.Value, m.Unit = math.Ceil(value*10)/10, "ms"
	}
	s.measurements = append(s.measurements, m)
}

// latencies returns the time from each request to the first byte after it. Polls count only if nothing else was answered.
func (t *traffic) latencies(log []device.Exchange) []time.Duration {
	var commands, polls []time.Duration
	var asked *device.Exchange
	for i, e := range log {
		switch {
		case e.Sent:
			asked = &log[i]
			continue
		case e.Feature:
			commands = append(commands, e.Took)
		case asked == nil:
		case slices.ContainsFunc(t.background, func(p *plan.Pattern) bool { n, fit := p.Prefix(asked.Data); return fit == plan.Whole && n > 0 }):
			polls = append(polls, e.At-asked.At)
		default:
			commands = append(commands, e.At-asked.At)
		}
		asked = nil
	}
	if commands == nil {
		return polls
	}
	return commands
}

// measureLatency notes the slowest reply from some point of the log on, and reports whether there was one.
func (s *session) measureLatency(from int) bool {
	log, _ := s.wire.Log()
	times := s.traffic.latencies(log[from:])
	if len(times) == 0 {
		return false
	}
	slices.Sort(times)
	basis := "1 reply"
	if len(times) > 1 {
		basis = fmt.Sprintf("the slowest of %d replies; the median is %.1f ms", len(times), milliseconds(times[len(times)/2]))
	}
	s.measured(plan.Latency, milliseconds(times[len(times)-1]), basis)
	return true
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// measure takes a step's figures, and checks their limits.
func (s *session) measure(ctx context.Context, step plan.Step) error {
	n, first := step.Node, len(s.measurements)
	if step.Frames() > 0 {
		if err := s.driver.Do(ctx, step); err != nil {
			return err
		}
	}
	if !n.Get(plan.Latency).Absent() {
		for deadline := time.Now().Add(step.Timeout); !s.measureLatency(s.traffic.lastDriven); time.Sleep(time.Millisecond) {
			if ctx.Err() != nil || time.Now().After(deadline) {
				return cmp.Or(context.Cause(ctx), fmt.Errorf("the device answered nothing within %v, so there is no latency to measure", step.Timeout))
			}
		}
	}
	if !n.Get(plan.BaudFPS).Absent() && s.wire.Info.Protocol != plan.Serial {
		return errors.New("only a serial device has a baud rate; measure fps instead")
	}
	for _, m := range s.measurements[first:] {
		low, hasLow := n.Get(m.Name, "min").Float()
		high, err := time.ParseDuration(n.Get(m.Name, "max").Str())
		switch {
		case err == nil && m.Value > milliseconds(high):
			return fmt.Errorf("the device took %v ms to answer (%s), but the plan allows %v", m.Value, m.Basis, high)
		case hasLow && m.Value < low && m.Name == plan.FPS:
			return fmt.Errorf("the controller delivered %v frames a second (%s), but the plan expects at least %v", m.Value, m.Basis, low)
		case hasLow && m.Value < low:
			return fmt.Errorf("the line carries at most %v frames a second (%s), but the plan expects %v; raise the baud rate, or send fewer bytes", m.Value, m.Basis, low)
		}
	}
	return nil
}

// String gives the figure as in "latency: 1.5 ms (1 reply)".
func (m Measurement) String() string {
	shown := fmt.Sprintf("%s: %s %s", m.Name, strconv.FormatFloat(m.Value, 'f', -1, 64), m.Unit)
	if m.Basis != "" {
		shown += " (" + m.Basis + ")"
	}
	return text.Printable(shown)
}
