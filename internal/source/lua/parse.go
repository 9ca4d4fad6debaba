package lua

import (
	"fmt"
	"strconv"
	"strings"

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
	*Arena
	token    token
	previous extent
	depth    int
	chunk    *Chunk
	scope    *scope
	visible  visible
}

// Parse reads a file of less than 2 GiB that has no byte-order mark. It returns either a chunk or an error.
func Parse(source string) (*Chunk, *SyntaxError) { return new(Arena).Parse(source) }

// Parse is the function Parse, for a chunk that is valid until Recycle.
func (a *Arena) Parse(source string) (chunk *Chunk, err *SyntaxError) {
	defer func() {
		if failure := recover(); failure != nil {
			if err, _ = failure.(*SyntaxError); err == nil {
				panic(failure)
			}
		}
	}()
	p := &parser{lexer: lexer{source: source}, Arena: a, scope: &scope{}, chunk: a.newChunk(len(source))}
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
	p.chunk.listUses(p.nameLists.Make(len(p.chunk.Names)))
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
