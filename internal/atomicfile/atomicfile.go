// Package atomicfile replaces a file so that a reader, a crash or a full disk never meets half of it.
package atomicfile

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/driverlint/driverlint/internal/vfs"
)

// Write keeps an existing file's mode, and writes through a symbolic link.
func Write(name string, data []byte) error {
	if err := write(name, data); err != nil {
		return fmt.Errorf("%s: cannot write the file: %w", name, vfs.Cause(err))
	}
	return nil
}

func write(name string, data []byte) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(name); err == nil {
		if !info.Mode().IsRegular() { // such as /dev/stderr, which cannot be replaced
			return os.WriteFile(name, data, mode)
		}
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
