// Package fault makes a simulated or replayed device misbehave, in ways that a seed repeats.
package fault

import (
	"cmp"
	"errors"
	"hash/fnv"
	"io/fs"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// Random returns the numbers for one use of a seed. They do not depend on what else runs.
func Random(seed uint64, use string) *rand.Rand {
	hash := fnv.New64a()
	_, _ = hash.Write([]byte(use)) // it cannot fail
	return rand.New(rand.NewPCG(seed, hash.Sum64()))
}

// An Injector damages what a device sends. It is safe for concurrent use.
type Injector struct {
	Random *rand.Rand
	// Gap is the pause between the pieces of a split reply.
	Gap time.Duration
	// Unplug is called, on a goroutine of its own, when an armed unplug strikes.
	Unplug func()

	mu    sync.Mutex
	armed plan.Fault
	// early is noise for a device that is not open yet.
	early   []byte
	port    *port
	reports bool
	struck  int
	// held counts the replies that are on their way.
	held int
}

// Arm replaces the present fault. Noise comes at once, and again before Count replies. An unplug comes with the next write.
func (in *Injector) Arm(f plan.Fault) {
	in.mu.Lock()
	defer in.mu.Unlock()
	if f.Kind == plan.Noise {
		if f.With == nil {
			f.With = noise(in.Random)
		}
		if in.port == nil || !in.port.offer(f.With) {
			in.early = f.With
		}
		if f.Count == 0 {
			return
		}
	}
	in.armed, in.struck = f, 0
}

// Struck returns how often the present fault has struck, and whether a damaged reply is still on its way.
func (in *Injector) Struck() (count int, pending bool) {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.struck, in.held > 0
}

// strike returns what becomes of a reply, and how late it is.
func (in *Injector) strike(reply []byte) (pieces [][]byte, delay time.Duration) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.held++
	f, id := in.armed, 0
	if in.reports {
		id = 1 // the report's id is the transport's
	}
	switch {
	case f.Kind == plan.Unplug && in.struck > 0:
		return nil, 0
	case f.Kind == plan.Unplug, f.Count == 0, f.Count != plan.Every && in.struck >= f.Count, f.Kind == plan.Split && in.reports:
		return [][]byte{reply}, 0
	}
	in.struck++
	switch f.Kind {
	case plan.Split:
		return split(in.Random, reply), 0
	case plan.Corrupt:
		if f.With != nil {
			return [][]byte{f.With}, 0
		}
		return [][]byte{slices.Concat(reply[:id], corrupt(in.Random, reply[id:], !in.reports))}, 0
	case plan.Nonsense:
		return [][]byte{slices.Concat(reply[:id], nonsense(in.Random, reply[id:]))}, f.Delay
	case plan.Noise:
		return [][]byte{f.With, reply}, 0
	case plan.Late:
		return [][]byte{reply}, f.Delay
	}
	return nil, 0
}

func (in *Injector) delivered() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.held--
}

// wrote lets an armed unplug strike.
func (in *Injector) wrote() {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.armed.Kind == plan.Unplug && in.struck == 0 {
		in.struck++
		go in.Unplug()
	}
}

// Wrap returns a dialler whose ports suffer the faults.
func (in *Injector) Wrap(dial device.Dialler) device.Dialler {
	return func(info device.Info, settings *plan.Device) (device.Port, error) {
		inner, err := dial(info, settings)
		if err != nil {
			return nil, err
		}
		p := &port{Layer: device.Layer{Port: inner}, injector: in, out: make(chan []byte, 16), closed: make(chan struct{})}
		p.close = sync.OnceFunc(func() { close(p.closed) })
		in.mu.Lock()
		defer in.mu.Unlock()
		in.reports = info.Protocol == plan.HID
		return p, nil
	}
}

type port struct {
	device.Layer
	injector *Injector
	started  sync.Once
	out      chan []byte
	// err is why the device sends no more. It is set before out gives nil.
	err    error
	closed chan struct{}
	close  func()
}

// start waits for the first read, which a sibling interface never gets.
func (p *port) start() {
	in := p.injector
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.port = p; in.early != nil && p.offer(in.early) {
		in.early = nil
	}
	replies := make(chan []byte, 1024)
	go func() {
		defer close(replies)
		for p.err == nil {
			var reply []byte
			if reply, p.err = p.Port.Read(); len(reply) > 0 {
				replies <- reply
			}
		}
	}()
	go func() {
		for reply := range replies {
			pieces, delay := in.strike(reply)
			for _, piece := range pieces {
				p.send(piece, delay)
				if delay = in.Gap; len(replies) > 0 { // a busy line must not fall behind
					delay = 0
				}
			}
			in.delivered()
		}
		p.send(nil, 0)
	}()
}

func (p *port) offer(data []byte) bool {
	select {
	case <-p.closed:
		return false
	default:
	}
	select {
	case p.out <- data:
		return true
	default:
		return false
	}
}

func (p *port) wait(delay time.Duration) {
	if delay > 0 {
		select {
		case <-time.After(delay):
		case <-p.closed:
		}
	}
}

func (p *port) send(data []byte, delay time.Duration) {
	p.wait(delay)
	select {
	case p.out <- data:
	case <-p.closed:
	}
}

func (p *port) Read() ([]byte, error) {
	p.started.Do(p.start)
	select {
	case data := <-p.out:
		if data == nil {
			return nil, cmp.Or(p.err, fs.ErrClosed)
		}
		return data, nil
	case <-p.closed:
		return nil, fs.ErrClosed
	}
}

func (p *port) Write(data []byte) error {
	p.injector.wrote()
	return p.Port.Write(data)
}

func (p *port) SetFeature(report []byte) error {
	p.injector.wrote()
	return p.Layer.SetFeature(report)
}

func (p *port) GetFeature(id byte, size int) ([]byte, error) {
	p.injector.wrote()
	report, err := p.Layer.GetFeature(id, size)
	if err != nil || len(report) == 0 {
		return report, err
	}
	defer p.injector.delivered()
	pieces, delay := p.injector.strike(report)
	if p.wait(delay); pieces == nil {
		return nil, errors.New("the device did not answer")
	}
	return pieces[len(pieces)-1], nil
}

func (p *port) Close() error {
	p.close()
	return p.Port.Close()
}
