package device

import (
	"errors"
	"io/fs"
	"net"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Dialler opens a device or one of its siblings.
type Dialler func(Info, *plan.Device) (Port, error)

// A Layer is embedded by a port that wraps another, and passes on all that the inner one can do.
type Layer struct{ Port }

var errNoFeatures = errors.New("this is not an open HID device")

// SetFeature sends a feature report.
func (l Layer) SetFeature(report []byte) error {
	if port, ok := l.Port.(featurePort); ok {
		return port.SetFeature(report)
	}
	return errNoFeatures
}

// GetFeature asks for a feature report.
func (l Layer) GetFeature(id byte, size int) ([]byte, error) {
	if port, ok := l.Port.(featurePort); ok {
		return port.GetFeature(id, size)
	}
	return nil, errNoFeatures
}

// SetBaud changes the speed of a port that has one.
func (l Layer) SetBaud(baud int) error {
	if port, ok := l.Port.(baudPort); ok {
		return port.SetBaud(baud)
	}
	return nil
}

// OutputEnded says that the driver has closed its end of a TCP connection, or the sending half.
func (l Layer) OutputEnded() {
	if port, ok := l.Port.(interface{ OutputEnded() }); ok {
		port.OutputEnded()
	}
}

func (l Layer) inner() Port { return l.Port }

// bare returns the port under any layers.
func bare(port Port) Port {
	for {
		layer, ok := port.(interface{ inner() Port })
		if !ok {
			return port
		}
		port = layer.inner()
	}
}

// IsHangUp reports whether a read failed because of the other end, and not because the port was closed here.
func IsHangUp(err error) bool {
	return err != nil && !errors.Is(err, net.ErrClosed) && !errors.Is(err, fs.ErrClosed)
}
