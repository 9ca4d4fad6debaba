package jsontree

import "github.com/driverlint/driverlint/internal/text"

// New returns a node for a value that another syntax, such as YAML, has at a span.
// Value is a string's text, or any other scalar as JSON writes it.
func New(file *text.File, kind Kind, span text.Span, value string) *Node {
	n := &Node{file: file, kind: kind, value: value, start: int32(span.Start), end: int32(span.End)}
	switch kind {
	case Object:
		n.inner.Store(&contents{byKey: map[string]*Node{}})
	case Array:
		n.inner.Store(&contents{})
	}
	return n
}

// Add appends a child to a node from New. The key is ignored for an array.
func (n *Node) Add(key string, keySpan text.Span, child *Node) {
	inner := n.contents()
	child.Parent, child.index = n, int32(len(inner.children))
	inner.children = append(inner.children, child)
	if n.kind == Object {
		child.Key, child.keyStart, child.keyEnd = key, int32(keySpan.Start), int32(keySpan.End)
		inner.byKey[key] = child
	}
	n.end = max(n.end, child.end)
}

// Value returns the node as encoding/json would decode it.
func (n *Node) Value() any {
	switch {
	case n.Is(Object):
		object := map[string]any{}
		for _, member := range n.Members() {
			object[member.Key] = member.Value()
		}
		return object
	case n.Is(Array):
		array := []any{}
		for _, item := range n.Items() {
			array = append(array, item.Value())
		}
		return array
	case n.Is(Number):
		number, _ := n.Float()
		return number
	case n.Is(Bool):
		return n.True()
	case n.Is(String):
		return n.value
	}
	return nil
}
