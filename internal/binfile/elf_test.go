package binfile

import (
	"debug/elf"
	"encoding/binary"
	"errors"
	"testing"
)

func TestELFCutShort(t *testing.T) {
	const size = 200
	data := make([]byte, size)
	if _, err := binary.Encode(data, binary.LittleEndian, struct {
		Header  elf.Header64
		Segment elf.Prog64
	}{
		elf.Header64{Ident: [16]byte{0x7F, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(elf.ET_DYN), Version: 1, Phoff: 64, Phentsize: 56, Phnum: 1, Shoff: size, Shentsize: 64, Shnum: 1},
		elf.Prog64{Type: uint32(elf.PT_LOAD), Filesz: size},
	}); err != nil {
		t.Fatal(err)
	}
	// Without its section headers alone, a library still loads.
	for length, want := range map[int]error{size: ErrUnknown, size - 1: ErrTruncated, 100: ErrTruncated} {
		if _, err := ReadLibrary(data[:length]); !errors.Is(err, want) {
			t.Errorf("%d bytes: got %v, want %v", length, err, want)
		}
	}
}
