package binfile

import "debug/elf"

// An elfLayout says where the fields that are needed stand, in a 32-bit or a 64-bit file.
type elfLayout struct {
	word                                     uint64
	segments, sections, segmentSize          uint64 // in the header; the counts and the sections' size follow the last
	segmentOffset, segmentLength             uint64
	sectionOffset, sectionLength, sectionRef uint64
	symbolInfo, symbolSize                   uint64
}

var elfLayouts = map[elf.Class]elfLayout{
	elf.ELFCLASS32: {word: 4, segments: 28, sections: 32, segmentSize: 42, segmentOffset: 4, segmentLength: 16,
		sectionOffset: 16, sectionLength: 20, sectionRef: 24, symbolInfo: 12, symbolSize: elf.Sym32Size},
	elf.ELFCLASS64: {word: 8, segments: 32, sections: 40, segmentSize: 54, segmentOffset: 8, segmentLength: 32,
		sectionOffset: 24, sectionLength: 32, sectionRef: 40, symbolInfo: 4, symbolSize: elf.Sym64Size},
}

type elfFile struct {
	view
	elfLayout
}

func readELF(data []byte) ([]Library, error) {
	const typeAt, machineAt = 16, 18
	f := elfFile{view: view{data: data}}
	f.elfLayout = elfLayouts[elf.Class(f.uint(elf.EI_CLASS, 1))]
	switch order := elf.Data(f.uint(elf.EI_DATA, 1)); {
	case order == elf.ELFDATA2MSB:
		return []Library{{Format: ELF, CPU: otherCPU}}, nil
	case order != elf.ELFDATA2LSB || f.word == 0:
		return nil, ErrUnknown
	}
	for _, at := range f.table(f.segments, f.segmentSize) {
		if elf.ProgType(f.uint(at, 4)) == elf.PT_LOAD && f.uint(at+f.segmentLength, f.word) > 0 {
			f.slice(f.uint(at+f.segmentOffset, f.word), f.uint(at+f.segmentLength, f.word))
		}
	}
	if f.short {
		return nil, ErrTruncated
	}
	// The section headers come last, and a loader does without them.
	sections := f.table(f.sections, f.segmentSize+4)
	switch {
	case f.short:
		return nil, ErrUnknown
	case elf.Type(f.uint(typeAt, 2)) != elf.ET_DYN:
		return nil, ErrNotLibrary
	}
	library := Library{Format: ELF, CPU: cpuName(elf.Machine(f.uint(machineAt, 2)), elf.EM_X86_64, elf.EM_AARCH64, elf.EM_386, elf.EM_ARM)}
	for _, at := range sections {
		if names := f.uint(at+f.sectionRef, 4); elf.SectionType(f.uint(at+4, 4)) == elf.SHT_DYNSYM && names < uint64(len(sections)) {
			library.Exports, library.Complete = f.exports(f.section(at), string(f.section(sections[names])))
			break
		}
	}
	return []Library{library}, nil
}

// table returns the offsets of a table's rows. The header has its start, and its rows' size and then their count.
func (f *elfFile) table(startAt, sizeAt uint64) []uint64 {
	start, size, count := f.uint(startAt, f.word), f.uint(sizeAt, 2), f.uint(sizeAt+2, 2)
	if count == 0 || f.slice(start, size*count) == nil {
		return nil
	}
	rows := make([]uint64, count)
	for i := range count {
		rows[i] = start + i*size
	}
	return rows
}

func (f *elfFile) section(at uint64) []byte {
	return f.slice(f.uint(at+f.sectionOffset, f.word), f.uint(at+f.sectionLength, f.word))
}

func (f *elfFile) exports(table []byte, names string) (exports []string, complete bool) {
	symbols, count := view{data: table}, uint64(len(table))/f.symbolSize
	for i := range min(count, maxSymbols) {
		at := i * f.symbolSize
		info, section := symbols.uint(at+f.symbolInfo, 1), symbols.uint(at+f.symbolInfo+2, 2)
		if elf.SectionIndex(section) != elf.SHN_UNDEF && elf.ST_BIND(byte(info)) != elf.STB_LOCAL {
			name, ok := symbolAt(names, symbols.uint(at, 4))
			if !ok {
				return exports, false
			}
			exports = append(exports, name)
		}
	}
	return exports, !f.short && count > 0 && count <= maxSymbols
}
