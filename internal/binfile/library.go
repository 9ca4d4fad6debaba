package binfile

import (
	"debug/elf"
	"errors"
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
func ReadLibrary(data []byte) ([]Library, error) {
	switch magic := string(data[:min(len(data), 4)]); {
	case strings.HasPrefix(magic, "MZ"):
		return readPELibrary(data)
	case magic == elf.ELFMAG:
		return readELF(data)
	case magic == "\xCF\xFA\xED\xFE", magic == "\xCE\xFA\xED\xFE":
		return readMachO(data)
	case magic == "\xCA\xFE\xBA\xBE", magic == "\xCA\xFE\xBA\xBF":
		return readUniversal(data)
	case magic == "!<ar":
		return nil, ErrStatic
	}
	return nil, ErrNotLibrary
}

const otherCPU = "another CPU"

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
	return otherCPU
}
