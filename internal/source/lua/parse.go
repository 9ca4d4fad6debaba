package lua

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/slab"
	"github.com/driverlint/driverlint/internal/text"
)

// maxDepth is above the nesting that Lua allows, which is about 200.
const maxDepth = 400

// A SyntaxError is the first reason why a file does not compile.
type SyntaxError struct {
	Span    text.Span
	Message string
	// Opening is the token that was left unclosed, or an empty span.
	Opening text.Span
	// TooDeep says that the parser gave up, which proves nothing about the file.
	TooDeep bool
}

func (e *SyntaxError) Error() string { return e.Message }

// fail ends the parse. Parse recovers.
func fail(at text.Span, format string, args ...any) {
	panic(&SyntaxError{Span: at, Message: fmt.Sprintf(format, args...)})
}

type parser struct {
	lexer
	token    token
	previous extent
	depth    int
	chunk    *Chunk
	scope    *scope
	visible  visible

	// Room for the common nodes and their lists.
	names         slab.Slab[Name]
	literals      slab.Slab[Literal]
	strings       slab.Slab[String]
	indexes       slab.Slab[Index]
	calls         slab.Slab[Call]
	binaries      slab.Slab[Binary]
	blocks        slab.Slab[Block]
	locals        slab.Slab[Local]
	assigns       slab.Slab[Assign]
	variables     slab.Slab[Variable]
	nodeLists     slab.Stack[Node]
	blockLists    slab.Stack[*Block]
	fieldLists    slab.Stack[Field]
	variableLists slab.Stack[*Variable]
}

// Parse reads a file of less than 2 GiB that has no byte-order mark. It returns either a chunk or an error.
func Parse(source string) (chunk *Chunk, err *SyntaxError) {
	defer func() {
		if failure := recover(); failure != nil {
			if err, _ = failure.(*SyntaxError); err == nil {
				panic(failure)
			}
		}
	}()
	size := len(source) // the lists get the room that usual code needs
	p := &parser{lexer: lexer{source: source}, scope: &scope{}, chunk: &Chunk{
		Locals: make([]*Variable, 0, size/64), Names: make([]*Name, 0, size/20), Indexes: make([]*Index, 0, size/64), Calls: make([]*Call, 0, size/100),
	}}
	if strings.HasPrefix(source, "#") {
		p.skip(func(c byte) bool { return c != '\n' })
	}
	p.advance()
	p.openFunction(true)
	p.chunk.Body = p.statements()
	if p.token.kind != tEOF {
		p.expected("the end of the file")
	}
	p.closeScope()
	p.chunk.listUses()
	return p.chunk, nil
}

func (p *parser) advance() token {
	taken := p.token
	p.previous, p.token = taken.extent, p.next()
	return taken
}

func (p *parser) accept(want kind) bool {
	if p.token.kind != want {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(want kind) token {
	if p.token.kind != want {
		p.expected(strconv.Quote(want.String()))
	}
	return p.advance()
}

func (p *parser) name() token {
	if p.token.kind != tName {
		p.expected("a name")
	}
	return p.advance()
}

func (p *parser) expected(what string) { panic(p.mismatch(what)) }

func (p *parser) mismatch(what string) *SyntaxError {
	at, found := p.token.extent, strconv.Quote(text.Clip(p.value(p.token), 40))
	switch p.token.kind {
	case tEOF:
		at, found = p.previous, "the end of the file"
	case tString:
		found = "the string " + found
	}
	return &SyntaxError{Span: at.Span(), Message: "expected " + what + " but found " + found}
}

func (p *parser) closing(want kind, opening token) {
	if !p.accept(want) {
		err := p.mismatch(fmt.Sprintf("%q to close %q", want, opening.kind))
		err.Opening = opening.Span()
		panic(err)
	}
}

// since runs from start to the last token taken.
func (p *parser) since(start int32) extent { return extent{start, max(start, p.previous.end)} }

func (p *parser) descend() {
	if p.depth++; p.depth > maxDepth {
		panic(&SyntaxError{Span: p.token.Span(), Message: fmt.Sprintf("nests deeper than the limit of %d levels", maxDepth), TooDeep: true})
	}
}

// adopt makes parent the parent of child, and returns the child.
func adopt(parent, child Node) Node {
	child.setParent(parent)
	return child
}
