package device

import (
	"strconv"
	"strings"
	"unsafe"

	"go.bug.st/serial/enumerator"
	"golang.org/x/sys/windows"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/shape"
)

var (
	hidInterfaceClass = windows.GUID{Data1: 0x4D1E55B2, Data2: 0xF16F, Data3: 0x11CF, Data4: [8]byte{0x88, 0xCB, 0x00, 0x11, 0x11, 0x00, 0x00, 0x30}}
	interfaceNumber   = shape.Match(`&mi_([0-9a-f]{2})`)
)

func hexNumber(digits string) int {
	if value, err := strconv.ParseUint(digits, 16, 16); err == nil {
		return int(value)
	}
	return plan.Any
}

func list() ([]Info, error) {
	ports, err := enumerator.GetDetailedPortsList()
	if err != nil {
		return nil, err
	}
	var devices []Info
	for _, port := range ports {
		devices = append(devices, Info{
			Protocol: plan.Serial, Path: port.Name, VID: hexNumber(port.VID), PID: hexNumber(port.PID), Interface: plan.Any,
			Serial: port.SerialNumber, Product: port.Product, Unit: port.Name,
		})
	}
	paths, _ := windows.CM_Get_Device_Interface_List("", &hidInterfaceClass, windows.CM_GET_DEVICE_INTERFACE_LIST_PRESENT) // it fails if there are none
	for _, path := range paths {
		if info, ok := describeHID(path); ok {
			devices = append(devices, info)
		}
	}
	return devices, nil
}

// describeHID takes a handle with no access rights, which asks the class driver and leaves the device alone.
func describeHID(path string) (Info, bool) {
	handle, err := createFile(path, 0, 0)
	if err != nil {
		return Info{}, false
	}
	defer windows.CloseHandle(handle) //nolint:errcheck // nothing was written
	attributes := struct {
		size              uint32
		vid, pid, version uint16
	}{size: 12}
	if ok, _, _ := hidDLL.NewProc("HidD_GetAttributes").Call(uintptr(handle), uintptr(unsafe.Pointer(&attributes))); byte(ok) == 0 {
		return Info{}, false
	}
	text := func(function string) string {
		var buffer [127]uint16
		_, _, _ = hidDLL.NewProc(function).Call(uintptr(handle), uintptr(unsafe.Pointer(&buffer)), 2*126) // it stays empty on failure
		return windows.UTF16ToString(buffer[:])
	}
	info := Info{
		Protocol: plan.HID, Path: path, VID: int(attributes.vid), PID: int(attributes.pid),
		Serial: text("HidD_GetSerialNumberString"), Manufacturer: text("HidD_GetManufacturerString"), Product: text("HidD_GetProductString"),
	}
	if match := interfaceNumber.Groups(strings.ToLower(path)); match != nil {
		info.Interface = hexNumber(match[1])
	}
	info.Unit = "hid-" + info.IDs() + "-" + info.Serial
	return info, true
}

func permissionHelp(Info) string {
	return "close the program that has it open; Windows keeps keyboards and mice for itself"
}
