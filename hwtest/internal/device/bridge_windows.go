package device

import (
	"context"
	"errors"
)

func (*Bridge) startTerminal(context.Context) error {
	return errors.New("a driver that opens a serial port itself cannot be bridged on Windows; use access: direct")
}
