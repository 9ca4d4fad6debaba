package binfile

import (
	"bytes"
	"math/bits"
)

// The metadata tables, by their numbers in ECMA-335 II.22.
const (
	tableModule = iota
	tableTypeRef
	tableTypeDef
	tableFieldPtr
	tableField
	tableMethodPtr
	tableMethodDef
	tableParamPtr
	tableParam
	tableInterfaceImpl
	tableMemberRef
	tableConstant
	tableCustomAttribute
	tableFieldMarshal
	tableDeclSecurity
	tableClassLayout
	tableFieldLayout
	tableStandAloneSig
	tableEventMap
	tableEventPtr
	tableEvent
	tablePropertyMap
	tablePropertyPtr
	tableProperty
	tableMethodSemantics
	tableMethodImpl
	tableModuleRef
	tableTypeSpec
	tableImplMap
	tableFieldRVA
	tableEncLog
	tableEncMap
	tableAssembly

	tableAssemblyRef            = 0x23
	tableFile                   = 0x26
	tableExportedType           = 0x27
	tableManifestResource       = 0x28
	tableGenericParam           = 0x2A
	tableMethodSpec             = 0x2B
	tableGenericParamConstraint = 0x2C
	tableNone                   = 0x3F
)

// An index points into one of several tables, which its low bits choose (II.24.2.6).
type index []int

var (
	typeDefOrRef        = index{tableTypeDef, tableTypeRef, tableTypeSpec}
	methodDefOrRef      = index{tableMethodDef, tableMemberRef}
	memberRefParent     = index{tableTypeDef, tableTypeRef, tableModuleRef, tableMethodDef, tableTypeSpec}
	customAttributeType = index{tableNone, tableNone, tableMethodDef, tableMemberRef, tableNone}
	hasCustomAttribute  = index{
		tableMethodDef, tableField, tableTypeRef, tableTypeDef, tableParam, tableInterfaceImpl, tableMemberRef, tableModule,
		tableDeclSecurity, tableProperty, tableEvent, tableStandAloneSig, tableModuleRef, tableTypeSpec, tableAssembly,
		tableAssemblyRef, tableFile, tableExportedType, tableManifestResource, tableGenericParam, tableGenericParamConstraint, tableMethodSpec,
	}
)

func (x index) tagBits() int { return bits.Len(uint(len(x) - 1)) }

func (x index) decode(value int) (table, row int) {
	if tag := value & (1<<x.tagBits() - 1); tag < len(x) {
		return x[tag], value >> x.tagBits()
	}
	return tableNone, 0
}

type metadata struct {
	strings, blobs []byte
	rows           [64]int
	columns        [tableAssembly + 1][]int // each column's width in bytes
	tables         [tableAssembly + 1][]byte
}

func readMetadata(root []byte) (*metadata, bool) {
	r := reader{data: root}
	if string(r.take(4)) != "BSJB" {
		return nil, false
	}
	r.take(8)
	r.take(r.uint(4) + 2) // the runtime's version, and flags
	streams := map[string][]byte{}
	for count := r.uint(2); count > 0 && !r.short; count-- {
		stream := reader{data: root}
		stream.take(r.uint(4))
		data := stream.take(r.uint(4))
		name, _, _ := bytes.Cut(r.data, []byte{0})
		r.take((len(name) + 4) &^ 3)
		streams[string(name)] = data
	}
	tables := streams["#~"]
	if tables == nil {
		tables = streams["#-"]
	}
	m := &metadata{strings: streams["#Strings"], blobs: streams["#Blob"]}
	return m, !r.short && m.strings != nil && m.readTables(tables)
}

func (m *metadata) readTables(stream []byte) bool {
	r := reader{data: stream}
	r.take(6)
	heaps := r.uint(2)
	present := uint64(uint32(r.uint(4))) | uint64(uint32(r.uint(4)))<<32
	r.take(8)
	for table := range m.rows {
		if present&(1<<table) != 0 {
			if m.rows[table] = r.uint(4); m.rows[table] < 0 || m.rows[table] > len(stream) {
				return false
			}
		}
	}
	if heaps&0x40 != 0 {
		r.take(4) // obfuscators set this flag, which adds a word to the header
	}
	m.layOut(heaps)
	for table, columns := range m.columns {
		m.tables[table] = r.take(m.rows[table] * sum(columns))
	}
	return !r.short
}

// layOut sizes every table up to Assembly: they follow one another with no offsets given.
func (m *metadata) layOut(heaps int) {
	str, guid, blob := 2+2*(heaps&1), 2+heaps&2, 2+heaps&4/2
	ref := func(tables ...int) int {
		for _, table := range tables {
			if m.rows[table] >= 1<<(16-index(tables).tagBits()) {
				return 4
			}
		}
		return 2
	}
	m.columns = [...][]int{
		tableModule:          {2, str, guid, guid, guid},
		tableTypeRef:         {ref(tableModule, tableModuleRef, tableAssemblyRef, tableTypeRef), str, str},
		tableTypeDef:         {4, str, str, ref(typeDefOrRef...), ref(tableField), ref(tableMethodDef)},
		tableFieldPtr:        {ref(tableField)},
		tableField:           {2, str, blob},
		tableMethodPtr:       {ref(tableMethodDef)},
		tableMethodDef:       {4, 2, 2, str, blob, ref(tableParam)},
		tableParamPtr:        {ref(tableParam)},
		tableParam:           {2, 2, str},
		tableInterfaceImpl:   {ref(tableTypeDef), ref(typeDefOrRef...)},
		tableMemberRef:       {ref(memberRefParent...), str, blob},
		tableConstant:        {2, ref(tableField, tableParam, tableProperty), blob},
		tableCustomAttribute: {ref(hasCustomAttribute...), ref(customAttributeType...), blob},
		tableFieldMarshal:    {ref(tableField, tableParam), blob},
		tableDeclSecurity:    {2, ref(tableTypeDef, tableMethodDef, tableAssembly), blob},
		tableClassLayout:     {2, 4, ref(tableTypeDef)},
		tableFieldLayout:     {4, ref(tableField)},
		tableStandAloneSig:   {blob},
		tableEventMap:        {ref(tableTypeDef), ref(tableEvent)},
		tableEventPtr:        {ref(tableEvent)},
		tableEvent:           {2, str, ref(typeDefOrRef...)},
		tablePropertyMap:     {ref(tableTypeDef), ref(tableProperty)},
		tablePropertyPtr:     {ref(tableProperty)},
		tableProperty:        {2, str, blob},
		tableMethodSemantics: {2, ref(tableMethodDef), ref(tableEvent, tableProperty)},
		tableMethodImpl:      {ref(tableTypeDef), ref(methodDefOrRef...), ref(methodDefOrRef...)},
		tableModuleRef:       {str},
		tableTypeSpec:        {blob},
		tableImplMap:         {2, ref(tableField, tableMethodDef), str, ref(tableModuleRef)},
		tableFieldRVA:        {4, ref(tableField)},
		tableEncLog:          {4, 4},
		tableEncMap:          {4},
		tableAssembly:        {4, 2, 2, 2, 2, 4, blob, str, str},
	}
}

func sum(widths []int) int {
	total := 0
	for _, width := range widths {
		total += width
	}
	return total
}

// cell returns one column of a row, which counts from 1. It is 0 for a row that is not there.
func (m *metadata) cell(table, row, column int) int {
	if row > m.rows[table] {
		return 0
	}
	columns := m.columns[table]
	r := reader{data: m.tables[table]}
	r.take((row-1)*sum(columns) + sum(columns[:column]))
	return r.uint(columns[column])
}

func (m *metadata) text(offset int) string {
	const longestName = 1024 // the CLR's own limit
	r := reader{data: m.strings}
	r.take(offset)
	text, _, _ := bytes.Cut(r.data[:min(len(r.data), longestName)], []byte{0})
	return string(text)
}

func (m *metadata) blob(offset int) []byte {
	r := reader{data: m.blobs}
	r.take(offset)
	return r.take(r.packed())
}
