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

const (
	// maxValues bounds the tree, which takes about a hundred bytes for each.
	maxValues = 200_000
	// maxPath bounds the names that lead to an object or array, which each finding in it repeats.
	maxPath = 2048
)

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
	*Arena
	doc    *Document
	src    string
	pos    int
	open   []*Node // the containers that are not closed yet
	values int
	path   int // the length of the names that lead to the cursor
}

// Parse reads a file of less than 2 GiB.
func Parse(file *text.File) *Document { return new(Arena).Parse(file) }

// Parse is the function Parse, for nodes that are valid until Recycle. A nil Arena is a new one.
func (a *Arena) Parse(file *text.File) *Document {
	if a == nil {
		a = new(Arena)
	}
	p := a.newParser(file, text.Span{End: len(file.Text)})
	root, err := p.document()
	if err != nil {
		return &Document{File: file, Err: err}
	}
	p.doc.Root = root
	return p.doc
}

// newParser makes room for what a span seems to hold: most values follow a comma, or are a container's first.
func (a *Arena) newParser(file *text.File, span text.Span) parser {
	a.size += span.End - span.Start
	p := parser{Arena: a, doc: &Document{File: file}, src: file.Text, pos: span.Start, open: make([]*Node, 0, 8)}
	sample := file.Text[span.Start:min(span.End, span.Start+16<<10)]
	containers := strings.Count(sample, "{") + strings.Count(sample, "[")
	values := 1 + containers + strings.Count(sample, ",")
	p.nodes.Expect(values)
	p.contents.Expect(containers)
	p.children.Expect(values)
	return p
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

var isSpace = [256]bool{' ': true, '\n': true, '\t': true, '\r': true}

// skipSpace passes over comments too.
func (p *parser) skipSpace() {
	src, i := p.src, p.pos
	for i < len(src) && isSpace[src[i]] {
		i++
	}
	if p.pos = i; i < len(src) && src[i] == '/' {
		p.skipComments()
	}
}

// reach skips space, of which there is seldom any, and reports whether c comes next.
func (p *parser) reach(c byte) bool {
	if p.peek() != c {
		p.skipSpace()
	}
	return p.peek() == c
}

func (p *parser) skipComments() {
	for length := commentLength(p.src[p.pos:]); length > 0; length = commentLength(p.src[p.pos:]) {
		p.doc.Comments = append(p.doc.Comments, text.Span{Start: p.pos, End: p.pos + length})
		p.pos = len(p.src) - len(strings.TrimLeft(p.src[p.pos+length:], " \n\t\r"))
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

func (p *parser) value() (*Node, *SyntaxError) {
	if p.values++; p.values > maxValues {
		return nil, p.fail(p.pos, p.pos, fmt.Sprintf("the file has more than the limit of %d values", maxValues), "move the data to a file of its own")
	}
	n := p.nodes.New()
	n.file, n.start = p.doc.File, int32(p.pos)
	var err *SyntaxError
	switch p.peek() {
	case '{':
		n.kind = Object
		err = p.container(n)
	case '[':
		n.kind = Array
		err = p.container(n)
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
	case word == "":
		return 0
	case isCount(word), json.Valid([]byte(word)):
		return Number
	}
	return 0
}

// isCount spares the commonest numbers the general check.
func isCount(word string) bool {
	return word[0] != '0' && !strings.ContainsFunc(word, func(r rune) bool { return r < '0' || r > '9' })
}

// container reads the contents of an array or object.
func (p *parser) container(n *Node) *SyntaxError {
	closer := byte(']')
	if n.kind == Object {
		closer = '}'
	}
	if len(p.open) == MaxDepth {
		return p.fail(p.pos, p.pos+1, fmt.Sprintf("values are nested more than %d deep", MaxDepth), "flatten the data; no manifest needs this depth")
	}
	if p.path > maxPath {
		return p.fail(p.pos, p.pos+1, fmt.Sprintf("the names that lead to this value are longer than the limit of %d bytes", maxPath), "shorten them")
	}
	p.open = append(p.open, n)
	first := p.children.Mark()
	p.pos++
	for p.skipSpace(); p.peek() != closer; {
		child, err := p.child(n.kind)
		if err != nil {
			return err
		}
		child.Parent, child.index = n, int32(p.children.Mark()-first)
		p.children.Push(child)
		if !p.reach(',') {
			if p.peek() == closer {
				break
			}
			return p.missingComma(child)
		}
		comma := p.pos
		p.pos++
		if p.skipSpace(); p.peek() == closer {
			p.doc.TrailingCommas = append(p.doc.TrailingCommas, text.Span{Start: comma, End: comma + 1})
		}
	}
	p.pos++
	inner := p.contents.New()
	inner.children, p.open = p.children.Take(first), p.open[:len(p.open)-1]
	if n.kind == Object {
		p.dropOverridden(inner)
	}
	n.inner.CompareAndSwap(nil, inner) // two goroutines may unfold a node at once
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
	if !p.reach(':') {
		return nil, p.unexpected(wantColon)
	}
	p.pos++
	p.skipSpace()
	p.path += len(key)
	n, err := p.value()
	if err != nil {
		return nil, err
	}
	p.path -= len(key)
	n.Key, n.keyStart, n.keyEnd = key, int32(keyStart), int32(keyEnd)
	return n, nil
}

// dropOverridden records repeated keys and keeps the last of each.
func (p *parser) dropOverridden(object *contents) {
	const fewEnoughToScan = 32
	members, known := object.children, len(p.doc.Duplicates)
	if len(members) > fewEnoughToScan {
		object.byKey = make(map[string]*Node, len(members))
	}
	for i, member := range members {
		object.children = members[:i]
		if earlier := object.member(member.Key); earlier != nil {
			earlier.shadowed = true
			p.doc.Duplicates = append(p.doc.Duplicates, Duplicate{earlier, member})
		}
		if object.sketch |= keyBit(member.Key); object.byKey != nil {
			object.byKey[member.Key] = member
		}
	}
	if object.children = members; len(p.doc.Duplicates) > known {
		object.children = slices.DeleteFunc(members, func(member *Node) bool { return member.shadowed })
	}
}

var endsPlainText = func() (table [256]bool) {
	for c := range table {
		table[c] = c < ' ' || c == '"' || c == '\\'
	}
	return table
}()

func (p *parser) string() (string, *SyntaxError) {
	src, start, escaped := p.src, p.pos, false
	for i := start + 1; i < len(src); i++ {
		if !endsPlainText[src[i]] {
			continue
		}
		switch c := src[i]; {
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
