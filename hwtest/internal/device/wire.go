package device

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/vfs"
)

// An Exchange is one write, report or chunk of input.
type Exchange struct {
	// At counts from the moment the device opened.
	At            time.Duration
	Sent, Feature bool
	Data          []byte
	// Took is how long a feature report was in coming.
	Took time.Duration
}

// Replies counts the exchanges that came from the device.
func Replies(log []Exchange) (count int) {
	for _, e := range log {
		if !e.Sent {
			count++
		}
	}
	return count
}

// errNoInput is what Read gives for an interface that has no input reports. The port stays usable.
var errNoInput = errors.New("the interface has no input reports")

// Limits that keep a device or a driver from hanging the runner or filling its memory.
const (
	writeTimeout = 5 * time.Second
	maxTraffic   = 256 << 20
	perExchange  = 64
)

// A Wire stands between a driver and one device for one test, and sees every byte. It is safe for concurrent use.
type Wire struct {
	Info     Info
	Siblings []Info
	Settings plan.Device
	Dial     Dialler
	// Fail is told when the device is lost, and Refuse when it cannot be opened.
	Fail, Refuse func(error)

	mu       sync.Mutex
	changed  chan struct{} // closed, and replaced, at each change
	port     Port
	siblings map[string]Port
	opened   time.Time
	log      []Exchange
	traffic  int
	inbox    [][]byte
	lost     error
	// hungUp is set when a TCP device has ended the connection, which is its right.
	hungUp bool
	// dead outlasts unplugged, until the driver opens the device again.
	unplugged, dead bool
	piecemeal       bool
	// taken counts the reads that gave the driver something.
	taken int
	// origin is the driver's trace at its latest write, where the host knows it.
	origin string
	// trunk, if set, keeps this wire's log.
	trunk *Wire
}

// Connect sets Dial and Refuse on a wire that a bridge may already be serving.
func (w *Wire) Connect(dial Dialler, refuse func(error)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.Dial, w.Refuse = dial, refuse
}

// branch returns a wire for one more connection to the same device.
func (w *Wire) branch() *Wire {
	w.mu.Lock()
	defer w.mu.Unlock()
	return &Wire{Info: w.Info, Settings: w.Settings, Dial: w.Dial, Fail: w.Fail, Refuse: w.Refuse, trunk: w}
}

// HungUp reports whether a TCP device ended the latest connection.
func (w *Wire) HungUp() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.hungUp
}

func (w *Wire) setHungUp(hungUp bool) {
	w.hungUp = hungUp
	if w.signal(); w.trunk != nil {
		w.trunk.mu.Lock()
		defer w.trunk.mu.Unlock()
		w.trunk.hungUp = hungUp
	}
}

func (w *Wire) signal() {
	if w.changed != nil {
		close(w.changed)
		w.changed = nil
	}
}

// Log returns the exchanges so far, and a channel that closes when there are more.
func (w *Wire) Log() ([]Exchange, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.log, w.nextChange()
}

func (w *Wire) nextChange() chan struct{} {
	if w.changed == nil {
		w.changed = make(chan struct{})
	}
	return w.changed
}

func (w *Wire) record(e Exchange) {
	if w.trunk != nil {
		w.signal()
		w = w.trunk
		w.mu.Lock()
		defer w.mu.Unlock()
	}
	if w.opened.IsZero() {
		w.opened = time.Now()
	}
	if w.traffic += len(e.Data) + perExchange; w.traffic > maxTraffic {
		w.lose(fmt.Errorf("more than %d MiB crossed the wire in one test", maxTraffic>>20))
		return
	}
	e.At = time.Since(w.opened)
	w.log = append(w.log, e)
	w.signal()
}

func (w *Wire) lose(err error) {
	if w.lost == nil {
		w.lost = err
		w.Fail(err)
		w.signal()
	}
}

func (w *Wire) broke(cause error) {
	if w.Info.Protocol == plan.TCP {
		w.setHungUp(true)
	} else {
		w.lose(fmt.Errorf("the device %s was unplugged or stopped working (%w)", w.Info.Path, vfs.Cause(cause)))
	}
}

// Open opens the device, unless it is open, and waits for it to settle. A baud rate other than 0 replaces the plan's.
func (w *Wire) Open(ctx context.Context, baud int) error {
	if w.current() != nil {
		return nil
	}
	w.mu.Lock()
	absent := w.unplugged || w.Dial == nil
	w.mu.Unlock()
	if absent {
		return errUnplugged
	}
	settings := w.Settings
	settings.Baud = cmp.Or(baud, settings.Baud)
	port, err := w.Dial(w.Info, &settings)
	if err != nil {
		w.Refuse(err)
		return err
	}
	w.mu.Lock()
	if w.port = port; w.opened.IsZero() {
		w.opened = time.Now()
	}
	w.dead = false
	w.setHungUp(false)
	w.mu.Unlock()
	go w.listen(port)
	if settings.Settle > 0 {
		select {
		case <-time.After(settings.Settle):
		case <-ctx.Done():
		}
		w.ClearInput()
	}
	return context.Cause(ctx)
}

func (w *Wire) current() Port {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.port
}

func (w *Wire) listen(port Port) {
	for live := true; live; {
		data, err := port.Read()
		w.mu.Lock()
		switch live = w.port == port && err == nil && w.lost == nil; {
		case live && len(data) > 0:
			w.record(Exchange{Data: data})
			w.inbox = append(w.inbox, data)
		case w.port == port && err != nil && !errors.Is(err, errNoInput):
			w.broke(err)
		}
		w.mu.Unlock()
	}
}

// From notes the driver's trace, for the writes that follow.
func (w *Wire) From(trace string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.origin = trace
}

// Origin returns that trace, or "".
func (w *Wire) Origin() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.origin
}

// Drain waits until a serial port has sent what the operating system holds for it.
func (w *Wire) Drain() error {
	if port, ok := bare(w.current()).(*serialPort); ok {
		done := make(chan error, 1)
		go func() { done <- port.port.Drain() }()
		select {
		case err := <-done:
			return err
		case <-time.After(time.Minute):
			return errors.New("they were still waiting after a minute")
		}
	}
	return nil
}

// Write sends bytes or one output report.
func (w *Wire) Write(data []byte) error {
	w.mu.Lock()
	port, err := w.port, w.lost
	if w.dead {
		err = errUnplugged
	} else if port == nil {
		err = errors.New("the port is not open")
	}
	if err == nil && len(data) > 0 {
		w.record(Exchange{Sent: true, Data: slices.Clone(data)})
	}
	w.mu.Unlock()
	if err != nil || len(data) == 0 {
		return err
	}
	if err = withinTime(func() error { return port.Write(data) }); err != nil {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.port == port {
			w.broke(err)
		}
	}
	return err
}

func withinTime(operation func() error) error {
	done := make(chan error, 1)
	go func() { done <- operation() }()
	select {
	case err := <-done:
		return err
	case <-time.After(writeTimeout):
		return fmt.Errorf("it took no data for %v", writeTimeout)
	}
}

// endOutput tells a TCP device that the driver has no more to send.
func (w *Wire) endOutput() { Layer{w.current()}.OutputEnded() }

// SetBaud passes on a speed that the driver chose.
func (w *Wire) SetBaud(baud int) error {
	if port, ok := w.current().(baudPort); ok {
		return port.SetBaud(baud)
	}
	return nil
}

// Close frees the device. The log stays, and the wire may be opened again.
func (w *Wire) Close() {
	w.mu.Lock()
	ports := append(slices.Collect(maps.Values(w.siblings)), w.port)
	w.port, w.siblings, w.inbox = nil, nil, nil
	w.mu.Unlock()
	for _, port := range ports {
		if port != nil {
			_ = withinTime(port.Close) // a lost device fails here too, and has been reported
		}
	}
}
