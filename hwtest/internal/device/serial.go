package device

import (
	"cmp"
	"errors"
	"io/fs"
	"strings"

	"go.bug.st/serial"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// DefaultBaud applies where neither the plan nor the driver gives a speed.
const DefaultBaud = 9600

type serialPort struct {
	stream
	port serial.Port
	mode serial.Mode
}

func openSerial(path string, settings *plan.Device) (Port, error) {
	framing := cmp.Or(settings.Framing, "8N1")
	mode := serial.Mode{
		BaudRate: cmp.Or(settings.Baud, DefaultBaud), DataBits: int(framing[0] - '0'),
		Parity:   []serial.Parity{serial.NoParity, serial.OddParity, serial.EvenParity, serial.MarkParity, serial.SpaceParity}[strings.IndexByte("NOEMS", framing[1])],
		StopBits: map[byte]serial.StopBits{'1': serial.OneStopBit, '2': serial.TwoStopBits}[framing[2]],
	}
	withLines := mode
	if settings.DTR != nil || settings.RTS != nil {
		withLines.InitialStatusBits = &serial.ModemOutputBits{DTR: settings.DTR == nil || *settings.DTR, RTS: settings.RTS == nil || *settings.RTS}
	}
	port, err := serial.Open(path, &withLines)
	if err != nil && withLines.InitialStatusBits != nil {
		port, err = serial.Open(path, &mode) // a pseudo-terminal has no modem lines
	}
	if portErr := (*serial.PortError)(nil); errors.As(err, &portErr) && portErr.Code() == serial.PermissionDenied {
		return nil, fs.ErrPermission
	} else if err != nil {
		return nil, err
	}
	return &serialPort{stream{port}, port, mode}, nil
}

func (s *serialPort) SetBaud(baud int) error {
	s.mode.BaudRate = baud
	return s.port.SetMode(&s.mode)
}
