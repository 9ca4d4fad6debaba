package device

import "golang.org/x/sys/unix"

// markBaud gives the terminal a speed that no driver uses, so that any choice of the driver's shows.
func markBaud(fd int) int {
	if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS); err == nil {
		settings.Cflag = settings.Cflag&^unix.CBAUD | unix.B50
		_ = unix.IoctlSetTermios(fd, unix.TCSETS, settings) // otherwise the default speed is the mark
	}
	return baudOf(fd)
}

func baudOf(fd int) int {
	settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
	if err != nil {
		return 0
	}
	return int(settings.Ospeed)
}
