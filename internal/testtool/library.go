package testtool

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/binary"
	"strings"
)

// Library returns the headers and export table of a shared library for a platform such as
// "linux-x86_64", with no code. The CPU "universal" makes a macOS file with both.
func Library(platform string, exports ...string) []byte {
	os, cpu, _ := strings.Cut(platform, "-")
	switch {
	case os == "windows":
		return peLibrary(map[string]uint16{"x86_64": pe.IMAGE_FILE_MACHINE_AMD64, "aarch64": pe.IMAGE_FILE_MACHINE_ARM64, "x86": pe.IMAGE_FILE_MACHINE_I386}[cpu], exports)
	case os == "linux":
		return elfLibrary(map[string]elf.Machine{"x86_64": elf.EM_X86_64, "aarch64": elf.EM_AARCH64}[cpu], exports)
	case cpu != "universal":
		return machOLibrary(map[string]macho.Cpu{"x86_64": macho.CpuAmd64, "aarch64": macho.CpuArm64}[cpu], exports)
	}
	const start = 48
	intel, arm := machOLibrary(macho.CpuAmd64, exports), machOLibrary(macho.CpuArm64, exports)
	size := uint32(len(intel))
	return pack(binary.BigEndian, macho.MagicFat, uint32(2), macho.FatArchHeader{Cpu: macho.CpuAmd64, Offset: start, Size: size},
		macho.FatArchHeader{Cpu: macho.CpuArm64, Offset: start + size, Size: size}, intel, arm)
}

func pack(order binary.ByteOrder, parts ...any) []byte {
	var out bytes.Buffer
	for _, part := range parts {
		if err := binary.Write(&out, order, part); err != nil {
			panic(err)
		}
	}
	return out.Bytes()
}

func stringTable(prefix string, names []string) (table []byte, offsets []uint32) {
	table = []byte{0}
	for _, name := range names {
		offsets = append(offsets, uint32(len(table)))
		table = append(table, prefix+name+"\x00"...)
	}
	return table, offsets
}

func peLibrary(machine uint16, exports []string) []byte {
	const address, directorySize, headersSize = 0x1000, 40, 64 + 4 + 20 + 240 + 40
	names, pointers := stringTable("", exports)
	for i := range pointers {
		pointers[i] += address + directorySize + 4*uint32(len(pointers))
	}
	section := pack(binary.LittleEndian, [10]uint32{6: uint32(len(exports)), 8: address + directorySize}, pointers, names)
	optional := pe.OptionalHeader64{Magic: 0x20B, NumberOfRvaAndSizes: 16}
	if len(exports) > 0 {
		optional.DataDirectory[0] = pe.DataDirectory{VirtualAddress: address, Size: uint32(len(section))}
	}
	return pack(binary.LittleEndian, [64]byte{'M', 'Z', 0x3C: 64}, []byte("PE\x00\x00"),
		pe.FileHeader{Machine: machine, NumberOfSections: 1, SizeOfOptionalHeader: 240, Characteristics: pe.IMAGE_FILE_DLL}, optional,
		pe.SectionHeader32{VirtualAddress: address, SizeOfRawData: uint32(len(section)), PointerToRawData: headersSize}, section)
}

func elfLibrary(machine elf.Machine, exports []string) []byte {
	const headersSize = 4 * 64
	names, offsets := stringTable("", exports)
	symbols := []elf.Sym64{{}}
	for _, offset := range offsets {
		symbols = append(symbols, elf.Sym64{Name: offset, Info: elf.ST_INFO(elf.STB_GLOBAL, elf.STT_FUNC), Shndx: 1})
	}
	return pack(binary.LittleEndian,
		elf.Header64{Ident: [16]byte{0x7F, 'E', 'L', 'F', 2, 1, 1}, Type: uint16(elf.ET_DYN), Machine: uint16(machine), Version: 1, Shoff: 64, Shentsize: 64, Shnum: 3, Shstrndx: 1},
		elf.Section64{}, elf.Section64{Type: uint32(elf.SHT_STRTAB), Off: headersSize, Size: uint64(len(names))},
		elf.Section64{Type: uint32(elf.SHT_DYNSYM), Link: 1, Off: headersSize + uint64(len(names)), Size: uint64(elf.Sym64Size * len(symbols))},
		names, symbols)
}

func machOLibrary(cpu macho.Cpu, exports []string) []byte {
	const commandSize, headersSize, externalInSection = 24, 32 + 24, 0x0F
	names, offsets := stringTable("_", exports)
	symbols := []macho.Nlist64{}
	for _, offset := range offsets {
		symbols = append(symbols, macho.Nlist64{Name: offset, Type: externalInSection})
	}
	return pack(binary.LittleEndian, macho.FileHeader{Magic: macho.Magic64, Cpu: cpu, Type: macho.TypeDylib, Ncmd: 1, Cmdsz: commandSize}, uint32(0),
		macho.SymtabCmd{Cmd: macho.LoadCmdSymtab, Len: commandSize, Stroff: headersSize, Strsize: uint32(len(names)),
			Symoff: headersSize + uint32(len(names)), Nsyms: uint32(len(symbols))},
		names, symbols)
}
