package jsontree

import (
	"sync"

	"github.com/driverlint/driverlint/internal/slab"
)

// An Arena is room for the nodes of several documents, which can be used again once they are done with.
type Arena struct {
	size int // of the text so far

	nodes    slab.Slab[Node]
	contents slab.Slab[contents]
	children slab.Stack[*Node]
}

// maxRecycled bounds the text whose room is kept, so that one large package does not weigh on the rest.
const maxRecycled = 256 << 10

var arenas = sync.Pool{New: func() any { return new(Arena) }}

// NewArena returns an empty arena, a recycled one if it can.
func NewArena() *Arena { return arenas.Get().(*Arena) }

// Recycle gives the arena up. Nothing may use it, or a node of its documents, again.
func (a *Arena) Recycle() {
	if a.size > maxRecycled {
		return
	}
	a.nodes.Reset()
	a.contents.Reset()
	a.children.Reset()
	a.size = 0
	arenas.Put(a)
}
