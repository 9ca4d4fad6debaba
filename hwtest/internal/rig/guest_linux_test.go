package rig

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/term"

	"github.com/driverlint/driverlint/internal/testtool"
)

// start runs driverlint, and returns a function that checks how it ended.
func start(t *testing.T, user *syscall.Credential, args ...string) func(code int, patterns ...string) {
	var out bytes.Buffer
	cmd := exec.Command("/bin/driverlint", args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.SysProcAttr = "/examples", &out, &out, &syscall.SysProcAttr{Credential: user}
	must(t, cmd.Start())
	return func(code int, patterns ...string) {
		t.Helper()
		_ = cmd.Wait()
		if cmd.ProcessState.ExitCode() != code || slices.ContainsFunc(patterns, func(p string) bool { return !regexp.MustCompile(p).Match(out.Bytes()) }) {
			t.Errorf("%v: want exit %d and %q, got %v:\n%s", args, code, patterns, cmd.ProcessState, &out)
		}
	}
}

func writePlan(t *testing.T, content string) string {
	name := t.TempDir() + "/plan.yaml"
	testtool.Write(t, name, "version: 1\ntimeout: 60s\n"+content)
	return "--plan=" + name
}

// plugStrip plays the firmware that the example "strip" expects.
func plugStrip(t *testing.T, slot int, serial string) (*record, func()) {
	g := newGadget(t, slot, "0x0001", serial)
	// An emulated CPU can take longer to answer than a real strip's 200 ms.
	manifest := string(testtool.Read(t, "/examples/strip/manifest.json"))
	testtool.Write(t, "/examples/strip/manifest.json", strings.Replace(manifest, ": 200", ": 10000", 1))
	g.add("acm.0")
	t.Cleanup(func() { // the kernel has only four such ports
		must(t, os.Remove(g.dir+"/configs/c.1/acm.0"))
		must(t, os.Remove(g.dir+"/functions/acm.0"))
	})
	unplug := g.plug("/dev/ttyACM*", 1)
	number := strings.TrimSpace(string(testtool.Read(t, g.dir+"/functions/acm.0/port_num")))
	port, err := os.OpenFile("/dev/ttyGS"+number, os.O_RDWR|syscall.O_NOCTTY, 0)
	must(t, err)
	_, err = term.MakeRaw(int(port.Fd()))
	must(t, err)
	got := &record{}
	go func() {
		defer port.Close()
		for data := make([]byte, 512); ; {
			n, err := port.Read(data)
			if err != nil {
				return
			}
			if got.add(data[:n]); bytes.Contains(data[:n], []byte("ID?")) {
				_, _ = port.WriteString("STRIP2\n")
			}
		}
	}()
	return got, unplug
}

func TestGuestSerial(t *testing.T) {
	first, unplug := plugStrip(t, 0, "0102")
	start(t, nil, "devices")(0, `serial +/dev/ttyACM0 +0x1209 +0x0001 +0 +0102 +1-1 +- +Acme Lights +strip\n`)
	start(t, nil, "hwtest", "strip")(0, `on hardware at /dev/ttyACM0`, `7 passed`)
	if stream := strings.Join(first.all(), ""); !strings.Contains(stream, "ID?\xA5\x01\xFF\x00\x00\x00\x00\x00") {
		t.Errorf("the device got %q", stream)
	}
	start(t, &syscall.Credential{Uid: 1000, Gid: 1000}, "hwtest", "strip")(2, `permission denied.*SUBSYSTEM=="tty", ATTRS\{idVendor\}=="1209"`)

	second, _ := plugStrip(t, 1, "B")
	start(t, nil, "hwtest", "strip")(2, `several devices fit: /dev/ttyACM0 and /dev/ttyACM1`)
	start(t, nil, "hwtest", "strip", writePlan(t, "device: {serial: C}"))(2, `no device is attached`)
	start(t, nil, "hwtest", "strip", "--allow-missing", writePlan(t, "device: {serial: C}"))(0, `1 skipped`)

	before := len(first.all())
	finish := start(t, nil, "hwtest", "strip", "--run=waits", writePlan(t, "device: {serial: 0102, dtr: false}\ntests: [{name: waits, steps: [{frame: ['#010203']}, {wait: 2m}]}]"))
	eventually(t, "the frame", func() bool { return strings.Contains(strings.Join(first.all()[before:], ""), "\x01\x02\x03") })
	unplug()
	finish(1, `/dev/ttyACM0 was unplugged`)
	if got := second.all(); len(got) > 0 {
		t.Errorf("the other device got %q", got)
	}
}

const probe = `local plugin = {}
function plugin.on_validate() return device:hid_get_feature_report(65):sub(2, 4) == "PAD" end
function plugin.on_init()
  device:add_output("out", 1)
  for _, first in ipairs({ "\x0B", "\x00" }) do
    local payload = first .. string.rep("\x07", 63)
    device:write("\0" .. payload)
    assert(device:read(64, 30000) == payload, "the input report differs")
  end
  assert(#device:hid_interfaces() == 2 and device:interface_number() == 1)
  device:set_model(device:hid_get_feature_report(65, 0, 0):sub(2, 4))
end
function plugin.on_tick() device:write("\0\1") end
return plugin`

func TestGuestHID(t *testing.T) {
	g := newGadget(t, 0, "0x0002", "K")
	g.hidFunction("keys", "KEY")
	outputs, features := g.hidFunction("lights", "PAD")
	g.plug("/dev/hidraw*", 2)
	padded := func(start, fill string) string { return start + strings.Repeat(fill, 64-len(start)) }

	start(t, nil, "devices", "--json")(0, `(?s)"/dev/hidraw0".*"interface": 0.*"keypad".*"/dev/hidraw1".*"interface": 1.*"packages": \[\]`)
	start(t, nil, "hwtest", "keypad")(1, `on_validate returned false`)
	example := string(testtool.Read(t, "/examples/keypad/hwtest.yaml"))
	start(t, nil, "hwtest", "keypad", writePlan(t, "device: {interface: 1}"+strings.TrimPrefix(example, "version: 1")))(0, `/dev/hidraw1`, `6 passed`)
	if !slices.Contains(features.all(), padded("\x01", "\x00")) || !slices.Contains(outputs.all(), padded("\x0B\x10\x20\x30", "\x00")) {
		t.Errorf("the device got the features %q and the reports %q", features.all(), outputs.all())
	}
}

// With no interface number each is offered in turn. Unnumbered reports reach the device whole, a leading 00 too.
func TestGuestHIDSiblings(t *testing.T) {
	g := newGadget(t, 0, "0x0002", "K")
	g.hidFunction("other", "KEY")
	outputs, _ := g.hidFunction("main", "PAD")
	unplug := g.plug("/dev/hidraw*", 2)
	dir := t.TempDir()
	testtool.Write(t, dir+"/manifest.json", strings.Replace(string(testtool.Read(t, "/examples/keypad/manifest.json")), `, "interface_number": 0`, "", 1))
	testtool.Write(t, dir+"/main.lua", probe)
	start(t, nil, "hwtest", dir, writePlan(t, "expect: {model: KEY}\ntests: [{name: echo, steps: [{received: {hex: 00 00 07*63, exact: true}}]}]"))(0, `/dev/hidraw1`, `6 passed`)
	for i, first := range []string{"\x0B", "\x00"} {
		if got := outputs.all(); len(got) < 2 || got[i] != first+strings.Repeat("\x07", 63) {
			t.Errorf("the device got %q", got)
		}
	}

	// A bench that lists one node gives the controller none of its siblings.
	machineBench(t, "  pad: {path: /dev/hidraw1}")
	start(t, nil, "hwtest", dir, "--run=init", writePlan(t, ""))(1, `main.lua:10`)
	machineBench(t, "  pad: {serial: K}")

	before := len(outputs.all())
	finish := start(t, nil, "hwtest", dir, "--run=waits", writePlan(t, "device: {interface: 1}\ntests: [{name: waits, steps: [{frame: ['#000000']}, {wait: 2m}]}]"))
	eventually(t, "the frame", func() bool { return len(outputs.all()) >= before+3 })
	unplug()
	finish(1, `/dev/hidraw1 was unplugged`)
}
