package hwtest

import (
	"path/filepath"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/bench"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// Only text is compared: no driver runs, and no name is looked up.
func TestWhichSettingsNameOtherEquipment(t *testing.T) {
	name := filepath.Join(t.TempDir(), "bench.yaml")
	testtool.Write(t, name, "version: 1\ndevices:\n  a: {host: 10.9.8.6, port: 23}\n  b: {host: 10.9.8.5, port: 23, packages: [other]}")
	t.Setenv(bench.Variable, "")
	r := runner{opts: &Options{Bench: name}, pkg: &lint.Package{Path: "p", Dir: vfs.Root(vfs.OS{}, t.TempDir())}}
	if err := r.opts.readBench(); err != nil {
		t.Fatal(err)
	}
	for refused, values := range map[bool][]string{
		true:  {"10.9.8.7", "10.9.8.5", "10.9.8.7:23", "ws://u:p@10.9.8.7:81/x", "fd00::7", "[fd00::7]:1", "Robot.local", "COM77", `\\.\COM77`, "/dev/cu.usb77"},
		false: {"10.9.8.6", "http://10.9.8.6:80/", "", "0.0.0.0", "127.0.0.1", "255.255.255.0", "1.2.3.4", "https://example.com", ".local", "/dev/null", "/dev/stdout", "tty", "COMMAND", "50%"},
	} {
		for _, value := range values {
			if err := r.checkSetting(value, nil); (err != nil) != refused {
				t.Errorf("%q: got %v", value, err)
			}
		}
	}
}
