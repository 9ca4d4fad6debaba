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

	"github.com/gofrs/flock"
)

// lockDir is the same for every user and job, which the temporary folder is not.
func lockDir() string {
	shared := "/tmp"
	if runtime.GOOS == "windows" {
		shared = os.Getenv("ProgramData")
	}
	return cmp.Or(os.Getenv("DRIVERLINT_LOCK_DIR"), filepath.Join(shared, "driverlint-locks"))
}

// Lock takes a whole physical device for this process, and calls waiting first if
// another has it. The operating system ends the lock when its holder dies.
func Lock(ctx context.Context, info Info, waiting func()) (unlock func(), err error) {
	name := filepath.Join(lockDir(), fmt.Sprintf("%.8x.lock", sha256.Sum256([]byte(info.Unit))))
	if err := os.MkdirAll(lockDir(), 0o777); err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", info.Path, err)
	}
	lock := flock.New(name)
	locked, err := lock.TryLock()
	// Other users' runners share these. The calls fail, harmlessly, where one of them made them.
	_, _ = os.Chmod(lockDir(), 0o777), os.Chmod(name, 0o666)
	if !locked && err == nil {
		waiting()
		_, err = lock.TryLockContext(ctx, 50*time.Millisecond)
	}
	if ctx.Err() != nil && err != nil {
		return nil, fmt.Errorf("gave up waiting for %s, which another job is using", info.Path)
	} else if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", info.Path, err)
	}
	return func() { _ = lock.Close() }, nil
}
