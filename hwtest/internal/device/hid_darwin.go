package device

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ebitengine/purego"
)

// IOHIDReportType.
const (
	outputReport  = 1
	featureReport = 2
)

type macHID struct {
	device  uintptr
	reports *queue
	closing atomic.Bool
	stopped chan struct{}
}

// openDevices leads the callbacks, of which a process may make only so many, back to their ports.
var openDevices sync.Map

var callbacks = sync.OnceValues(func() (input, removal uintptr) {
	input = purego.NewCallback(func(device uintptr, _ int32, _ uintptr, _, id uint32, report *byte, length int) uintptr {
		if h, ok := openDevices.Load(device); ok {
			data := unsafe.Slice(report, length)
			if id == 0 {
				data = append([]byte{0}, data...)
			}
			h.(*macHID).reports.put(slices.Clone(data))
		}
		return 0
	})
	removal = purego.NewCallback(func(device uintptr, _ int32, _ uintptr) uintptr {
		if h, ok := openDevices.Load(device); ok {
			h.(*macHID).reports.end(errors.New("the device was removed"))
		}
		return 0
	})
	return input, removal
})

func ioReturn(code int32) error {
	switch uint32(code) {
	case 0:
		return nil
	case 0xE00002C1, 0xE00002E2: // not privileged, not permitted
		return fs.ErrPermission
	}
	return fmt.Errorf("IOKit error %#x", uint32(code))
}

func openHID(info Info) (Port, error) {
	var id uint64
	if _, err := fmt.Sscanf(info.Path, hidPath, &id); err != nil || loadFrameworks() != nil {
		return nil, fs.ErrNotExist
	}
	service := mac.IOServiceGetMatchingService(0, mac.IORegistryEntryIDMatching(id))
	if service == 0 {
		return nil, fs.ErrNotExist
	}
	defer mac.IOObjectRelease(service)
	h := &macHID{device: mac.IOHIDDeviceCreate(0, service), reports: newQueue(), stopped: make(chan struct{})}
	if h.device == 0 {
		return nil, fs.ErrNotExist
	}
	if err := ioReturn(mac.IOHIDDeviceOpen(h.device, 0)); err != nil {
		mac.CFRelease(h.device)
		return nil, err
	}
	openDevices.Store(h.device, h)
	listening := make(chan struct{})
	go h.listen(listening)
	<-listening
	return h, nil
}

// listen runs the run loop on which IOKit delivers input reports.
func (h *macHID) listen(listening chan<- struct{}) {
	runtime.LockOSThread()
	defer close(h.stopped)
	buffer := make([]byte, 4096)
	var pin runtime.Pinner
	pin.Pin(&buffer[0])
	defer pin.Unpin()
	input, removal := callbacks()
	loop, mode := mac.CFRunLoopGetCurrent(), mac.CFStringCreateWithCString(0, "driverlint", cfUTF8)
	defer mac.CFRelease(mode)
	mac.IOHIDDeviceRegisterInputReportCallback(h.device, &buffer[0], len(buffer), input, h.device)
	mac.IOHIDDeviceRegisterRemovalCallback(h.device, removal, h.device)
	mac.IOHIDDeviceScheduleWithRunLoop(h.device, loop, mode)
	close(listening)
	const finished = 1 // the loop has no source left, as after a removal
	for !h.closing.Load() {
		if mac.CFRunLoopRunInMode(mode, 0.05, false) == finished {
			break
		}
	}
	mac.IOHIDDeviceRegisterInputReportCallback(h.device, &buffer[0], len(buffer), 0, 0)
	mac.IOHIDDeviceUnscheduleFromRunLoop(h.device, loop, mode)
}

// set drops the 00 that stands for "no report id", which IOKit would send as data.
func (h *macHID) set(kind uint32, report []byte) error {
	id := int(report[0])
	if id == 0 {
		report = report[1:]
	}
	return ioReturn(mac.IOHIDDeviceSetReport(h.device, kind, id, unsafe.SliceData(report), len(report)))
}

func (h *macHID) Read() ([]byte, error) { return h.reports.get() }

func (h *macHID) Write(report []byte) error { return h.set(outputReport, report) }

func (h *macHID) SetFeature(report []byte) error { return h.set(featureReport, report) }

func (h *macHID) GetFeature(id byte, size int) ([]byte, error) {
	report, skip := make([]byte, size), 0
	if id == 0 {
		skip = 1
	}
	length := size - skip
	err := ioReturn(mac.IOHIDDeviceGetReport(h.device, featureReport, int(id), unsafe.SliceData(report[skip:]), &length))
	return report[:min(size, skip+length)], err
}

func (h *macHID) Close() error {
	h.closing.Store(true)
	<-h.stopped
	openDevices.Delete(h.device)
	h.reports.end(fs.ErrClosed)
	defer mac.CFRelease(h.device)
	return ioReturn(mac.IOHIDDeviceClose(h.device, 0))
}
