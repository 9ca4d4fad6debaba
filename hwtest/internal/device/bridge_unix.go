//go:build unix

package device

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

func (b *Bridge) startTerminal(ctx context.Context) error {
	blocking, terminal, err := pty.Open()
	if err != nil {
		return err
	}
	defer blocking.Close()
	// A port that the driver does not configure must not echo the device's words back to it.
	_, err = term.MakeRaw(int(terminal.Fd()))
	fd, dupErr := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err = cmp.Or(err, dupErr, unix.SetNonblock(fd, true)); err != nil {
		return errors.Join(err, terminal.Close())
	}
	master := os.NewFile(uintptr(fd), "pty") // unlike the library's file, this one obeys deadlines
	if b.Address = terminal.Name(); b.link != "" {
		if err := os.Symlink(terminal.Name(), b.link); err != nil {
			return errors.Join(err, terminal.Close(), master.Close())
		}
		b.Address = b.link
	}
	context.AfterFunc(ctx, func() { _ = terminal.Close() }) // only this process reads from it
	baud := markBaud(fd)
	if runtime.GOOS == "linux" {
		_ = terminal.Close() // so that the driver's own open shows; elsewhere that would reset the terminal
	}
	b.carriers.Go(func() {
		defer master.Close()
		if b.link != "" {
			defer os.Remove(b.link) // first, since the terminal's number may go to a stranger
		}
		for awaitDriver(ctx, fd) && master.SetDeadline(time.Time{}) == nil {
			carry(ctx, b.wire, master, func() {
				if now := baudOf(fd); now != baud {
					baud = now
					if err := b.wire.SetBaud(now); err != nil {
						b.wire.Fail(fmt.Errorf("the device cannot take the driver's %d baud: %w", now, err))
					}
				}
			})
			select {
			case <-ctx.Done():
				return
			case <-time.After(pollInterval):
			}
		}
	})
	return nil
}

const pollInterval = 2 * time.Millisecond

// awaitDriver waits until the other end is open, or has left something to read.
func awaitDriver(ctx context.Context, master int) bool {
	for {
		fds := []unix.PollFd{{Fd: int32(master), Events: unix.POLLIN}}
		if _, err := unix.Poll(fds, 0); err == nil && (fds[0].Revents&unix.POLLHUP == 0 || fds[0].Revents&unix.POLLIN != 0) {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(pollInterval):
		}
	}
}
