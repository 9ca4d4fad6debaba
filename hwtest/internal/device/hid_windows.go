package device

import (
	"cmp"
	"errors"
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var hidDLL = windows.NewLazySystemDLL("hid.dll")

// hidCaps is HIDP_CAPS. Each length counts the report id.
type hidCaps struct {
	usage, usagePage       uint16
	input, output, feature uint16
	_                      [27]uint16
}

type windowsHID struct {
	file   *os.File
	handle windows.Handle
	caps   hidCaps
}

func createFile(path string, access, flags uint32) (windows.Handle, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return 0, err
	}
	return windows.CreateFile(name, access, windows.FILE_SHARE_READ|windows.FILE_SHARE_WRITE, nil, windows.OPEN_EXISTING, flags, 0)
}

func openHID(info Info) (Port, error) {
	handle, err := createFile(info.Path, windows.GENERIC_READ|windows.GENERIC_WRITE, windows.FILE_FLAG_OVERLAPPED)
	if err != nil {
		return nil, err
	}
	h := &windowsHID{handle: handle}
	var preparsed uintptr
	if ok, _, err := hidDLL.NewProc("HidD_GetPreparsedData").Call(uintptr(handle), uintptr(unsafe.Pointer(&preparsed))); byte(ok) == 0 {
		return nil, errors.Join(err, windows.CloseHandle(handle))
	}
	_, _, _ = hidDLL.NewProc("HidP_GetCaps").Call(preparsed, uintptr(unsafe.Pointer(&h.caps))) // it fails only for bad preparsed data
	_, _, _ = hidDLL.NewProc("HidD_FreePreparsedData").Call(preparsed)
	h.file = os.NewFile(uintptr(handle), info.Path) // the runtime drives an overlapped handle, so Close ends a Read
	return h, nil
}

// padded brings a report to the length that Windows demands of all of its kind.
func padded(report []byte, length uint16) []byte {
	return append(report[:len(report):len(report)], make([]byte, max(0, int(length)-len(report)))...)
}

func (h *windowsHID) Read() ([]byte, error) {
	if h.caps.input == 0 {
		return nil, errNoInput
	}
	report := make([]byte, h.caps.input)
	n, err := h.file.Read(report)
	return report[:n], err
}

func (h *windowsHID) Write(report []byte) error {
	_, err := h.file.Write(padded(report, h.caps.output))
	return err
}

func (h *windowsHID) feature(function string, report []byte) error {
	// These calls wait by themselves, so they get a handle that no completion port watches.
	handle, err := createFile(h.file.Name(), 0, 0)
	if err != nil {
		return err
	}
	ok, _, err := hidDLL.NewProc(function).Call(uintptr(handle), uintptr(unsafe.Pointer(&report[0])), uintptr(len(report)))
	if byte(ok) != 0 {
		err = nil
	}
	return cmp.Or(err, windows.CloseHandle(handle))
}

func (h *windowsHID) SetFeature(report []byte) error {
	return h.feature("HidD_SetFeature", padded(report, h.caps.feature))
}

func (h *windowsHID) GetFeature(id byte, size int) ([]byte, error) {
	report := padded([]byte{id}, h.caps.feature)
	err := h.feature("HidD_GetFeature", report)
	return report[:min(size, len(report))], err
}

func (h *windowsHID) Close() error { return h.file.Close() }
