package device

import (
	"cmp"
	"fmt"
	"reflect"
	"sync"

	"github.com/ebitengine/purego"
	"golang.org/x/sys/unix"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// mac holds the functions of IOKit and CoreFoundation that are used, each under its own name.
var mac struct {
	IOServiceMatching                 func(class string) uintptr
	IOServiceGetMatchingServices      func(port uint32, matching uintptr, iterator *uint32) int32
	IOServiceGetMatchingService       func(port uint32, matching uintptr) uint32
	IORegistryEntryIDMatching         func(id uint64) uintptr
	IORegistryEntryGetRegistryEntryID func(entry uint32, id *uint64) int32
	IORegistryEntrySearchCFProperty   func(entry uint32, plane string, key, allocator uintptr, options uint32) uintptr
	IOIteratorNext                    func(iterator uint32) uint32
	IOObjectRelease                   func(object uint32) int32

	IOHIDDeviceCreate                      func(allocator uintptr, service uint32) uintptr
	IOHIDDeviceOpen, IOHIDDeviceClose      func(device uintptr, options uint32) int32
	IOHIDDeviceSetReport                   func(device uintptr, kind uint32, id int, report *byte, length int) int32
	IOHIDDeviceGetReport                   func(device uintptr, kind uint32, id int, report *byte, length *int) int32
	IOHIDDeviceRegisterInputReportCallback func(device uintptr, buffer *byte, length int, callback, context uintptr)
	IOHIDDeviceRegisterRemovalCallback     func(device, callback, context uintptr)
	IOHIDDeviceScheduleWithRunLoop         func(device, loop, mode uintptr)
	IOHIDDeviceUnscheduleFromRunLoop       func(device, loop, mode uintptr)

	CFStringCreateWithCString            func(allocator uintptr, text string, encoding uint32) uintptr
	CFStringGetCString                   func(text uintptr, buffer *byte, size int, encoding uint32) bool
	CFNumberGetValue                     func(number uintptr, kind int, value *int64) bool
	CFGetTypeID                          func(object uintptr) uintptr
	CFStringGetTypeID, CFNumberGetTypeID func() uintptr
	CFRunLoopGetCurrent                  func() uintptr
	CFRunLoopRunInMode                   func(mode uintptr, seconds float64, once bool) int32
	CFRelease                            func(object uintptr)
}

var loadFrameworks = sync.OnceValue(func() error {
	// IOKit links CoreFoundation, so one handle finds the symbols of both.
	library, err := purego.Dlopen("/System/Library/Frameworks/IOKit.framework/IOKit", purego.RTLD_LAZY|purego.RTLD_GLOBAL)
	if err != nil {
		return err
	}
	functions := reflect.ValueOf(&mac).Elem()
	for i := range functions.NumField() {
		address, err := purego.Dlsym(library, functions.Type().Field(i).Name)
		if err != nil {
			return err
		}
		purego.RegisterFunc(functions.Field(i).Addr().Interface(), address)
	}
	return nil
})

const cfUTF8 = 0x08000100

// property looks a key up on a registry entry and its parents. It gives a string, or a number or plan.Any.
func property(entry uint32, key string) (string, int) {
	const recursivelyInParents, signed64 = 3, 4
	name := mac.CFStringCreateWithCString(0, key, cfUTF8)
	defer mac.CFRelease(name)
	value := mac.IORegistryEntrySearchCFProperty(entry, "IOService", name, 0, recursivelyInParents)
	if value == 0 {
		return "", plan.Any
	}
	defer mac.CFRelease(value)
	var number int64
	var buffer [1024]byte
	switch kind := mac.CFGetTypeID(value); {
	case kind == mac.CFNumberGetTypeID() && mac.CFNumberGetValue(value, signed64, &number):
		return "", int(number)
	case kind == mac.CFStringGetTypeID() && mac.CFStringGetCString(value, &buffer[0], len(buffer), cfUTF8):
		return unix.ByteSliceToString(buffer[:]), plan.Any
	}
	return "", plan.Any
}

// hidPath names an IOKit entry as hidapi does.
const hidPath = "DevSrvsID:%d"

func list() ([]Info, error) {
	if err := loadFrameworks(); err != nil {
		return nil, err
	}
	var devices []Info
	for class, protocol := range map[string]string{"IOSerialBSDClient": plan.Serial, "IOHIDDevice": plan.HID} {
		var iterator uint32
		if code := mac.IOServiceGetMatchingServices(0, mac.IOServiceMatching(class), &iterator); code != 0 {
			return nil, ioReturn(code)
		}
		for entry := mac.IOIteratorNext(iterator); entry != 0; entry = mac.IOIteratorNext(iterator) {
			devices = append(devices, describe(entry, protocol))
			mac.IOObjectRelease(entry)
		}
		mac.IOObjectRelease(iterator)
	}
	return devices, nil
}

func describe(entry uint32, protocol string) Info {
	text := func(key string) string { value, _ := property(entry, key); return value }
	number := func(key string) int { _, value := property(entry, key); return value }
	info := Info{
		Protocol: protocol, Path: text("IOCalloutDevice"), VID: number("idVendor"), PID: number("idProduct"), Interface: number("bInterfaceNumber"),
		Serial: text("USB Serial Number"), Manufacturer: text("USB Vendor Name"), Product: cmp.Or(text("USB Product Name"), text("Product")),
	}
	if protocol == plan.HID {
		var id uint64
		mac.IORegistryEntryGetRegistryEntryID(entry, &id)
		info.Path, info.VID, info.PID = fmt.Sprintf(hidPath, id), number("VendorID"), number("ProductID")
	}
	if info.Unit = info.Path; number("locationID") != plan.Any {
		info.Unit, info.USB = fmt.Sprintf("usb-%x", number("locationID")), position(uint32(number("locationID")))
	}
	return info
}

// position spells a location id, which is a byte for the bus and then a nibble for each port.
func position(location uint32) string {
	spelt, separator := fmt.Sprint(location>>24), "-"
	for ports := location << 8; ports>>28 != 0; ports <<= 4 {
		spelt, separator = fmt.Sprint(spelt, separator, ports>>28), "."
	}
	return spelt
}

func permissionHelp(Info) string {
	return "allow the runner under System Settings, Privacy & Security, Input Monitoring"
}
