package host

import "golang.org/x/sys/unix"

// capMemory stops what outruns the shim's own check, such as a string that doubles in a loop.
func capMemory(pid int, bytes uint64) {
	_ = unix.Prlimit(pid, unix.RLIMIT_AS, &unix.Rlimit{Cur: bytes, Max: bytes}, nil) // it fails if the limit is lower already
}
