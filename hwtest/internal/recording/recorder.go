package recording

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Recorder notes what crosses a device's ports during one start of the driver. It is safe for concurrent use.
type Recorder struct {
	// Test is as in Script.
	Test   string
	Device device.Info

	// latest is the connection whose end counts: a replay can hang up no other.
	latest atomic.Pointer[tap]

	mu     sync.Mutex
	began  time.Time
	baud   int
	pieces []piece
	// sent and received are all the bytes of each direction.
	sent, received []byte
}

// A piece is an event that is not yet text.
type piece struct {
	Event
	// at and until are the times of its first and last byte.
	at, until time.Duration
	// offset is its place among the bytes of its direction.
	offset int
	// answers are what the device said to a poll.
	answers []piece
}

func (p piece) slice(from, to int) piece {
	p.raw, p.offset = p.raw[from:to:to], p.offset+from
	return p
}

func (r *Recorder) note(e Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.began.IsZero() {
		r.began = time.Now()
	}
	e.raw = slices.Clone(e.raw)
	r.add(e, time.Since(r.began))
}

func (r *Recorder) add(e Event, now time.Duration) {
	stream := &r.received
	if e.Kind == Sent {
		stream = &r.sent
	}
	r.pieces, *stream = append(r.pieces, piece{Event: e, at: now, until: now, offset: len(*stream)}), append(*stream, e.raw...)
}

// Step notes that a step is about to drive the driver.
func (r *Recorder) Step(label string) { r.note(Event{Kind: Step, Text: label}) }

func (r *Recorder) setBaud(baud int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.Device.Protocol == plan.Serial {
		r.baud = cmp.Or(baud, device.DefaultBaud)
	}
}

// Tap returns a dialler whose ports are recorded.
func (r *Recorder) Tap(dial device.Dialler) device.Dialler {
	return func(info device.Info, settings *plan.Device) (device.Port, error) {
		port, err := dial(info, settings)
		if err != nil {
			return nil, err
		}
		t := &tap{Layer: device.Layer{Port: port}, recorder: r, sibling: siblingOf(info, r.Device)}
		if t.sibling == 0 {
			r.latest.Store(t)
			r.setBaud(settings.Baud)
			r.note(Event{Kind: Opened})
		}
		return t, nil
	}
}

func siblingOf(info, own device.Info) int {
	if info.Path == own.Path {
		return 0
	}
	return info.Interface + 1
}

type tap struct {
	device.Layer
	recorder *Recorder
	sibling  int
}

func (t *tap) Read() ([]byte, error) {
	data, err := t.Port.Read()
	if len(data) > 0 {
		t.recorder.note(Event{Kind: Received, raw: data})
	} else if t.recorder.Device.Protocol == plan.TCP && device.IsHangUp(err) && t.recorder.latest.Load() == t {
		t.recorder.note(Event{Kind: Received, HungUp: true})
	}
	return data, err
}

// OutputEnded keeps out the hang-up that only answers the driver's own.
func (t *tap) OutputEnded() {
	t.recorder.latest.CompareAndSwap(t, nil)
	t.Layer.OutputEnded()
}

func (t *tap) Write(data []byte) error {
	t.recorder.note(Event{Kind: Sent, raw: data})
	return t.Port.Write(data)
}

func (t *tap) SetBaud(baud int) error {
	t.recorder.setBaud(baud)
	return t.Layer.SetBaud(baud)
}

func (t *tap) SetFeature(report []byte) error {
	t.recorder.note(Event{Kind: Sent, Channel: Channel{true, t.sibling}, raw: report})
	return t.Layer.SetFeature(report)
}

func (t *tap) GetFeature(id byte, size int) ([]byte, error) {
	report, err := t.Layer.GetFeature(id, size)
	e := Event{Kind: Received, Channel: Channel{true, t.sibling}, raw: report}
	if err != nil || len(report) == 0 {
		e.Refused, e.raw = true, []byte{id}
	}
	t.recorder.note(e)
	return report, err
}
