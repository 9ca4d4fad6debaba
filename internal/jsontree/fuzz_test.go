package jsontree

import (
	"reflect"
	"slices"
	"testing"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/text"
)

func every(n *Node) []*Node {
	all := []*Node{n}
	for _, child := range slices.Concat(n.Items(), n.Members()) {
		all = append(all, every(child)...)
	}
	return all
}

const lenient = "{\r\n\t\"a\": [1, {\"b\": null},], // c\r\n\t\"d\":{ /* e */ }, \"f\": \"\\u00e9\", \"a\": [[]]\r\n}"

func FuzzOutline(f *testing.F) {
	f.Add(lenient)
	f.Fuzz(func(t *testing.T, source string) {
		root := Parse(&text.File{Text: source}).Root
		if !root.Is(Object) {
			return
		}
		arena := NewArena()
		outline := arena.Parse(root.file).Outline().Root
		arena.Recycle()
		for range 2 {
			same := slices.EqualFunc(every(root), every(outline), func(a, b *Node) bool {
				return a.Place() == b.Place() && a.KeyPlace() == b.KeyPlace() && a.Kind() == b.Kind() && a.Str() == b.Str()
			})
			if !same {
				t.Fatalf("the outline of %q is %v", source, outline.Value())
			}
			outline.Fold()
		}
	})
}

// FuzzEdits compares each edit of the text with the same change to the decoded value.
func FuzzEdits(f *testing.F) {
	for i := range uint8(5) {
		f.Add(lenient, i, "k\"\n")
	}
	f.Fuzz(func(t *testing.T, source string, which uint8, word string) {
		root := Parse(&text.File{Text: source}).Root
		if root == nil || !utf8.ValidString(word) || len(source)+len(word) > maxPath {
			return
		}
		all := every(root)
		target := all[int(which)%len(all)]
		edit := target.SetString(word)
		if target.Is(Array) {
			edit = target.Append(Quote(word))
		} else if target.Is(Object) {
			edit = target.AddMember(word, Quote(word))
		}
		var expected func(*Node) any
		expected = func(n *Node) any {
			switch {
			case n.Is(Array):
				items := []any{}
				for _, item := range n.Items() {
					items = append(items, expected(item))
				}
				if n == target {
					items = append(items, word)
				}
				return items
			case n.Is(Object):
				members := map[string]any{}
				for _, member := range n.Members() {
					members[member.Key] = expected(member)
				}
				if n == target {
					members[word] = word
				}
				return members
			case n == target:
				return word
			}
			return n.Value()
		}
		edited := source[:edit.Start] + edit.Text + source[edit.End:]
		if doc := Parse(&text.File{Text: edited}); doc.Err != nil || !reflect.DeepEqual(doc.Root.Value(), expected(root)) {
			t.Errorf("%q became %q", source, edited)
		}
	})
}
