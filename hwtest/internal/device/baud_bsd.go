//go:build unix && !linux

package device

import "golang.org/x/sys/unix"

// markBaud returns the speed that stands for "the driver has not chosen one".
func markBaud(fd int) int { return baudOf(fd) }

func baudOf(fd int) int {
	settings, err := unix.IoctlGetTermios(fd, unix.TIOCGETA)
	if err != nil {
		return 0
	}
	return int(settings.Ospeed)
}
