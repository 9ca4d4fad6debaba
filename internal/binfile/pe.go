package binfile

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"errors"
)

type peFile struct {
	pe.FileHeader
	directories [16]pe.DataDirectory
	sections    []pe.SectionHeader32
	data        []byte
}

// maxSections is the most that the format's documentation lets a loader take.
const maxSections = 96

func openPE(data []byte) (*peFile, error) {
	const signature, wideMagic = "PE\x00\x00", 0x20B
	v, f := view{data: data}, &peFile{data: data}
	at := v.uint(0x3C, 4)
	if !bytes.HasPrefix(data, []byte("MZ")) || string(v.slice(at, 4)) != signature {
		return nil, ErrNotPE
	}
	decode := func(offset uint64, into any) {
		// A failure shows in v.short.
		_, _ = binary.Decode(v.slice(offset, uint64(binary.Size(into))), binary.LittleEndian, into)
	}
	decode(at+4, &f.FileHeader)
	if f.NumberOfSections > maxSections {
		return nil, ErrUnknown
	}
	optional := at + 4 + uint64(binary.Size(f.FileHeader))
	directories := optional + 96
	if v.uint(optional, 2) == wideMagic {
		directories += 16
	}
	decode(directories, f.directories[:min(v.uint(directories-4, 4), uint64(len(f.directories)))])
	f.sections = make([]pe.SectionHeader32, f.NumberOfSections)
	decode(optional+uint64(f.SizeOfOptionalHeader), f.sections)
	for _, section := range f.sections {
		v.slice(uint64(section.PointerToRawData), uint64(section.SizeOfRawData))
	}
	if v.short {
		return nil, ErrTruncated
	}
	return f, nil
}

// at returns the bytes from a virtual address to the end of its section.
func (f *peFile) at(address uint32) []byte {
	for i := range f.sections {
		section := &f.sections[i]
		if offset := address - section.VirtualAddress; address >= section.VirtualAddress && offset < section.SizeOfRawData {
			return f.data[section.PointerToRawData:][offset:section.SizeOfRawData]
		}
	}
	return nil
}

func (f *peFile) directory(index int) []byte {
	if address := f.directories[index].VirtualAddress; address != 0 {
		return f.at(address)
	}
	return nil
}

func readPELibrary(data []byte) ([]Library, error) {
	file, err := openPE(data)
	switch {
	case errors.Is(err, ErrNotPE), err == nil && file.Characteristics&pe.IMAGE_FILE_DLL == 0:
		return nil, ErrNotLibrary
	case err != nil:
		return nil, err
	}
	library := Library{Format: PE, CPU: cpuName(file.Machine, pe.IMAGE_FILE_MACHINE_AMD64, pe.IMAGE_FILE_MACHINE_ARM64, pe.IMAGE_FILE_MACHINE_I386, pe.IMAGE_FILE_MACHINE_ARMNT)}
	library.Exports, library.Complete = file.exports()
	return []Library{library}, nil
}

func (f *peFile) exports() (names []string, complete bool) {
	const countAt, namesAt, size, longest = 24, 32, 40, 512
	table := f.directory(pe.IMAGE_DIRECTORY_ENTRY_EXPORT)
	if len(table) < size {
		return nil, f.directories[pe.IMAGE_DIRECTORY_ENTRY_EXPORT].VirtualAddress == 0
	}
	count := binary.LittleEndian.Uint32(table[countAt:])
	pointers := reader{data: f.at(binary.LittleEndian.Uint32(table[namesAt:]))}
	for range min(count, 1<<16) {
		rest := f.at(uint32(pointers.uint(4)))
		name, _, ended := bytes.Cut(rest[:min(len(rest), longest)], []byte{0})
		if pointers.short || !ended && len(name) < longest {
			return names, false
		}
		names = append(names, string(name))
	}
	return names, true
}
