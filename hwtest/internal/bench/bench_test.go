package bench

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
)

const head = "version: 1\ndevices:\n"

func TestFaultsNameTheirPlaceAndCause(t *testing.T) {
	for content, want := range map[string]string{
		"":                               `b.yaml:1:1: `,
		"- a":                            `b.yaml:1:1: the bench file must be a mapping`,
		"version: 2\nracks: {}":          `b.yaml:1:10: version 2 is not one that this driverlint reads; write 1, or upgrade driverlint`,
		"version: 1":                     `"devices"`,
		head + "  - {serial: A}":         `a mapping of names to devices`,
		head + "  a: {serial: A":         `b.yaml:3:`,
		head + "  a:":                    `b.yaml:3:`,
		head + "  a: {seriall: A}":       `b.yaml:3:7: `,
		head + "  a: {serial: ''}":       `b.yaml:3:3: "a" does not say which device it is`,
		head + "  a: {vid: 1, pid: 2}":   `b.yaml:3:3: "a" does not say which device it is`,
		head + "  a: {usb: 1.2}":         `b.yaml:3:12: `,
		head + "  a: {usb: '1-2:1.0'}":   `is not a USB position`,
		head + "  a: {path: ttyS0}":      `is not a port's full name`,
		head + "  a: {host: lamp}":       `give both host and port`,
		head + "  a: {host: 'lamp:80'}":  `is not a host`,
		head + "  a: {host: h, port: 0}": `is not a TCP port`,
		head + "  a b: {serial: A}":      `"a b" cannot name a device`,

		head + "  a: {serial: A, vid: 0x12345}":       `b.yaml:3:23: vid "0x12345" is not a USB id`,
		head + "  a: {serial: A, path: /dev/x}":       `mixes ways`,
		head + "  a: {serial: A, packages: []}":       `packages is empty`,
		head + "  a: {serial: A, packages: }":         `packages`,
		head + "  a: {serial: A, packages: [acme/*]}": `"acme/*" in packages is not one whole name`,
		head + "  a: {serial: A, labels: ['x, y']}":   `"x, y" in labels is not one whole name`,
		head + "  a: {serial: A}\n  b: {serial: A}":   `b.yaml:4:3: "a" and "b" are the same device`,
		head + "  a: {serial: A}\n  a: {serial: B}":   `b.yaml:4:3: `,
	} {
		if _, err := parse(text.Decode("b.yaml", []byte(content))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
}

func usb(serial, position string) device.Info {
	return device.Info{Protocol: plan.Serial, Path: "/dev/ttyUSB9", VID: 0x1A86, PID: 0x7523, Serial: serial, USB: position}
}

func tcp(address string) device.Info { return device.Info{Protocol: plan.TCP, Path: address} }

func TestAnEntryIsOnlyItsDevice(t *testing.T) {
	for _, c := range []struct {
		entry   string
		is, not device.Info
	}{
		{"{serial: 0102}", usb("0102", "1-1"), usb("66", "1-1")},
		{"{serial: 1e3}", usb("1e3", "1-1"), usb("1000", "1-1")},
		{"{usb: 1-1}", usb("", "1-1"), usb("", "1-1.4")},
		{"{usb: 1-1.10, serial: A}", usb("A", "1-1.10"), usb("B", "1-1.10")},
		{"{usb: 1-1, vid: 1a86, pid: 7523}", usb("", "1-1"), device.Info{Protocol: plan.HID, VID: 0x1A86, PID: 1, USB: "1-1"}},
		{"{path: /dev/ttyUSB9}", usb("", "1-1"), tcp("/dev/ttyUSB9")},
		{"{host: Lamp.lan, port: 80}", tcp("lamp.LAN.:80"), tcp("lamp.lan:81")},
		{"{host: 'fd00:0::1', port: 80}", tcp("[fd00::1]:80"), tcp("[fd00::2]:80")},
	} {
		// As Notepad saves it.
		file, err := parse(text.Decode("b.yaml", []byte("\uFEFF"+strings.ReplaceAll(head+"  a: "+c.entry+"\n", "\n", "\r\n"))))
		if err != nil {
			t.Errorf("%s: %v", c.entry, err)
		} else if d := file.Devices[0]; !d.Is(c.is) || d.Is(c.not) {
			t.Errorf("%s: got %v for %+v and %v for %+v", c.entry, d.Is(c.is), c.is, d.Is(c.not), c.not)
		}
	}
}

func TestAJobsOwnFileCanOnlyNarrow(t *testing.T) {
	dir := t.TempDir()
	write := func(name, devices string) string {
		testtool.Write(t, filepath.Join(dir, name), head+devices)
		return filepath.Join(dir, name)
	}
	b, err := find(
		write("job.yaml", "  mine: {serial: A}\n  b: {serial: B}\n  c: {serial: C}\n  e: {serial: E}"),
		write("runner.yaml", "  a: {serial: A}\n  b: {serial: B}\n  d: {serial: D}\n  e: {serial: E}"),
		write("machine.yaml", "  a: {usb: 1-1}\n  c: {serial: C}\n  d: {serial: D}\n  e: {serial: E, packages: [laser]}"))
	if err != nil {
		t.Fatal(err)
	}
	if a := usb("A", "1-1"); b.Permit(a, []string{"strip"}) != nil || b.Entry(a).Name != "mine" || b.Permit(usb("E", "1-2"), []string{"laser"}) != nil {
		t.Error("a device that every file lists was refused, or has the wrong name")
	}
	for serial, want := range map[string]string{"B": "machine.yaml, which lists", "C": "runner.yaml", "D": "job.yaml", "E": `machine.yaml:6 keeps for "laser"`} {
		if err := b.Permit(usb(serial, "1-2"), []string{"strip"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", serial, err, want)
		}
	}
}

func TestOnlyAnAbsentMachineFileIsNoBench(t *testing.T) {
	machine := filepath.Join(t.TempDir(), "bench.yaml")
	if b, err := find("", "", machine); b != nil || err != nil {
		t.Errorf("got %v, %v", b, err)
	}
	testtool.Write(t, strings.TrimSuffix(machine, "yaml")+"yml", "version: 1\ndevices: {}")
	if b, err := find("", "", machine); b == nil || b.Permit(usb("A", "1-1"), nil) == nil {
		t.Errorf("an empty bench.yml gave %v, %v", b, err)
	}
	if err := os.Symlink("gone", machine); err != nil {
		t.Skip(err)
	}
	if _, err := find("", "", machine); err == nil || !strings.Contains(err.Error(), "bench.yaml: cannot read the bench file") {
		t.Errorf("a dangling link gave %v", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(head + "  a: {serial: 01, usb: 1-2, vid: 1, packages: [x], labels: [y]}\n  b: {host: h, port: 1}\n  c: {path: /dev/x}")
	f.Fuzz(func(t *testing.T, content string) {
		file, err := parse(text.Decode("b.yaml", []byte(content)))
		if err != nil {
			return
		}
		for _, d := range file.Devices {
			if d.Is(device.Info{Protocol: plan.Serial, Path: "\x00", VID: d.VID, PID: d.PID}) || len(d.Labels) == 0 {
				t.Errorf("%+v fits a device by its ids alone, or has no label", d)
			}
		}
	})
}
