package binfile

import (
	"debug/macho"
	"math/bits"
	"strings"
)

// readUniversal reads a file of several Mach-O parts. Its own header is big-endian.
func readUniversal(data []byte) ([]Library, error) {
	const partsAt, partSize, maxParts = 8, 20, 8
	v := view{data: data}
	field := func(at uint64) uint64 { return uint64(bits.ReverseBytes32(uint32(v.uint(at, 4)))) }
	count := field(4)
	if field(0) != uint64(macho.MagicFat) || count == 0 || count > maxParts {
		return nil, ErrUnknown
	}
	var libraries []Library
	for i := range count {
		at := partsAt + i*partSize
		part, err := readMachO(v.slice(field(at+8), field(at+12)))
		if err != nil {
			return nil, err
		}
		libraries = append(libraries, part...)
	}
	return libraries, nil
}

func readMachO(data []byte) ([]Library, error) {
	const cpuAt, typeAt, commandsAt = 4, 12, 16
	v := view{data: data}
	var at, symbolSize uint64
	switch uint32(v.uint(0, 4)) {
	case macho.Magic32:
		at, symbolSize = 28, 12
	case macho.Magic64:
		at, symbolSize = 32, 16
	default:
		return nil, ErrUnknown
	}
	var symbols, names []byte
	for left := v.uint(commandsAt, 4); left > 0 && !v.short; left-- {
		if macho.LoadCmd(v.uint(at, 4)) == macho.LoadCmdSymtab {
			symbols, names = v.slice(v.uint(at+8, 4), v.uint(at+12, 4)*symbolSize), v.slice(v.uint(at+16, 4), v.uint(at+20, 4))
		}
		at += max(8, v.uint(at+4, 4))
	}
	switch kind := macho.Type(v.uint(typeAt, 4)); {
	case v.short:
		return nil, ErrUnknown
	case kind != macho.TypeDylib && kind != macho.TypeBundle:
		return nil, ErrNotLibrary
	}
	library := Library{Format: MachO, CPU: cpuName(macho.Cpu(v.uint(cpuAt, 4)), macho.CpuAmd64, macho.CpuArm64, macho.Cpu386, macho.CpuArm)}
	library.Exports, library.Complete = machOExports(view{data: symbols}, symbolSize, string(names))
	return []Library{library}, nil
}

func machOExports(symbols view, size uint64, names string) (exports []string, complete bool) {
	const debugging, private, defined, external = 0xE0, 0x10, 0x0E, 0x01
	count := uint64(len(symbols.data)) / size
	for i := range min(count, maxSymbols) {
		if kind := symbols.uint(i*size+4, 1); kind&(debugging|private|external) == external && kind&defined != 0 {
			name, ok := symbolAt(names, symbols.uint(i*size, 4))
			if !ok {
				return exports, false
			}
			exports = append(exports, strings.TrimPrefix(name, "_"))
		}
	}
	// The loader reads the export trie, which a file stripped of its symbols still has.
	return exports, len(exports) > 0 && count <= maxSymbols
}
