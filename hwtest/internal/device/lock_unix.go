//go:build unix

package device

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// Anyone can write to the folder, so a link or a FIFO may stand in a lock's place.
const lockFlags = unix.O_NOFOLLOW | unix.O_NONBLOCK

func tryLock(file *os.File) (bool, error) {
	err := unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EINTR) {
		return false, nil
	}
	return err == nil, err
}

func release(file *os.File) { _ = unix.Flock(int(file.Fd()), unix.LOCK_UN) }
