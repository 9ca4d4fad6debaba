package rig

import (
	"os"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/testtool"
)

func machineBench(t *testing.T, devices string) {
	testtool.Write(t, "/etc/driverlint/bench.yaml", "version: 1\ndevices:\n"+devices)
	t.Cleanup(func() { _ = os.Remove("/etc/driverlint/bench.yaml") })
}

func heard(r *record, data string) func() bool {
	return func() bool { return strings.Contains(strings.Join(r.all(), ""), data) }
}

// The two strips are alike in all but their position, as cheap ones are.
func TestGuestBench(t *testing.T) {
	left, unplugLeft := plugStrip(t, 0, "0001")
	right, unplugRight := plugStrip(t, 1, "0001")
	dir := t.TempDir()

	machineBench(t, "  right: {usb: 2-1}")
	start(t, nil, "devices")(0, `ttyACM0 .* 1-1 +- +Acme Lights +-\n.*ttyACM1 .* 2-1 +right +Acme Lights +strip\n`)
	start(t, nil, "hwtest", "strip", "--run=validate")(0, `at /dev/ttyACM1 \(right\)`, `1 passed`)
	const refused = `is not in /etc/driverlint/bench.yaml`
	must(t, os.Symlink("/dev/ttyACM0", dir+"/link"))
	start(t, nil, "hwtest", "strip", "--port", dir+"/link")(2, refused)
	testtool.Write(t, dir+"/wider.yaml", "version: 1\ndevices: {left: {usb: 1-1}}")
	start(t, nil, "hwtest", "strip", "--bench", dir+"/wider.yaml")(2, refused)
	machineBench(t, "  either: {serial: 0001}")
	start(t, nil, "hwtest", "strip")(2, `"either" \(/etc/driverlint/bench.yaml:3\) fits several devices.*add usb`)
	machineBench(t, "  left: {usb: 1-1}\n  right: {usb: 2-1}")
	start(t, nil, "hwtest", "strip")(2, `several devices of /etc/driverlint/bench.yaml fit: "left" and "right"`)
	machineBench(t, "  left: {usb: 1-1, packages: [keypad]}")
	start(t, nil, "hwtest", "keypad")(2, `"left" .* is at /dev/ttyACM0, but is not hid vid 1209 pid 0002`)
	if got := left.all(); len(got) > 0 {
		t.Errorf("the left strip got %q", got)
	}

	// Each package waits until its device goes, so both frames arrive only if they run at once.
	machineBench(t, "  left: {usb: 1-1, packages: [a]}\n  right: {usb: 2-1, packages: [b]}")
	for name, colour := range map[string]string{"a": "0A0A0A", "b": "0B0B0B"} {
		must(t, os.CopyFS(dir+"/"+name, os.DirFS("/examples/strip")))
		testtool.Write(t, dir+"/"+name+"/hwtest.yaml", "version: 1\ntimeout: 60s\ntests: [{name: waits, steps: [{frame: ['#"+colour+"']}, {wait: 2m}]}]")
	}
	finish := start(t, nil, "hwtest", dir, "--run=waits")
	eventually(t, "a's frame", heard(left, "\x0A\x0A\x0A"))
	eventually(t, "b's frame", heard(right, "\x0B\x0B\x0B"))
	unplugRight()
	unplugLeft()
	finish(1, `(?s)/a on hardware at /dev/ttyACM0 \(left\).*/b on hardware at /dev/ttyACM1 \(right\)`)
}

func TestGuestAReplugNeverLeadsToAnotherDevice(t *testing.T) {
	_, unplug := plugStrip(t, 0, "A")
	before, err := device.List()
	must(t, err)
	chosen := device.AtPath(before, "/dev/ttyACM0", plan.Serial)
	unplug()
	stranger, _ := plugStrip(t, 1, "B") // it takes over the node
	if _, err := device.Open(chosen, plan.AnyDevice()); err == nil || !strings.Contains(err.Error(), "no longer at USB position 1-1") {
		t.Fatalf("got %v", err)
	}
	again, _ := plugStrip(t, 0, "A")
	port, err := device.Open(chosen, plan.AnyDevice())
	must(t, err)
	defer port.Close()
	must(t, port.Write([]byte("hello")))
	if eventually(t, "the greeting", heard(again, "hello")); len(stranger.all()) > 0 {
		t.Errorf("the other device got %q", stranger.all())
	}
}
