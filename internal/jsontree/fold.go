package jsontree

// A run keeps every package's manifest, and a tree is several times the size of its text. So what is nested
// in a manifest is folded away while no rule needs it, and parsed again by whoever asks for it.

// Outline returns a copy of a document that is an object, with its members folded. It uses nothing of an Arena.
func (d *Document) Outline() *Document {
	if len(d.Duplicates) > 0 {
		d = Parse(d.File) // they point into the tree
	}
	outline := *d
	outline.Root = &Node{file: d.File, kind: Object, start: d.Root.start, end: d.Root.end}
	outline.Root.inner.Store(d.Root.contents().outline(outline.Root))
	return &outline
}

func (c *contents) outline(root *Node) *contents {
	members := make([]Node, len(c.children))
	inner := &contents{children: make([]*Node, len(members)), sketch: c.sketch}
	if c.byKey != nil {
		inner.byKey = make(map[string]*Node, len(members))
	}
	for i, m := range c.children {
		members[i] = Node{
			Key: m.Key, Parent: root, file: m.file, value: m.value, kind: m.kind, index: m.index,
			start: m.start, end: m.end, keyStart: m.keyStart, keyEnd: m.keyEnd,
		}
		if inner.children[i] = &members[i]; inner.byKey != nil {
			inner.byKey[m.Key] = &members[i]
		}
	}
	return inner
}

// Fold drops all that is in the root of an Outline.
// Other goroutines may be reading it, but then meet new nodes for the same values.
func (n *Node) Fold() {
	if n != nil {
		n.inner.Store(nil)
	}
}

func (n *Node) contents() *contents {
	if inner := n.inner.Load(); inner != nil {
		return inner
	}
	return n.unfold()
}

func (n *Node) unfold() *contents {
	if n.Parent == nil { // whoever asks may want one member of every manifest
		arena := NewArena()
		defer arena.Recycle()
		n.inner.CompareAndSwap(nil, arena.Parse(n.file).Root.contents().outline(n))
	} else {
		p := new(Arena).newParser(n.file, n.Span())
		_ = p.container(n) // it has parsed before
	}
	return n.contents()
}
