package device

import (
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func (w *Wire) featurePort(target Info) (featurePort, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	port := w.port
	if w.dead {
		return nil, errUnplugged
	}
	if target != w.Info {
		if port = w.siblings[target.Path]; port == nil {
			var err error
			if port, err = w.Dial(target, &w.Settings); err != nil {
				return nil, err
			}
			if w.siblings == nil {
				w.siblings = map[string]Port{}
			}
			w.siblings[target.Path] = port
		}
	}
	if features, ok := port.(featurePort); ok && w.Info.Protocol == plan.HID {
		return features, w.lost
	}
	return nil, errNoFeatures
}

func (w *Wire) recordFeature(e Exchange) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if e.Feature = true; !e.Sent {
		w.taken++
	}
	w.record(e)
}

// SetFeature sends a feature report to the device or a sibling interface.
func (w *Wire) SetFeature(target Info, report []byte) error {
	port, err := w.featurePort(target)
	if err != nil {
		return err
	}
	w.recordFeature(Exchange{Sent: true, Data: report})
	return port.SetFeature(report)
}

// GetFeature asks for a feature report, which comes led by its id.
func (w *Wire) GetFeature(target Info, id byte, size int) ([]byte, error) {
	port, err := w.featurePort(target)
	if err != nil {
		return nil, err
	}
	asked := time.Now()
	report, err := port.GetFeature(id, size)
	if err == nil {
		w.recordFeature(Exchange{Data: report, Took: time.Since(asked)})
	}
	return report, err
}
