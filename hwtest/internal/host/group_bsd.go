//go:build unix && !linux

package host

import "syscall"

func dieWithRunner(*syscall.SysProcAttr) {}
