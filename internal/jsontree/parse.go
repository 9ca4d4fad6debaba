package jsontree

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// MaxDepth bounds nesting, and with it the stack. Real manifests nest under ten deep.
const MaxDepth = 200

// A Document is a parsed file with everything that strict JSON would refuse.
type Document struct {
	File *text.File
	// Root is nil if Err is not.
	Root           *Node
	Err            *SyntaxError
	Comments       []text.Span
	TrailingCommas []text.Span
	Duplicates     []Duplicate
}

// A Duplicate is a member whose key the object already had.
type Duplicate struct{ First, Second *Node }

type parser struct {
	doc     *Document
	src     string
	pos     int
	open    []*Node // the containers that are not closed yet
	pending []*Node // their children so far
	spare   []Node  // nodes are allocated in blocks
}

// Parse reads a file of less than 2 GiB.
func Parse(file *text.File) *Document {
	p := parser{doc: &Document{File: file}, src: file.Text}
	root, err := p.document()
	if err != nil {
		return &Document{File: file, Err: err}
	}
	p.doc.Root = root
	return p.doc
}

func (p *parser) document() (*Node, *SyntaxError) {
	p.skipSpace()
	if p.pos == len(p.src) {
		return nil, p.fail(0, 0, "the file is empty", "write a JSON object in it, or restore it from version control")
	}
	root, err := p.value()
	if err != nil {
		return nil, err
	}
	if p.skipSpace(); p.pos < len(p.src) {
		return nil, p.unexpected(wantEnd)
	}
	return root, nil
}

// peek returns 0 at the end, which no caller takes for a token.
func (p *parser) peek() byte {
	if p.pos < len(p.src) {
		return p.src[p.pos]
	}
	return 0
}

func (p *parser) skipSpace() {
	for p.pos < len(p.src) {
		switch p.src[p.pos] {
		case ' ', '\n', '\t', '\r':
			p.pos++
		case '/':
			length := commentLength(p.src[p.pos:])
			if length == 0 {
				return
			}
			p.doc.Comments = append(p.doc.Comments, text.Span{Start: p.pos, End: p.pos + length})
			p.pos += length
		default:
			return
		}
	}
}

func commentLength(s string) int {
	if strings.HasPrefix(s, "//") {
		if end := strings.IndexAny(s, "\r\n"); end >= 0 {
			return end
		}
		return len(s)
	}
	if strings.HasPrefix(s, "/*") {
		if end := strings.Index(s[2:], "*/"); end >= 0 {
			return end + 4
		}
	}
	return 0
}

func (p *parser) newNode() *Node {
	if len(p.spare) == 0 {
		p.spare = make([]Node, min(4+(len(p.src)-p.pos)/48, 256))
	}
	n := &p.spare[0]
	p.spare = p.spare[1:]
	n.file, n.start = p.doc.File, int32(p.pos)
	return n
}

func (p *parser) value() (*Node, *SyntaxError) {
	n := p.newNode()
	var err *SyntaxError
	switch p.peek() {
	case '{':
		n.kind = Object
		err = p.container(n, '}')
	case '[':
		n.kind = Array
		err = p.container(n, ']')
	case '"':
		n.kind = String
		n.value, err = p.string()
	default:
		word := p.word()
		if n.kind = literalKind(word); n.kind == 0 {
			return nil, p.unexpected(wantValue)
		}
		p.pos += len(word)
	}
	n.end = int32(p.pos)
	return n, err
}

// word returns the unquoted token at the cursor, whole, so that an error can quote it.
func (p *parser) word() string {
	end := p.pos
	for end < len(p.src) {
		c := p.src[end]
		if letter := c | 0x20; (letter < 'a' || letter > 'z') && (c < '0' || c > '9') && strings.IndexByte("+-._$", c) < 0 {
			break
		}
		end++
	}
	return p.src[p.pos:end]
}

func literalKind(word string) Kind {
	switch {
	case word == "null":
		return Null
	case word == "true", word == "false":
		return Bool
	case word != "" && json.Valid([]byte(word)):
		return Number
	}
	return 0
}

func (p *parser) container(n *Node, closer byte) *SyntaxError {
	if len(p.open) == MaxDepth {
		return p.fail(p.pos, p.pos+1, fmt.Sprintf("values are nested more than %d deep", MaxDepth), "flatten the data; no manifest needs this depth")
	}
	p.open = append(p.open, n)
	first := len(p.pending)
	p.pos++
	for p.skipSpace(); p.peek() != closer; {
		child, err := p.child(n.kind)
		if err != nil {
			return err
		}
		child.Parent, child.index = n, int32(len(p.pending)-first)
		p.pending = append(p.pending, child)
		if p.skipSpace(); p.peek() == closer {
			break
		}
		if p.peek() != ',' {
			return p.missingComma(child)
		}
		comma := p.pos
		p.pos++
		if p.skipSpace(); p.peek() == closer {
			p.doc.TrailingCommas = append(p.doc.TrailingCommas, text.Span{Start: comma, End: comma + 1})
		}
	}
	p.pos++
	n.children = slices.Clone(p.pending[first:])
	p.pending, p.open = p.pending[:first], p.open[:len(p.open)-1]
	if n.kind == Object {
		p.dropOverridden(n)
	}
	return nil
}

func (p *parser) child(parent Kind) (*Node, *SyntaxError) {
	if parent == Array {
		return p.value()
	}
	if p.peek() != '"' {
		return nil, p.unexpected(wantKey)
	}
	keyStart := p.pos
	key, err := p.string()
	if err != nil {
		return nil, err
	}
	keyEnd := p.pos
	if p.skipSpace(); p.peek() != ':' {
		return nil, p.unexpected(wantColon)
	}
	p.pos++
	p.skipSpace()
	n, err := p.value()
	if err != nil {
		return nil, err
	}
	n.Key, n.keyStart, n.keyEnd = key, int32(keyStart), int32(keyEnd)
	return n, nil
}

// dropOverridden records repeated keys and keeps the last of each.
func (p *parser) dropOverridden(object *Node) {
	const fewEnoughToScan = 16
	members := object.children
	if len(members) > fewEnoughToScan {
		object.byKey = make(map[string]*Node, len(members))
	}
	for i, member := range members {
		object.children = members[:i]
		if earlier := object.member(member.Key); earlier != nil {
			earlier.shadowed = true
			p.doc.Duplicates = append(p.doc.Duplicates, Duplicate{earlier, member})
		}
		if object.byKey != nil {
			object.byKey[member.Key] = member
		}
	}
	object.children = slices.DeleteFunc(members, func(member *Node) bool { return member.shadowed })
}

func (p *parser) string() (string, *SyntaxError) {
	start, escaped := p.pos, false
	for i := start + 1; i < len(p.src); i++ {
		switch c := p.src[i]; {
		case c == '"':
			p.pos = i + 1
			if escaped {
				return unescape(p.src[start:p.pos]), nil
			}
			return p.src[start+1 : i], nil
		case c == '\\':
			length := escapeLength(p.src[i:])
			if length == 0 {
				return "", p.badEscape(i)
			}
			escaped = true
			i += length - 1
		case c < ' ':
			return "", p.brokenString(start, i)
		}
	}
	return "", p.brokenString(start, len(p.src))
}

func escapeLength(s string) int {
	switch {
	case len(s) >= 2 && strings.IndexByte(`"\/bfnrt`, s[1]) >= 0:
		return 2
	case len(s) >= 6 && s[1] == 'u' && strings.Trim(s[2:6], "0123456789abcdefABCDEF") == "":
		return 6
	}
	return 0
}

func unescape(quoted string) string {
	var value string
	_ = json.Unmarshal([]byte(quoted), &value) // the caller has checked every escape
	return value
}
