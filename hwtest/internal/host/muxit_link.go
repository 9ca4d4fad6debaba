package host

import (
	"context"
	"encoding/json"
	"sync"
	"sync/atomic"
)

// A link joins a JavaScript driver's transport to the wire. The shim has
// checked that the transport names the chosen device.
type link struct {
	mu      sync.Mutex
	stop    context.CancelFunc
	stopped chan struct{}
	// baud is the speed that the driver last asked for, or 0.
	baud atomic.Int64
}

// environment tells the shim which device there is.
func (*link) environment(s *Session) []string {
	if s.Wire == nil {
		return nil
	}
	info := s.Wire.Info
	return []string{"DRIVERLINT_DEVICE=" + show(map[string]any{"protocol": info.Protocol, "address": info.Path, "settle": s.Wire.Settings.Settle.Milliseconds()})}
}

func (l *link) handle(s *Session, p *process, m muxitMessage) {
	if s.Wire == nil {
		return
	}
	switch m.Event {
	case "open":
		if l.close(); s.Wire.HungUp() {
			s.Wire.Close()
		}
		ctx, stop := context.WithCancel(context.Background())
		stopped := make(chan struct{})
		l.mu.Lock()
		l.stop, l.stopped = stop, stopped
		l.mu.Unlock()
		l.baud.Store(int64(m.Baud))
		err := s.Wire.Open(ctx, m.Baud)
		go func() {
			defer close(stopped)
			if err != nil {
				return // the wire has reported it
			}
			p.send(`{"event":"opened"}`)
			for data := s.Wire.Read(ctx, 4096); data != nil; data = s.Wire.Read(ctx, 4096) {
				p.send(show(map[string]any{"event": "data", "data": data}))
			}
			if s.Wire.HungUp() {
				p.send(`{"event":"closed"}`)
			}
		}()
	case "write":
		var data []byte
		if json.Unmarshal(m.Data, &data) == nil {
			s.Wire.From(m.Trace)
			_ = s.Wire.Write(data) // the wire reports a lost device, and the real host hides it from the driver
		}
	case "close":
		l.close()
		s.Wire.Close()
	}
}

func (l *link) close() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.stop != nil {
		l.stop()
		<-l.stopped
	}
}

// Plug tells the JavaScript shim whether connect is to fail. The other drivers learn it from their bridge.
func (c *connector) Plug(_ context.Context, in bool) error {
	if tier, _ := c.Package.Manifest.Get("tier").Int(); tier == 1 && c.process != nil {
		c.process.send(show(map[string]any{"event": "plugged", "data": in}))
	}
	return nil
}
