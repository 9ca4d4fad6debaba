// Package jsontree parses JSON into a tree that knows where each value stands.
//
// It reads on past comments, trailing commas and repeated keys, and names the
// cause of any other error, which is why it is not encoding/json.
package jsontree

import (
	"math"
	"strconv"
	"strings"
	"sync/atomic"

	"github.com/driverlint/driverlint/internal/text"
)

// A Kind is a JSON type. Kinds are bits, so that a set of them is a Kind too.
type Kind uint8

// The JSON types.
const (
	Null Kind = 1 << iota
	Bool
	Number
	String
	Array
	Object
)

func (k Kind) String() string {
	var names []string
	for i, name := range []string{"null", "true or false", "a number", "a string", "an array", "an object"} {
		if k&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return text.Join(names, "or")
}

// A Node is one value. Methods that read a value accept a nil Node, so look-ups can be chained.
type Node struct {
	// Key is the member's name, if Parent is an object.
	Key    string
	Parent *Node
	// Written is how YAML spells a number or truth value, which JSON's spelling may not show: 0102, 0x10.
	Written string

	file  *text.File
	value string                   // a string's decoded text; for New, any scalar's
	inner atomic.Pointer[contents] // of an array or object; nil while it is folded

	start, end, keyStart, keyEnd int32
	index                        int32
	kind                         Kind
	shadowed                     bool // a later member has the same key
}

type contents struct {
	children []*Node
	byKey    map[string]*Node // only in large objects
	// sketch, in the others, has the keyBit of each key. It answers most look-ups of a key that is absent.
	sketch uint64
}

func keyBit(key string) uint64 {
	if key == "" {
		return 1
	}
	return 1 << ((uint(len(key)) + 5*uint(key[0]) + 11*uint(key[len(key)-1])) % 64)
}

// Is reports whether the node exists and has one of these kinds.
func (n *Node) Is(kinds Kind) bool { return n != nil && n.kind&kinds != 0 }

// Absent reports whether the node is missing or null, which the platforms treat alike.
func (n *Node) Absent() bool { return n == nil || n.kind == Null }

// Get follows member names. Of two members with one name it takes the last, as the platforms do.
func (n *Node) Get(keys ...string) *Node {
	for _, key := range keys {
		n = n.member(key)
	}
	return n
}

func (n *Node) member(key string) *Node {
	if !n.Is(Object) {
		return nil
	}
	return n.contents().member(key)
}

func (c *contents) member(key string) *Node {
	if c.byKey != nil {
		return c.byKey[key]
	}
	if c.sketch&keyBit(key) == 0 {
		return nil
	}
	for i := len(c.children) - 1; i >= 0; i-- {
		if c.children[i].Key == key {
			return c.children[i]
		}
	}
	return nil
}

// First returns the first of these members that is present.
func (n *Node) First(keys ...string) *Node {
	for _, key := range keys {
		if member := n.member(key); !member.Absent() {
			return member
		}
	}
	return nil
}

// Members lists an object's members in order, without those that a repeated key overrides.
func (n *Node) Members() []*Node {
	if !n.Is(Object) {
		return nil
	}
	return n.contents().children
}

// Items lists an array's elements.
func (n *Node) Items() []*Node {
	if !n.Is(Array) {
		return nil
	}
	return n.contents().children
}

// Str returns a string's value, and "" for anything else.
func (n *Node) Str() string {
	if !n.Is(String) {
		return ""
	}
	return n.value
}

// True reports whether the value is true.
func (n *Node) True() bool { return n.Is(Bool) && n.literal() == "true" }

func (n *Node) literal() string {
	if n != nil && n.value != "" {
		return n.value
	}
	return n.Raw()
}

// Float returns a number's value.
func (n *Node) Float() (float64, bool) {
	if !n.Is(Number) {
		return 0, false
	}
	value, err := strconv.ParseFloat(n.literal(), 64)
	return value, err == nil
}

// Int returns the value of a whole number, however it is written.
func (n *Node) Int() (int64, bool) {
	value, ok := n.Float()
	if !ok || value != math.Trunc(value) || math.Abs(value) > 1<<53 {
		return 0, false
	}
	return int64(value), true
}

// Raw returns the value as it is written.
func (n *Node) Raw() string {
	if n == nil {
		return ""
	}
	return n.file.Slice(n.Span())
}

// Canonical returns a text that is the same for equal scalars, such as 1 and 1.0.
func (n *Node) Canonical() string {
	if value, ok := n.Float(); ok {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	if n.Is(String) {
		return strconv.Quote(n.value)
	}
	return n.literal()
}

// Show returns the value on one short line, for a message.
func (n *Node) Show() string {
	if n.Is(String) {
		return strconv.Quote(text.Clip(n.value, 120))
	}
	return strings.Join(strings.Fields(text.Clip(n.Raw(), 60)), " ")
}

// Kind returns the node's type.
func (n *Node) Kind() Kind { return n.kind }

// Span covers the value.
func (n *Node) Span() text.Span { return text.Span{Start: int(n.start), End: int(n.end)} }

// Place is where the value stands.
func (n *Node) Place() text.Place { return n.place(n.Span()) }

// KeyPlace is where the member's name stands; for an array's element, the element.
func (n *Node) KeyPlace() text.Place {
	if !n.Parent.Is(Object) {
		return n.Place()
	}
	return n.place(text.Span{Start: int(n.keyStart), End: int(n.keyEnd)})
}

// Brace is the opening bracket of an object or array, where a missing member is reported.
func (n *Node) Brace() text.Place {
	return n.place(text.Span{Start: int(n.start), End: min(int(n.start)+1, int(n.end))})
}

func (n *Node) place(span text.Span) text.Place {
	place := n.file.At(span)
	place.Pointer = n.Pointer()
	return place
}

var pointerEscapes = strings.NewReplacer("~", "~0", "/", "~1")

var pointerUnescapes = strings.NewReplacer("~1", "/", "~0", "~")

// Unescape returns the key that one step of a JSON pointer names.
func Unescape(step string) string { return pointerUnescapes.Replace(step) }

// Pointer is the node's JSON pointer (RFC 6901).
func (n *Node) Pointer() string {
	switch {
	case n.Parent == nil:
		return ""
	case n.Parent.kind == Array:
		return n.Parent.Pointer() + "/" + strconv.Itoa(int(n.index))
	}
	return n.Parent.Pointer() + "/" + pointerEscapes.Replace(n.Key)
}

// Path names the node as people do: match.rules[0].vid.
func (n *Node) Path() string {
	switch {
	case n.Parent == nil:
		return ""
	case n.Parent.kind == Array:
		return n.Parent.Path() + "[" + strconv.Itoa(int(n.index)) + "]"
	case n.Parent.Parent == nil:
		return n.Key
	}
	return n.Parent.Path() + "." + n.Key
}
