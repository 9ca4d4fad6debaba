// Package python reads Python source as statements of tokens, and finds its imports, classes and literal values.
// It knows brackets, strings and indentation but not the whole grammar, so it finds only some syntax errors.
package python

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// A Module is one source file.
type Module struct {
	Body    []*Statement
	Imports []Import
	// Classes are those at any depth, in source order.
	Classes []*Class

	aliases map[string]string
	uses    map[string]*usage
	// lastStar is the offset of the last star import, which may replace any name before it.
	lastStar int
}

// A Statement is a simple statement, or the header of a block without its colon.
type Statement struct {
	// Tokens is never empty.
	Tokens []Token
	Body   []*Statement
	// Parent is the block that holds the statement, or nil at the top level.
	Parent *Statement
}

// Keyword returns the statement's first word, not counting async.
func (s *Statement) Keyword() string {
	first := s.Tokens[0]
	if first.Is("async") {
		first = At(s.Tokens, 1)
	}
	if first.Kind != Name {
		return ""
	}
	return first.Text
}

// Within reports whether a block with one of these keywords holds the statement.
func (s *Statement) Within(keywords ...string) bool {
	return s.Parent != nil && (slices.Contains(keywords, s.Parent.Keyword()) || s.Parent.Within(keywords...))
}

// Parse returns nil for source that it cannot follow.
func Parse(src string) *Module { return parse(&scanner{src: src}) }

// A SyntaxError is a fault that every Python 3 refuses.
type SyntaxError struct {
	Span    text.Span
	Message string
}

// loneBackslash is a line that continues before it starts. Releases of Python measure its indent differently.
var loneBackslash = shape.Match(`(?m)^[ \t\f]*\\\r?$`)

var codingLine = shape.Match(`^(.*\n)?[ \t\f]*#.*coding[:=]`)

// Read is Parse for a file, and gives the fault where it is sure of one. It calls skip if the source is past the limit on nesting.
func Read(file *text.File, skip func(text.Place, string)) (*Module, *SyntaxError) {
	s := &scanner{src: file.Text}
	m, invalid := parse(s), file.FirstInvalid()
	switch {
	case s.tooDeep:
		skip(text.Whole(file.Name), fmt.Sprintf("nests deeper than the limit of %d levels", maxDepth))
		return nil, nil
	case invalid >= 0 && codingLine.Matches(file.Text): // in GBK or Shift JIS, half a character may look like a backslash
		return m, nil
	case invalid >= 0 && !strings.Contains(file.Text[strings.LastIndexAny(file.Text[:invalid], "\r\n")+1:invalid], "#"): // some releases pass over a comment
		return nil, &SyntaxError{text.Span{Start: invalid, End: invalid + 1}, fmt.Sprintf("the byte 0x%02X is not UTF-8", file.Text[invalid])}
	case m != nil || loneBackslash.Matches(file.Text):
		return m, nil
	}
	return nil, s.fault
}

const emptyBlock = "the block that this line opens has no indented line"

func parse(s *scanner) *Module {
	type level struct {
		indent
		owner *Statement
	}
	root := &Statement{}
	levels := []level{{indent{}, root}}
	var opened *Statement // a header whose block must start on the next line
	for s.pos < len(s.src) {
		indent, tokens := s.indent(), joinStrings(s.tokens(""))
		if len(tokens) == 0 {
			continue
		}
		at, outer := tokens[0].Span.Start, levels[len(levels)-1]
		for opened == nil && indent.wide < outer.wide {
			levels = levels[:len(levels)-1]
			if outer = levels[len(levels)-1]; indent.wide > outer.wide {
				s.fail(at, "this line's indent matches no enclosing block")
			}
		}
		switch s.tooDeep = s.tooDeep || opened != nil && len(levels) > maxDepth; {
		case opened != nil && (s.tooDeep || indent.wide <= outer.wide):
			s.fail(opened.Tokens[0].Span.Start, emptyBlock)
		case cmp.Compare(indent.wide, outer.wide) != cmp.Compare(indent.narrow, outer.narrow):
			s.fail(at, "this line's indent mixes tabs and spaces differently from the lines before")
		case opened != nil:
			levels, opened = append(levels, level{indent, opened}), nil
		case indent.wide > outer.wide:
			s.fail(at, "this line is indented further, but the one before does not end in a colon")
		}
		if s.fault != nil {
			return nil
		}
		owner := levels[len(levels)-1].owner
		if colon := headerEnd(tokens, owner); colon > 0 {
			if owner, tokens = owner.add(tokens[:colon]), tokens[colon+1:]; len(tokens) == 0 {
				opened = owner
			}
		}
		for _, simple := range Split(tokens, ";") {
			owner.add(simple)
		}
	}
	if opened != nil {
		s.fail(opened.Tokens[0].Span.Start, emptyBlock)
	}
	if s.fault != nil {
		return nil
	}
	for _, statement := range root.Body {
		statement.Parent = nil
	}
	m := &Module{Body: root.Body}
	m.index()
	return m
}

func (s *Statement) add(tokens []Token) *Statement {
	child := &Statement{Tokens: tokens, Parent: s}
	s.Body = append(s.Body, child)
	return child
}

var blockKeywords = []string{"if", "elif", "else", "for", "while", "try", "except", "finally", "with", "def", "class", "async"}

// headerEnd finds the colon that ends a block's header, or returns 0.
func headerEnd(tokens []Token, owner *Statement) int {
	if last := len(tokens) - 1; tokens[last].Is(":") {
		return last
	}
	isCase := tokens[0].Is("case") && At(owner.Tokens, 0).Is("match")
	if !isCase && !slices.ContainsFunc(blockKeywords, tokens[0].Is) {
		return 0
	}
	lambdas := 0
	for i, token := range tokens {
		switch {
		case token.Is("lambda"):
			lambdas++
		case token.Is(":") && lambdas == 0:
			return i
		case token.Is(":"):
			lambdas--
		}
	}
	return 0
}

// Walk visits every statement in source order.
func (m *Module) Walk(visit func(*Statement)) { walk(m.Body, visit) }

func walk(body []*Statement, visit func(*Statement)) {
	for _, statement := range body {
		visit(statement)
		walk(statement.Body, visit)
	}
}

// Scan visits every token, those in brackets and f-strings too, as an index into the list that holds it.
func Scan(tokens []Token, visit func(list []Token, i int)) {
	for i := range tokens {
		visit(tokens, i)
		Scan(tokens[i].Inner, visit)
	}
}

// At returns tokens[i], or the zero Token if there is none.
func At(tokens []Token, i int) Token {
	if i < 0 || i >= len(tokens) {
		return Token{}
	}
	return tokens[i]
}

// Index finds a name or operator outside brackets, or returns -1.
func Index(tokens []Token, word string) int {
	return slices.IndexFunc(tokens, func(t Token) bool { return t.Is(word) })
}

// Split cuts tokens at a separator outside brackets, and drops empty parts.
func Split(tokens []Token, separator string) [][]Token {
	var parts [][]Token
	for len(tokens) > 0 {
		end := Index(tokens, separator)
		if end < 0 {
			return append(parts, tokens)
		}
		if end > 0 {
			parts = append(parts, tokens[:end])
		}
		tokens = tokens[end+1:]
	}
	return parts
}

// SpanOf covers a list of tokens.
func SpanOf(tokens []Token) text.Span {
	return text.Span{Start: At(tokens, 0).Span.Start, End: At(tokens, len(tokens)-1).Span.End}
}

// Arguments sorts a call's arguments. A starred one is positional, and keeps its stars.
func Arguments(call Token) (positional [][]Token, named map[string][]Token) {
	named = map[string][]Token{}
	for _, argument := range Split(call.Inner, ",") {
		if At(argument, 1).Is("=") {
			named[argument[0].Text] = argument[2:]
		} else {
			positional = append(positional, argument)
		}
	}
	return positional, named
}
