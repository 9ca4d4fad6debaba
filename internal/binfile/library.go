package binfile

import (
	"bytes"
	"debug/elf"
	"debug/macho"
	"debug/pe"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
)

// The formats of shared libraries.
const (
	PE    = "PE"
	ELF   = "ELF"
	MachO = "Mach-O"
)

// Why a file is not a usable shared library. Like ErrTruncated, each completes the sentence "the file ...".
var (
	ErrNotLibrary = errors.New("is not a shared library")
	ErrStatic     = errors.New("is a static or import library, not a shared one")
	// ErrUnknown proves nothing about the file: a loader needs less of it than the readers here do.
	ErrUnknown = errors.New("has headers that could not be read")
)

// A Library is a shared library's code for one CPU.
type Library struct {
	Format string
	// CPU is "x86_64", "aarch64", or a phrase for another.
	CPU string
	// Exports are the names that a loader can look up. They are all there only if Complete is set.
	Exports  []string
	Complete bool
}

// ReadLibrary returns one Library, or one for each part of a universal Mach-O file.
func ReadLibrary(data []byte) (libraries []Library, err error) {
	defer func() {
		if recover() != nil { // the debug packages are not hardened against damaged files
			libraries, err = nil, ErrUnknown
		}
	}()
	switch magic := string(data[:min(len(data), 4)]); {
	case strings.HasPrefix(magic, "MZ"):
		return readPELibrary(data)
	case magic == elf.ELFMAG:
		return readELF(data)
	case magic == "\xCF\xFA\xED\xFE", magic == "\xCE\xFA\xED\xFE", magic == "\xCA\xFE\xBA\xBE", magic == "\xCA\xFE\xBA\xBF":
		return readMachO(data)
	case magic == "!<ar":
		return nil, ErrStatic
	}
	return nil, ErrNotLibrary
}

func cpuName[T comparable](machine, x64, arm64, x86, arm T) string {
	switch machine {
	case x64:
		return "x86_64"
	case arm64:
		return "aarch64"
	case x86:
		return "32-bit x86"
	case arm:
		return "32-bit ARM"
	}
	return "another CPU"
}

func readPELibrary(data []byte) ([]Library, error) {
	file, err := openPE(data)
	switch {
	case errors.Is(err, ErrNotPE):
		return nil, ErrNotLibrary
	case err != nil:
		// debug/pe also refuses a damaged COFF symbol table, which Windows never reads.
		if _, cause := pe.NewFile(bytes.NewReader(data)); cause != nil && len(data) > 1024 {
			return nil, ErrUnknown
		}
		return nil, err
	case file.Characteristics&pe.IMAGE_FILE_DLL == 0:
		return nil, ErrNotLibrary
	}
	library := Library{Format: PE, CPU: cpuName(file.Machine, pe.IMAGE_FILE_MACHINE_AMD64, pe.IMAGE_FILE_MACHINE_ARM64, pe.IMAGE_FILE_MACHINE_I386, pe.IMAGE_FILE_MACHINE_ARMNT)}
	library.Exports, library.Complete = file.exports()
	return []Library{library}, nil
}

// maxSymbol keeps names that never end from making the search quadratic.
const maxSymbol = 4096

func (f *peFile) exports() (names []string, complete bool) {
	const countAt, namesAt, size = 24, 32, 40
	table := f.directory(pe.IMAGE_DIRECTORY_ENTRY_EXPORT)
	if len(table) < size {
		header, ok := f.OptionalHeader.(*pe.OptionalHeader64)
		return nil, ok && header.DataDirectory[pe.IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress == 0
	}
	count := binary.LittleEndian.Uint32(table[countAt:])
	pointers := reader{data: f.at(binary.LittleEndian.Uint32(table[namesAt:]))}
	for range min(count, 1<<16) {
		rest := f.at(uint32(pointers.uint(4)))
		name, _, ended := bytes.Cut(rest[:min(len(rest), maxSymbol)], []byte{0})
		if pointers.short || !ended {
			return names, false
		}
		names = append(names, string(name))
	}
	return names, true
}

// cutShort reports whether a 64-bit ELF file ends before a segment that the loader maps.
// debug/elf cannot tell, since it fails on the section headers, which come last and are not needed.
func cutShort(data []byte) bool {
	var header elf.Header64
	if _, err := binary.Decode(data, binary.LittleEndian, &header); err != nil ||
		elf.Class(header.Ident[elf.EI_CLASS]) != elf.ELFCLASS64 || elf.Data(header.Ident[elf.EI_DATA]) != elf.ELFDATA2LSB {
		return false
	}
	size, segments := uint64(len(data)), make([]elf.Prog64, header.Phnum)
	if _, err := binary.Decode(data[min(header.Phoff, size):], binary.LittleEndian, segments); err != nil {
		return true
	}
	return slices.ContainsFunc(segments, func(s elf.Prog64) bool {
		return elf.ProgType(s.Type) == elf.PT_LOAD && s.Filesz > size-min(s.Off, size)
	})
}

func readELF(data []byte) ([]Library, error) {
	file, err := elf.NewFile(bytes.NewReader(data))
	switch {
	case cutShort(data):
		return nil, ErrTruncated
	case err != nil:
		return nil, ErrUnknown
	case file.Type != elf.ET_DYN:
		return nil, ErrNotLibrary
	}
	library := Library{Format: ELF, CPU: cpuName(file.Machine, elf.EM_X86_64, elf.EM_AARCH64, elf.EM_386, elf.EM_ARM)}
	symbols, err := file.DynamicSymbols() // fails where the section headers were stripped
	library.Complete = err == nil
	for _, symbol := range symbols {
		if symbol.Section != elf.SHN_UNDEF && elf.ST_BIND(symbol.Info) != elf.STB_LOCAL {
			library.Exports = append(library.Exports, symbol.Name)
		}
	}
	return []Library{library}, nil
}

func readMachO(data []byte) ([]Library, error) {
	var files []*macho.File
	if fat, err := macho.NewFatFile(bytes.NewReader(data)); err == nil {
		for _, part := range fat.Arches {
			files = append(files, part.File)
		}
	} else if file, err := macho.NewFile(bytes.NewReader(data)); err == nil {
		files = append(files, file)
	} else {
		return nil, ErrUnknown
	}
	var libraries []Library
	for _, file := range files {
		if file.Type != macho.TypeDylib && file.Type != macho.TypeBundle {
			return nil, ErrNotLibrary
		}
		library := Library{Format: MachO, CPU: cpuName(file.Cpu, macho.CpuAmd64, macho.CpuArm64, macho.Cpu386, macho.CpuArm), Exports: machOExports(file)}
		// The loader reads the export trie, which a file stripped of its symbols still has.
		library.Complete = len(library.Exports) > 0
		libraries = append(libraries, library)
	}
	return libraries, nil
}

func machOExports(file *macho.File) []string {
	const debugging, private, defined, external = 0xE0, 0x10, 0x0E, 0x01
	if file.Symtab == nil {
		return nil
	}
	var names []string
	for _, symbol := range file.Symtab.Syms {
		if symbol.Type&(debugging|private|external) == external && symbol.Type&defined != 0 {
			names = append(names, strings.TrimPrefix(symbol.Name, "_"))
		}
	}
	return names
}
