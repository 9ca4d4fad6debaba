package plan

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// The figures that a measure step can ask for.
const (
	Latency = "latency"
	FPS     = "fps"
	BaudFPS = "baud_fps"
)

var (
	atLeast      = shape.Object(field("min", "the lowest rate that passes", shape.Of(jsontree.Number))).Like("{min: 60}, or {} for no limit")
	measureShape = shape.Object(
		field(Latency, "the slowest reply since the last step that drove the driver", shape.Object(field("max", "the longest time that passes", duration)).Like("{max: 50ms}, or {} for no limit")),
		field(FPS, "the frames a second that a Skydimo controller delivers", atLeast),
		field(BaudFPS, "the frames a second that the baud rate allows for this many LEDs", atLeast),
		field("frames", "how many frames to time; the default is 120", between(1, 10_000, "1 to 10000")),
	).Like("a mapping such as {latency: {max: 50ms}}")
)

// Frames returns the number of frames that a measure step sends.
func (s Step) Frames() int {
	switch count, given := s.Node.Get("frames").Int(); {
	case s.Kind() != "measure" || s.Node.Get(FPS).Absent() && s.Node.Get(BaudFPS).Absent():
		return 0
	case given:
		return int(count)
	case s.Node.Get(FPS).Absent():
		return 6
	}
	return 120
}

func (p *parser) checkMeasure(step Step, device *Device) {
	n := step.Node
	for _, key := range []string{FPS, BaudFPS, "frames"} {
		p.onlyFor(n.Get(key), []string{"skydimo"})
	}
	switch {
	case step.Frames() == 0 && n.Get(Latency).Absent():
		p.fault(Invalid, n.KeyPlace(), "add latency, fps or baud_fps, as in {fps: {min: 60}} or {fps: {}}", "the step measures nothing")
	case !n.Get(BaudFPS).Absent() && device != nil && device.Protocol == HID:
		p.fault(Unsupported, n.Get(BaudFPS).KeyPlace(), "use fps", "a HID device has no baud rate")
	}
}
