package device

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"unsafe"

	"golang.org/x/sys/unix"
)

type hidraw struct {
	stream
	file     *os.File
	numbered bool
}

func openHID(info Info) (Port, error) {
	file, err := os.OpenFile(info.Path, os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, err
	}
	descriptor := attribute("/sys/class/hidraw/"+filepath.Base(info.Path), "device/report_descriptor")
	return &hidraw{stream{file}, file, numbersReports([]byte(descriptor))}, nil
}

// numbersReports looks for a Report ID item in a report descriptor.
func numbersReports(descriptor []byte) bool {
	for i := 0; i < len(descriptor); i++ {
		switch prefix := descriptor[i]; {
		case prefix&0xFC == 0x84:
			return true
		case prefix == 0xFE && i+1 < len(descriptor): // a long item
			i += 2 + int(descriptor[i+1])
		default:
			i += []int{0, 1, 2, 4}[prefix&3]
		}
	}
	return false
}

func (h *hidraw) Read() ([]byte, error) {
	report, err := h.stream.Read()
	if err == nil && !h.numbered {
		report = append([]byte{0}, report...)
	}
	return report, err
}

// Write sends one report in one call, whatever count the kernel answers with.
func (h *hidraw) Write(report []byte) error {
	conn, err := h.file.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = conn.Control(func(fd uintptr) {
		for _, failure = unix.Write(int(fd), report); errors.Is(failure, unix.EINTR); {
			_, failure = unix.Write(int(fd), report)
		}
	})
	return cmp.Or(err, failure)
}

// feature makes the ioctl HIDIOCSFEATURE (6) or HIDIOCGFEATURE (7).
func (h *hidraw) feature(number uintptr, report []byte) (n int, err error) {
	conn, err := h.file.SyscallConn()
	if err != nil {
		return 0, err
	}
	var errno unix.Errno
	const readAndWrite = 3 << 30
	err = conn.Control(func(fd uintptr) {
		var count uintptr
		count, _, errno = unix.Syscall(unix.SYS_IOCTL, fd, readAndWrite|uintptr(len(report))<<16|'H'<<8|number, uintptr(unsafe.Pointer(&report[0])))
		n = int(count)
	})
	if errno != 0 {
		return 0, errno
	}
	return n, err
}

func (h *hidraw) SetFeature(report []byte) error {
	_, err := h.feature(6, report)
	return err
}

func (h *hidraw) GetFeature(id byte, size int) ([]byte, error) {
	report := make([]byte, size)
	report[0] = id
	n, err := h.feature(7, report)
	return report[:min(n, size)], err
}
