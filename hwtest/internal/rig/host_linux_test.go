// Package rig tests hwtest against the USB stack of a real Linux kernel. The host half boots
// one under qemu, and the guest half plugs gadgets into its virtual host controller.
package rig

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/driverlint/driverlint/internal/testtool"
)

const modules = "usb-common usbcore udc-core dummy_hcd configfs libcomposite u_serial usb_f_acm usb_f_fs cdc-acm hid usbhid hid-generic"

const initScript = `#!/bin/busybox sh
/bin/busybox --install -s /bin
export PATH=/bin:/usr/bin HOME=/tmp
mkdir -p /proc /sys /dev /tmp && chmod 1777 /tmp
mount -t proc proc /proc && mount -t sysfs sysfs /sys && mount -t devtmpfs dev /dev
for module in ` + modules + `; do insmod /$module.ko $([ $module = dummy_hcd ] && echo num=2); done
mount -t configfs configfs /sys/kernel/config
/rig.test -test.v -test.run Guest >/dev/ttyS1 2>&1
echo "RIG exit $?" >/dev/ttyS1
poweroff -f
`

func TestOnARealKernel(t *testing.T) {
	kit := os.Getenv("DRIVERLINT_RIG")
	if kit == "" {
		testtool.Missing(t, "DRIVERLINT_RIG does not name the kernel that .ci/tools unpacks")
	}
	qemu, lua, work := testtool.Need(t, "qemu-system-x86_64"), testtool.Need(t, "lua5.4"), t.TempDir()
	root := filepath.Join(work, "root")
	install := func(from, to string) {
		testtool.Write(t, filepath.Join(root, to), string(testtool.Read(t, from)))
	}
	for _, library := range regexp.MustCompile(`/\S+`).FindAllString(testtool.Run(t, ".", "ldd", lua), -1) {
		install(library, library)
	}
	for module := range strings.FieldsSeq(modules) {
		install(filepath.Join(kit, module+".ko"), module+".ko")
	}
	install(lua, "bin/lua5.4")
	install(filepath.Join(kit, "busybox"), "bin/busybox")
	testtool.Write(t, filepath.Join(root, "init"), initScript)
	if err := os.CopyFS(filepath.Join(root, "examples"), os.DirFS("../../../examples/skydimo")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CGO_ENABLED", "0")
	testtool.Run(t, ".", "go", "test", "-c", "-ldflags=-s", "-o", filepath.Join(root, "rig.test"))
	testtool.Run(t, "../../..", "go", "build", "-ldflags=-s", "-o", filepath.Join(root, "bin/driverlint"))
	testtool.Run(t, root, "sh", "-c", "chmod -R 755 . && find . | cpio --quiet -o -H newc >../initrd")

	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, qemu, "-accel", "tcg", "-m", "512", "-nodefaults", "-nic", "none", "-display", "none", "-no-reboot",
		"-kernel", filepath.Join(kit, "vmlinux"), "-initrd", "initrd", "-append", "console=ttyS0 quiet panic=-1 rig=1", "-serial", "file:console", "-serial", "file:tests")
	cmd.Dir = work
	out, err := cmd.CombinedOutput()
	log := string(testtool.Read(t, filepath.Join(work, "tests")))
	// qemu exits 0 whatever the tests did.
	if t.Log(log); err != nil || !strings.Contains(log, "RIG exit 0") || !strings.Contains(log, "--- PASS") || strings.Contains(log, "--- SKIP") {
		t.Fatalf("%v\n%s\n%s", err, out, testtool.Read(t, filepath.Join(work, "console")))
	}
	replayOutside(t, root, log)
}
