package device

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// lockDir is the same for every user and job, which the temporary folder is not.
func lockDir() string {
	shared := "/tmp"
	if runtime.GOOS == "windows" {
		shared = os.Getenv("ProgramData")
	}
	return cmp.Or(os.Getenv("DRIVERLINT_LOCK_DIR"), filepath.Join(shared, "driverlint-locks"))
}

// Lock takes a whole physical device, and calls waiting first if another job has it. The operating
// system ends the lock once the file is closed, in this process and in any that was given it.
func Lock(ctx context.Context, info Info, waiting func()) (*os.File, error) {
	file, err := openLock(filepath.Join(lockDir(), fmt.Sprintf("%.8x.lock", sha256.Sum256([]byte(info.Unit)))))
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", info.Path, err)
	}
	locked, err := tryLock(file)
	if !locked && err == nil {
		waiting()
	}
	for !locked && err == nil {
		select {
		case <-ctx.Done():
			_ = file.Close() // nothing was written
			return nil, fmt.Errorf("gave up waiting for %s, which another job is using", info.Path)
		case <-time.After(50 * time.Millisecond):
			locked, err = tryLock(file)
		}
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("cannot lock %s: %w", info.Path, err)
	}
	return file, nil
}

// Unlock frees a device at once, even if a child that is just starting still shares the file.
func Unlock(file *os.File) {
	release(file)
	_ = file.Close() // nothing was written
}

func openLock(name string) (*os.File, error) {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return nil, err
	}
	// Other users' runners share these. The calls fail, harmlessly, where one of them made them.
	_ = os.Chmod(filepath.Dir(name), 0o777)
	file, err := os.OpenFile(name, os.O_CREATE|os.O_RDONLY|lockFlags, 0o666)
	if err == nil {
		_ = file.Chmod(0o666)
	}
	return file, err
}
