// Package binfile reads what the rules need from compiled files, without loading them.
//
// It uses only the constants and structs of debug/pe, debug/elf and debug/macho: their readers are not
// made for strangers' files, and copy every name, so that a megabyte can take gigabytes.
package binfile

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"errors"
	"fmt"
)

// Why a file is not a usable .NET assembly. Each completes the sentence "the file ...".
var (
	ErrNotPE     = errors.New("is not a DLL")
	ErrTruncated = errors.New("is cut short")
	ErrNative    = errors.New("is a native DLL, not a .NET assembly")
	ErrMetadata  = errors.New("has .NET metadata that cannot be read")
)

// Limits, far above any compiler's output. Each row of a few bytes can stand for two long names.
const (
	maxTypeRefs   = 1 << 16
	maxAttributes = 1 << 14
)

// An Assembly is the metadata of a .NET DLL (ECMA-335, partition II).
type Assembly struct {
	Name string
	// Attributes are those on the assembly itself.
	Attributes []Attribute
	// TypeRefs are the full names of the types that it uses from other assemblies.
	TypeRefs []string
}

// An Attribute is one use of a custom attribute.
type Attribute struct {
	// Type is the full name of the attribute's class.
	Type string
	// args are the constructor's arguments, after the blob's prolog.
	args []byte
}

// Strings decodes the first n arguments as strings. A null string is "".
func (a Attribute) Strings(n int) ([]string, bool) {
	r := reader{data: a.args}
	values := make([]string, n)
	for i := range values {
		if len(r.data) > 0 && r.data[0] == 0xFF {
			r.take(1)
			continue
		}
		values[i] = string(r.take(r.packed()))
	}
	return values, !r.short
}

// Int32 decodes the first argument as an integer or an enum.
func (a Attribute) Int32() (int32, bool) {
	r := reader{data: a.args}
	value := int32(r.uint(4))
	return value, !r.short
}

// ReadAssembly parses a DLL. Its errors wrap one of the Err values.
func ReadAssembly(data []byte) (*Assembly, error) {
	file, err := openPE(data)
	if err != nil {
		return nil, err
	}
	header := file.directory(pe.IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR)
	if len(header) < 16 {
		return nil, ErrNative
	}
	m, ok := readMetadata(file.at(binary.LittleEndian.Uint32(header[8:])))
	if !ok {
		return nil, ErrMetadata
	}
	if m.rows[tableAssembly] == 0 {
		return nil, fmt.Errorf("%w: it is a module, with no assembly manifest", ErrMetadata)
	}
	if m.rows[tableTypeRef] > maxTypeRefs {
		return nil, ErrUnknown
	}
	assembly := &Assembly{Name: m.text(m.cell(tableAssembly, 1, 7)), Attributes: m.assemblyAttributes()}
	for row := 1; row <= m.rows[tableTypeRef]; row++ {
		assembly.TypeRefs = append(assembly.TypeRefs, m.typeName(tableTypeRef, row))
	}
	return assembly, nil
}

func (m *metadata) assemblyAttributes() []Attribute {
	var attributes []Attribute
	for row := 1; row <= m.rows[tableCustomAttribute] && len(attributes) < maxAttributes; row++ {
		if table, _ := hasCustomAttribute.decode(m.cell(tableCustomAttribute, row, 0)); table != tableAssembly {
			continue
		}
		// A constructor in this very DLL belongs to a class of its own, which no host looks for.
		table, constructor := customAttributeType.decode(m.cell(tableCustomAttribute, row, 1))
		if table != tableMemberRef {
			continue
		}
		if table, class := memberRefParent.decode(m.cell(tableMemberRef, constructor, 0)); table == tableTypeRef {
			args, _ := bytes.CutPrefix(m.blob(m.cell(tableCustomAttribute, row, 2)), []byte{1, 0})
			attributes = append(attributes, Attribute{m.typeName(table, class), args})
		}
	}
	return attributes
}

func (m *metadata) typeName(table, row int) string {
	name, namespace := m.text(m.cell(table, row, 1)), m.text(m.cell(table, row, 2))
	if namespace == "" {
		return name
	}
	return namespace + "." + name
}
