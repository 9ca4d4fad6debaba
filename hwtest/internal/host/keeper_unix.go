//go:build unix

package host

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
)

// keeperScript reads the driver's process group, and waits for its input to end, which happens only if the
// runner dies. Then it does what group.kill does.
const keeperScript = `read -r group; read -r _
[ -z "$group" ] || kill -9 "-$group"
for _ in 1 2 3 4 5 6 7 8 9 10; do
  found=$(grep -lF "$1" /proc/[0-9]*/environ)
  [ -n "$found" ] || break
  for path in $found; do path=${path#/proc/}; kill -9 "${path%/environ}"; done
done`

// A keeper shares a device's lock while a driver runs. A runner that is killed cannot stop the driver's
// children, and without a keeper the next job would get the device while they still use it.
type keeper struct {
	cmd   *exec.Cmd
	input io.Writer
}

// startKeeper returns nil if there is no lock to keep, or no shell to keep it.
func startKeeper(lock *os.File, marker string) *keeper {
	if lock == nil {
		return nil
	}
	cmd := exec.Command("/bin/sh", "-c", keeperScript, "driverlint-keeper", marker)
	cmd.Env, cmd.ExtraFiles, cmd.SysProcAttr = inheritedEnv(), []*os.File{lock}, &syscall.SysProcAttr{Setpgid: true}
	input, err := cmd.StdinPipe()
	if err != nil || cmd.Start() != nil {
		return nil
	}
	return &keeper{cmd, input}
}

func (k *keeper) watch(g group) {
	if k != nil {
		_, _ = fmt.Fprintln(k.input, g.leader) // it fails only if the keeper was killed
	}
}

func (k *keeper) dismiss() {
	if k != nil {
		_, _ = k.cmd.Process.Kill(), k.cmd.Wait()
	}
}
