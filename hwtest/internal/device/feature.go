package device

import (
	"errors"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func (w *Wire) featurePort(target Info) (featurePort, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	port := w.port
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
	return nil, errors.New("this is not an open HID device")
}

func (w *Wire) recordFeature(sent bool, report []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.record(Exchange{Sent: sent, Feature: true, Data: report})
}

// SetFeature sends a feature report to the device or a sibling interface.
func (w *Wire) SetFeature(target Info, report []byte) error {
	port, err := w.featurePort(target)
	if err != nil {
		return err
	}
	w.recordFeature(true, report)
	return port.SetFeature(report)
}

// GetFeature asks for a feature report, which comes led by its id.
func (w *Wire) GetFeature(target Info, id byte, size int) ([]byte, error) {
	port, err := w.featurePort(target)
	if err != nil {
		return nil, err
	}
	report, err := port.GetFeature(id, size)
	if err == nil {
		w.recordFeature(false, report)
	}
	return report, err
}
