//go:build unix

package host

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"syscall"
)

// A group is a process and all that descend from it.
type group struct {
	leader int
	marker string
}

// startGroup gives the driver a process group, which also keeps a terminal's Ctrl-C from reaching it before its teardown.
func startGroup(cmd *exec.Cmd, marker string) (group, error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	dieWithRunner(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		return group{}, err
	}
	return group{cmd.Process.Pid, marker}, nil
}

func (g group) terminate() { _ = syscall.Kill(g.leader, syscall.SIGTERM) }

// kill also finds, where there is a /proc, the children that left the group: they still carry this run's random marker.
func (g group) kill() {
	_ = syscall.Kill(-g.leader, syscall.SIGKILL) // it fails only if they are gone
	for round, found := 0, true; found && round < 10; round++ {
		found = false
		paths, _ := filepath.Glob("/proc/[0-9]*/environ")
		for _, path := range paths {
			if env, err := os.ReadFile(path); err == nil && bytes.Contains(env, []byte(g.marker)) {
				pid, _ := strconv.Atoi(filepath.Base(filepath.Dir(path)))
				found = syscall.Kill(pid, syscall.SIGKILL) == nil || found
			}
		}
	}
}
