//go:build !windows

package vfs

// Plain has work to do only on Windows.
func Plain(name string) string { return name }

// Wildcards has work to do only on Windows.
func Wildcards(names []string) []string { return names }
