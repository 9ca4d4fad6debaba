package bench

import (
	"strings"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/internal/text"
)

// FuzzEntries wants no entry that would let hwtest use a device that the file does not name.
func FuzzEntries(f *testing.F) {
	f.Add(`version: 1
devices:
  pump: &pump {serial: 0102, vid: 0x0403, pid: 6001, packages: [acme/pump], labels: [self-hosted, lab]}
  twin: {<<: *pump, usb: 1-2.4}
  board: {path: /dev/ttyAMA0}
  lamp: {host: "::1", port: 80}
`)
	f.Fuzz(func(t *testing.T, source string) {
		file, err := parse(text.Decode("b.yaml", []byte(source)))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "b.yaml:") {
				t.Errorf("%q does not start with its position", err)
			}
			return
		}
		for _, d := range file.Devices {
			if d.Serial+d.USB+d.Path+d.Host == "" || d.Is(device.Info{}) {
				t.Errorf("%+v fits a device that has no identity", d)
			}
		}
	})
}
