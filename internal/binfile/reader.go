package binfile

import (
	"encoding/binary"
	"strings"
)

// A view reads a file's fields by their offsets. It yields zeros outside the file and remembers that.
type view struct {
	data  []byte
	short bool
}

func (v *view) slice(offset, size uint64) []byte {
	if length := uint64(len(v.data)); offset > length || size > length-offset {
		v.short = true
		return nil
	}
	return v.data[offset : offset+size]
}

// uint reads a little-endian number of up to eight bytes.
func (v *view) uint(offset, size uint64) uint64 {
	var field [8]byte
	copy(field[:], v.slice(offset, size))
	return binary.LittleEndian.Uint64(field[:])
}

// Names may overlap in their table, so a small file can hold any number of long ones.
const (
	maxSymbols = 1 << 20
	maxSymbol  = 4096
)

// symbolAt returns a part of the table, which takes no memory of its own. A very long name is cut, as no rule looks for one.
func symbolAt(table string, offset uint64) (name string, ok bool) {
	if offset >= uint64(len(table)) {
		return "", false
	}
	rest := table[offset:]
	name, _, ended := strings.Cut(rest[:min(len(rest), maxSymbol)], "\x00")
	return name, ended || len(name) == maxSymbol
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
