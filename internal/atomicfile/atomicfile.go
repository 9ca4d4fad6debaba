// Package atomicfile writes a file so that a reader, a crash or a full disk never meets half of it.
package atomicfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/driverlint/driverlint/internal/vfs"
)

// Write replaces a file. It keeps an existing file's mode, and writes through a symbolic link.
func Write(name string, data []byte) error { return explain(name, write(name, data)) }

// Append adds to a file, and takes back the part that it wrote if the rest does not fit.
func Append(name string, data []byte) error {
	info, err := os.Stat(name)
	if err == nil && isStream(info) {
		return explain(name, stream(name, info, data))
	}
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		return explain(name, err)
	}
	_, err = file.Write(data)
	if err = cmp.Or(err, file.Close()); err != nil {
		var size int64
		if info != nil {
			size = info.Size()
		}
		_ = os.Truncate(name, size) // the first error is the cause
	}
	return explain(name, err)
}

func explain(name string, err error) error {
	var link *os.LinkError
	if errors.As(err, &link) {
		err = link.Err
	}
	if err != nil {
		return fmt.Errorf("%s: cannot write the file: %w", name, vfs.Cause(err))
	}
	return nil
}

func write(name string, data []byte) error {
	mode := fs.FileMode(0o644)
	switch info, err := os.Stat(name); {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case isStream(info):
		return stream(name, info, data)
	default:
		mode = info.Mode()
		if name, err = filepath.EvalSymlinks(name); err != nil {
			return err
		}
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return err
	}
	temp, err := os.CreateTemp(filepath.Dir(name), ".driverlint-*.tmp")
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(data)
	if err = cmp.Or(err, temp.Chmod(mode), temp.Sync(), temp.Close()); err != nil {
		return err
	}
	return os.Rename(temp.Name(), name)
}

// isStream reports whether a file must be written in place. To replace the one that stdout
// or stderr goes to would lose all else that is written there.
func isStream(info fs.FileInfo) bool { return !info.Mode().IsRegular() || standard(info) != nil }

func standard(info fs.FileInfo) *os.File {
	for _, file := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := file.Stat(); err == nil && os.SameFile(info, own) {
			return file
		}
	}
	return nil
}

// readerWait bounds the opening of a FIFO, which blocks until it has a reader.
const readerWait = 3 * time.Second

func stream(name string, info fs.FileInfo, data []byte) error {
	if file := standard(info); file != nil && info.Mode().IsRegular() {
		_, err := file.Write(data)
		return err
	}
	var (
		file   *os.File
		opened = make(chan error, 1)
	)
	go func() {
		var err error
		file, err = os.OpenFile(name, os.O_WRONLY, 0)
		opened <- err
	}()
	select {
	case <-time.After(readerWait):
		return errors.New("it is a FIFO or a device that nothing reads")
	case err := <-opened:
		if err != nil {
			return err
		}
	}
	_, err := file.Write(data)
	return cmp.Or(err, file.Close())
}
