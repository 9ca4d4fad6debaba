package lua

import (
	"sync"

	"github.com/driverlint/driverlint/internal/slab"
)

// An Arena is room for the nodes of several chunks. A tree is twelve times the size of its
// source, so using the room again spares a run of many packages most of its garbage.
type Arena struct {
	size int // of the source so far

	names         slab.Slab[Name]
	literals      slab.Slab[Literal]
	strings       slab.Slab[String]
	indexes       slab.Slab[Index]
	calls         slab.Slab[Call]
	binaries      slab.Slab[Binary]
	blocks        slab.Slab[Block]
	locals        slab.Slab[Local]
	assigns       slab.Slab[Assign]
	returns       slab.Slab[Return]
	ifs           slab.Slab[If]
	loops         slab.Slab[Loop]
	unaries       slab.Slab[Unary]
	parens        slab.Slab[Paren]
	tables        slab.Slab[Table]
	functions     slab.Slab[Function]
	variables     slab.Slab[Variable]
	nodeLists     slab.Stack[Node]
	blockLists    slab.Stack[*Block]
	fieldLists    slab.Stack[Field]
	variableLists slab.Stack[*Variable]

	localLists slab.Slab[*Variable]
	nameLists  slab.Slab[*Name]
	indexLists slab.Slab[*Index]
	callLists  slab.Slab[*Call]
}

// maxRecycled bounds the source whose room is kept, so that one large package does not weigh on the rest.
const maxRecycled = 256 << 10

var arenas = sync.Pool{New: func() any { return new(Arena) }}

// NewArena returns an empty arena, a recycled one if it can.
func NewArena() *Arena { return arenas.Get().(*Arena) }

// Recycle gives the arena up. Nothing may use it, or a node of its chunks, again.
func (a *Arena) Recycle() {
	if a.size > maxRecycled {
		return
	}
	for _, room := range []interface{ Reset() }{
		&a.names, &a.literals, &a.strings, &a.indexes, &a.calls, &a.binaries, &a.blocks, &a.locals, &a.assigns,
		&a.returns, &a.ifs, &a.loops, &a.unaries, &a.parens, &a.tables, &a.functions, &a.variables,
		&a.nodeLists, &a.blockLists, &a.fieldLists, &a.variableLists, &a.localLists, &a.nameLists, &a.indexLists, &a.callLists,
	} {
		room.Reset()
	}
	a.size = 0
	arenas.Put(a)
}

// newChunk gives the lists the room that usual code of this size needs.
func (a *Arena) newChunk(size int) *Chunk {
	a.size += size
	return &Chunk{
		Locals: a.localLists.Make(size / 64)[:0], Names: a.nameLists.Make(size / 20)[:0],
		Indexes: a.indexLists.Make(size / 64)[:0], Calls: a.callLists.Make(size / 100)[:0],
	}
}
