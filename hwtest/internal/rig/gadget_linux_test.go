package rig

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"
)

// A gadget is a USB device whose firmware is this test.
type gadget struct {
	t        *testing.T
	dir, udc string
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !condition(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for", what)
		}
	}
}

func count(pattern string) int {
	names, _ := filepath.Glob(pattern)
	return len(names)
}

var gadgets atomic.Int32

func newGadget(t *testing.T, slot int, pid, serial string) *gadget {
	if cmdline, _ := os.ReadFile("/proc/cmdline"); !strings.Contains(string(cmdline), "rig=1") {
		t.Skip("this runs only inside the rig")
	}
	g := &gadget{t, fmt.Sprint("/sys/kernel/config/usb_gadget/", gadgets.Add(1)), fmt.Sprint("dummy_udc.", slot)}
	must(t, os.MkdirAll(g.dir+"/strings/0x409", 0o755))
	must(t, os.Mkdir(g.dir+"/configs/c.1", 0o755))
	for name, value := range map[string]string{
		"idVendor": "0x1209", "idProduct": pid, "max_speed": "full-speed",
		"strings/0x409/serialnumber": serial, "strings/0x409/manufacturer": "Acme", "strings/0x409/product": "Lights",
	} {
		must(t, os.WriteFile(g.dir+"/"+name, []byte(value), 0o644))
	}
	return g
}

func (g *gadget) add(function string) {
	must(g.t, os.Mkdir(g.dir+"/functions/"+function, 0o755))
	must(g.t, os.Symlink(g.dir+"/functions/"+function, g.dir+"/configs/c.1/"+function))
}

// plug waits for the host's new device nodes, and returns a function that unplugs.
func (g *gadget) plug(nodes string, added int) func() {
	before := count(nodes)
	must(g.t, os.WriteFile(g.dir+"/UDC", []byte(g.udc), 0o644))
	eventually(g.t, nodes, func() bool { return count(nodes) == before+added })
	unplug := sync.OnceFunc(func() {
		left := count(nodes) - added
		must(g.t, os.WriteFile("/sys/class/udc/"+g.udc+"/soft_connect", []byte("disconnect"), 0o644))
		must(g.t, os.WriteFile(g.dir+"/UDC", []byte("\n"), 0o644))
		eventually(g.t, "the unplug", func() bool { return count(nodes) == left })
	})
	g.t.Cleanup(unplug)
	return unplug
}

// A record is what the firmware has received.
type record struct {
	mu     sync.Mutex
	chunks []string
}

func (r *record) add(data []byte) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.chunks = append(r.chunks, string(data))
}

func (r *record) all() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.chunks)
}

// hidFunction adds an interface with unnumbered 64-byte reports. It echoes output reports, and its
// feature report starts with the given text. The kernel's own HID function has no feature reports.
func (g *gadget) hidFunction(name, feature string) (outputs, features *record) {
	g.add("ffs." + name)
	dir := "/tmp/" + name
	must(g.t, os.Mkdir(dir, 0o755))
	must(g.t, syscall.Mount(name, dir, "functionfs", 0, ""))
	open := func(endpoint string) int {
		fd, err := syscall.Open(dir+"/"+endpoint, syscall.O_RDWR|syscall.O_CLOEXEC, 0)
		must(g.t, err)
		return fd
	}
	report := []byte{6, 0, 0xFF, 9, 1, 0xA1, 1, 0x15, 0, 0x26, 0xFF, 0, 0x75, 8, 0x95, 64, 9, 1, 0x81, 2, 9, 1, 0x91, 2, 9, 1, 0xB1, 2, 0xC0}
	descriptors := []byte{
		9, 4, 0, 0, 2, 3, 0, 0, 0, // the interface
		9, 0x21, 0x11, 1, 0, 1, 0x22, byte(len(report)), 0,
		7, 5, 0x81, 3, 64, 0, 1, 7, 5, 0x02, 3, 64, 0, 1, // interrupt in and out
	}
	control := open("ep0")
	for _, block := range []struct {
		header []uint32
		body   []byte
	}{{[]uint32{3, uint32(16 + len(descriptors)), 1, 4}, descriptors}, {[]uint32{2, 16, 0, 0}, nil}} {
		header, _ := binary.Append(nil, binary.LittleEndian, block.header)
		_, err := syscall.Write(control, append(header, block.body...))
		must(g.t, err)
	}
	outputs, features = &record{}, &record{}
	in, out := open("ep1"), open("ep2")
	go serveControl(control, report, feature, features)
	go func() {
		for data := make([]byte, 64); ; {
			if n, err := syscall.Read(out, data); err == nil {
				outputs.add(data[:n])
				go syscall.Write(in, slices.Clone(data[:n])) //nolint:errcheck // the host may have closed the device
			} else if err != syscall.EINTR { //nolint:errorlint // a bare errno
				return
			}
		}
	}()
	return outputs, features
}

func serveControl(control int, report []byte, feature string, features *record) {
	const setup = 4
	for event := make([]byte, 12); ; {
		if n, _ := syscall.Read(control, event); n != len(event) || event[8] != setup {
			continue
		}
		length := int(binary.LittleEndian.Uint16(event[6:]))
		data := make([]byte, max(length, 1))
		switch request := binary.BigEndian.Uint16(event); request {
		case 0x8106:
			_, _ = syscall.Write(control, report)
		case 0xA101:
			copy(data, feature)
			_, _ = syscall.Write(control, data[:length])
		default: // a request with no data is acknowledged by a read of none, which syscall.Read would not make
			_, _, _ = syscall.Syscall(syscall.SYS_READ, uintptr(control), uintptr(unsafe.Pointer(&data[0])), uintptr(length))
			if request == 0x2109 {
				features.add(data[:length])
			}
		}
	}
}
