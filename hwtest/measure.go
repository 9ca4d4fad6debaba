package hwtest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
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

func (s *session) latencies(from int) recording.Latencies {
	log, _ := s.wire.Log()
	writer := recording.Writer{Protocol: s.wire.Info.Protocol, Background: s.traffic.background, Bridged: s.bridge != nil}
	return writer.Latencies(log, from)
}

// measureLatency notes the slowest reply, and reports whether there was one.
func (s *session) measureLatency(all recording.Latencies) bool {
	times, which := all.Commands, ""
	if times == nil {
		times, which = all.Polls, "; only polls were answered"
	}
	if len(times) == 0 {
		return false
	}
	slices.Sort(times)
	basis := "1 reply"
	if len(times) > 1 {
		basis = fmt.Sprintf("the slowest of %d replies; the median is %.1f ms", len(times), milliseconds(times[len(times)/2]))
	}
	s.measured(plan.Latency, milliseconds(times[len(times)-1]), basis+which)
	return true
}

// awaitLatency measures a command's reply, or the polls' if there was no command, as soon as there is one.
func (s *session) awaitLatency(ctx context.Context, limit time.Duration) error {
	for deadline := time.Now().Add(limit); ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
		l := s.latencies(s.traffic.lastDriven)
		switch {
		case (l.Commands != nil || !l.Waiting) && s.measureLatency(l):
			return nil
		case time.Now().Before(deadline):
		case l.Polls != nil:
			return fmt.Errorf("the device answered only polls within %v, so the command has no latency; to time the polls, measure before any command", limit)
		default:
			return fmt.Errorf("the device answered nothing within %v, so there is no latency to measure", limit)
		}
	}
	return context.Cause(ctx)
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
		if err := s.awaitLatency(ctx, step.Timeout); err != nil {
			return err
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
