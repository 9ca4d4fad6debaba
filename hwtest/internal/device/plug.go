package device

import (
	"errors"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

var errUnplugged = errors.New("the device is unplugged")

// Unplug takes the device away, as a fault and not as the end of the test. What the driver has open stays dead.
func (w *Wire) Unplug() {
	w.mu.Lock()
	w.unplugged, w.dead = true, true
	w.setHungUp(w.Info.Protocol == plan.TCP)
	w.mu.Unlock()
	w.Close()
}

// Replug lets the driver open the device again.
func (w *Wire) Replug() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.unplugged = false
}

// Unplugged reports whether the device has been taken away.
func (w *Wire) Unplugged() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.unplugged
}
