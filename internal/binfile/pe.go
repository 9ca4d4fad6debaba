package binfile

import (
	"bytes"
	"debug/pe"
)

type peFile struct {
	*pe.File
	data []byte
}

func openPE(data []byte) (*peFile, error) {
	if !bytes.HasPrefix(data, []byte("MZ")) {
		return nil, ErrNotPE
	}
	file, err := pe.NewFile(bytes.NewReader(withKnownMachine(data)))
	if err != nil {
		if !bytes.Contains(data[:min(len(data), 1024)], []byte("PE\x00\x00")) {
			return nil, ErrNotPE
		}
		return nil, ErrTruncated
	}
	for _, section := range file.Sections {
		if uint64(section.Offset)+uint64(section.Size) > uint64(len(data)) {
			return nil, ErrTruncated
		}
	}
	return &peFile{file, data}, nil
}

// withKnownMachine undoes ReadyToRun's habit of mixing the target OS into the
// machine field, which makes debug/pe refuse a sound assembly.
func withKnownMachine(data []byte) []byte {
	header := reader{data: data}
	header.take(0x3C)
	at := header.uint(4) + len("PE\x00\x00")
	if header.short || at < 0 || at+2 > len(data) {
		return data
	}
	machine := int(data[at]) | int(data[at+1])<<8
	for _, os := range []int{0x7B79, 0x4644} { // Linux, macOS
		switch plain := machine ^ os; plain {
		case pe.IMAGE_FILE_MACHINE_AMD64, pe.IMAGE_FILE_MACHINE_ARM64, pe.IMAGE_FILE_MACHINE_ARMNT:
			data = bytes.Clone(data)
			data[at], data[at+1] = byte(plain), byte(plain>>8)
		}
	}
	return data
}

// at returns the bytes from a virtual address to the end of its section.
func (f *peFile) at(address uint32) []byte {
	for _, section := range f.Sections {
		if offset := address - section.VirtualAddress; address >= section.VirtualAddress && offset < section.Size {
			return f.data[section.Offset:][offset:section.Size]
		}
	}
	return nil
}

func (f *peFile) directory(index int) []byte {
	var entry pe.DataDirectory
	switch header := f.OptionalHeader.(type) {
	case *pe.OptionalHeader32:
		entry = header.DataDirectory[index]
	case *pe.OptionalHeader64:
		entry = header.DataDirectory[index]
	}
	if entry.VirtualAddress == 0 {
		return nil
	}
	return f.at(entry.VirtualAddress)
}

// A reader yields zeros past the end and remembers that, so that callers check once.
type reader struct {
	data  []byte
	short bool
}

func (r *reader) take(n int) []byte {
	if n < 0 || n > len(r.data) {
		r.data, r.short = nil, true
		return nil
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

// uint reads a little-endian number of up to four bytes.
func (r *reader) uint(size int) int {
	value := 0
	for i, b := range r.take(size) {
		value |= int(b) << (8 * i)
	}
	return value
}

// packed reads ECMA-335's compressed length, which is big-endian.
func (r *reader) packed() int {
	value, more := r.uint(1), 0
	switch {
	case value >= 0xC0:
		value, more = value&0x1F, 3
	case value >= 0x80:
		value, more = value&0x3F, 1
	}
	for _, b := range r.take(more) {
		value = value<<8 | int(b)
	}
	return value
}
