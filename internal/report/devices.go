package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/text"
)

// DevicesText lists devices as a table.
func DevicesText(w io.Writer, devices []hwtest.Device) {
	if len(devices) == 0 {
		write(w, "No serial or HID device is attached.\n")
		return
	}
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	write(table, "PROTOCOL\tPATH\tVID\tPID\tINTERFACE\tSERIAL\tUSB\tBENCH\tNAME\tPACKAGES\n")
	for _, d := range devices {
		number := ""
		if d.Interface != nil {
			number = fmt.Sprint(*d.Interface)
		}
		cells := []string{d.Protocol, d.Path, d.VID, d.PID, number, d.Serial, d.USB, d.Bench, strings.TrimSpace(d.Manufacturer + " " + d.Product), strings.Join(d.Packages, ", ")}
		for i := range cells {
			cells[i] = text.Printable(cmp.Or(cells[i], "-"))
		}
		write(table, strings.Join(cells, "\t")+"\n")
	}
	_ = table.Flush() // it writes to memory
	write(w, out.String())
}
