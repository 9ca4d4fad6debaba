package host

import "syscall"

// dieWithRunner keeps a driver from going on with a device whose lock has died with the runner.
func dieWithRunner(attr *syscall.SysProcAttr) { attr.Pdeathsig = syscall.SIGKILL }
