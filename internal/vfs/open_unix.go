//go:build unix

package vfs

import (
	"errors"
	"io"
	"io/fs"
	"syscall"
)

// A plainFile is a bare descriptor. os.Open offers each file to the poller,
// which more than doubles the system calls that a small file takes.
type plainFile struct {
	fd   int
	info Item
}

func open(name string) (fs.File, error) {
	// A FIFO that has taken a file's place since it was listed must not block.
	fd, err := uninterrupted(func() (int, error) {
		return syscall.Open(name, syscall.O_RDONLY|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	})
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: name, Err: err}
	}
	return &plainFile{fd: fd, info: Item{Path: name}}, nil
}

func uninterrupted(call func() (int, error)) (int, error) {
	for {
		if n, err := call(); err == nil || !errors.Is(err, syscall.EINTR) {
			return max(n, 0), err
		}
	}
}

// Stat gives only the name and the size.
func (f *plainFile) Stat() (fs.FileInfo, error) {
	var status syscall.Stat_t
	_, err := uninterrupted(func() (int, error) { return 0, syscall.Fstat(f.fd, &status) })
	f.info.Length = status.Size
	return &f.info, err
}

func (f *plainFile) Read(p []byte) (int, error) {
	n, err := uninterrupted(func() (int, error) { return syscall.Read(f.fd, p) })
	if n == 0 && err == nil && len(p) > 0 {
		return 0, io.EOF
	}
	return n, err
}

func (f *plainFile) ReadAt(p []byte, offset int64) (done int, err error) {
	for done < len(p) && err == nil {
		var n int
		n, err = uninterrupted(func() (int, error) { return syscall.Pread(f.fd, p[done:], offset+int64(done)) })
		if done += n; n == 0 && err == nil {
			err = io.EOF
		}
	}
	return done, err
}

func (f *plainFile) Close() error {
	fd := f.fd
	f.fd = -1 // the number may soon be another file's
	return syscall.Close(fd)
}
