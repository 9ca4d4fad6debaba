package device

import (
	"context"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// Read returns up to limit bytes, or one report without its 00. It is nil if ctx ends first or the device has gone.
func (w *Wire) Read(ctx context.Context, limit int) []byte {
	for {
		w.mu.Lock()
		data, over, changed := w.take(limit), w.lost != nil || w.hungUp || w.dead, w.nextChange()
		if data != nil {
			w.taken++
		}
		w.mu.Unlock()
		if data != nil || over {
			return data
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return nil
		}
	}
}

func (w *Wire) take(limit int) (data []byte) {
	if w.Info.Protocol == plan.HID && len(w.inbox) > 0 {
		if data, w.inbox = w.inbox[0], w.inbox[1:]; data[0] == 0 {
			data = data[1:]
		}
		return data[:min(limit, len(data))]
	}
	for len(w.inbox) > 0 && len(data) < limit && (data == nil || !w.piecemeal) {
		n := min(limit-len(data), len(w.inbox[0]))
		if data, w.inbox[0] = append(data, w.inbox[0][:n]...), w.inbox[0][n:]; len(w.inbox[0]) == 0 {
			w.inbox = w.inbox[1:]
		}
	}
	return data
}

// ClearInput drops what the driver has not read yet.
func (w *Wire) ClearInput() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.inbox = nil
}

// SetPiecemeal keeps a read from joining chunks, so that a split reply stays split however late it is read.
func (w *Wire) SetPiecemeal(on bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.piecemeal = on
}

// Taken counts the reads and feature requests that gave the driver something.
func (w *Wire) Taken() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.taken
}
