package jsontree

// A run keeps every package's manifest, and a tree is several times the size of its text. So what is nested
// in a manifest's members is folded away while no rule needs it, and parsed again by whoever asks for it.

// Outline returns a folded copy of a parsed object, which keeps none of the original's nodes alive.
func (n *Node) Outline() *Node {
	original := n.contents()
	root, members := New(n.file, Object, n.Span(), ""), make([]Node, len(original.children))
	inner := &contents{children: make([]*Node, len(members)), sketch: original.sketch}
	if original.byKey != nil {
		inner.byKey = make(map[string]*Node, len(members))
	}
	for i, m := range original.children {
		members[i] = Node{
			Key: m.Key, Parent: root, file: m.file, value: m.value, kind: m.kind, index: m.index,
			start: m.start, end: m.end, keyStart: m.keyStart, keyEnd: m.keyEnd,
		}
		if inner.children[i] = &members[i]; inner.byKey != nil {
			inner.byKey[m.Key] = &members[i]
		}
	}
	root.inner.Store(inner)
	return root
}

// Fold folds an Outline again. Other goroutines may be reading it, but then meet new nodes for the same values.
func (n *Node) Fold() {
	for _, member := range n.Members() {
		member.inner.Store(nil)
	}
}

func (n *Node) contents() *contents {
	if inner := n.inner.Load(); inner != nil {
		return inner
	}
	return n.unfold()
}

func (n *Node) unfold() *contents {
	p := newParser(n.file, n.Span())
	_ = p.container(n) // it has parsed before
	return n.contents()
}
