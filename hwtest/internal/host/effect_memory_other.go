//go:build !linux

package host

func capMemory(int, uint64) {}
