package device

import "testing"

// FuzzReportDescriptor hides any bytes in an item's data, where they must not be taken for a Report ID.
func FuzzReportDescriptor(f *testing.F) {
	f.Add([]byte{0x85, 0x01})
	f.Add([]byte{0x06, 0x00, 0xFF, 0x26, 0x85, 0x00, 0xFE})
	f.Fuzz(func(t *testing.T, data []byte) {
		numbersReports(data)
		data = data[:min(len(data), 255)]
		descriptor := append([]byte{0xFE, byte(len(data)), 0xF0}, data...)  // a long item
		for size, prefix := range map[int]byte{1: 0x25, 2: 0x26, 4: 0x27} { // Logical Maximum
			if len(data) >= size {
				descriptor = append(append(descriptor, prefix), data[:size]...)
			}
		}
		if numbersReports(descriptor) || !numbersReports(append(descriptor, 0x85, 1)) {
			t.Errorf("% X is misread", descriptor)
		}
	})
}
