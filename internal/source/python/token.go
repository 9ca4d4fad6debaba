package python

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/slab"
	"github.com/driverlint/driverlint/internal/text"
)

// A TokenKind is a class of token.
type TokenKind int

// The kinds of token. Keywords are names.
const (
	Name TokenKind = iota + 1
	Operator
	Numeral
	// Quoted is a string whose value is known.
	Quoted
	// Template is an f-string with fields, or another string whose value is not known.
	Template
	Bytes
	// Group is a pair of brackets and what they hold.
	Group
)

// Hole stands in a Template's Text for each part that is not known.
const Hole = "\x00"

// A Token is a word, a literal or a bracketed group. Adjacent strings are one token.
type Token struct {
	Kind TokenKind
	Span text.Span
	// Text is a string's value, a group's opening bracket, or else the source.
	Text string
	// Inner holds a group's tokens, or a Group for each field of a template.
	Inner []Token
}

// Is reports whether the token is this name or operator, or a group that this bracket opens.
func (t Token) Is(word string) bool { return t.Text == word && !t.IsString() }

// IsString reports whether the token is any kind of string literal.
func (t Token) IsString() bool { return t.Kind == Quoted || t.Kind == Template || t.Kind == Bytes }

// maxDepth is CPython's own limit on nested brackets.
const maxDepth = 200

type scanner struct {
	src        string
	pos, depth int
	lists      slab.Stack[Token]
	// fault is the first.
	fault   *SyntaxError
	tooDeep bool
}

func (s *scanner) fail(at int, format string, args ...any) {
	if s.fault == nil {
		_, size := utf8.DecodeRuneInString(s.src[at:])
		s.fault = &SyntaxError{text.Span{Start: at, End: at + size}, fmt.Sprintf(format, args...)}
	}
	s.pos = len(s.src)
}

func (s *scanner) at(prefix string) bool { return strings.HasPrefix(s.src[s.pos:], prefix) }

func (s *scanner) skipNewline() bool {
	for _, end := range []string{"\r\n", "\n", "\r"} {
		if s.at(end) {
			s.pos += len(end)
			return true
		}
	}
	return false
}

// An indent is measured with tabs of 8 and of 1. Python refuses lines whose order depends on which.
type indent struct{ wide, narrow int }

// indent measures the white space that starts a line.
func (s *scanner) indent() (width indent) {
	for ; s.pos < len(s.src); s.pos++ {
		switch s.src[s.pos] {
		case ' ':
			width = indent{width.wide + 1, width.narrow + 1}
		case '\t':
			width = indent{width.wide + 8 - width.wide%8, width.narrow + 1}
		case '\f':
			width = indent{}
		default:
			return width
		}
	}
	return width
}

// tokens reads up to one of the stop bytes, or to the end of the logical line if there are none.
func (s *scanner) tokens(stop string) []Token {
	mark := s.lists.Mark()
	for s.pos < len(s.src) {
		switch c := s.src[s.pos]; {
		case strings.IndexByte(stop, c) >= 0:
			return s.lists.Take(mark)
		case c == ' ' || c == '\t' || c == '\f':
			s.pos++
		case c == '\n' || c == '\r':
			if s.skipNewline(); stop == "" {
				return s.lists.Take(mark)
			}
		case c == '#':
			for s.pos < len(s.src) && !s.at("\n") && !s.at("\r") {
				s.pos++
			}
		case c == '\\':
			if s.pos++; !s.skipNewline() {
				s.fail(s.pos-1, "a backslash outside a string must end its line")
			}
		default:
			s.lists.Push(s.token())
		}
	}
	return s.lists.Take(mark)
}

// lookalikes are what web pages and input methods put in place of spaces, quotes and marks.
const lookalikes = "\u00A0\u200B\u3000“”‘’（）：，；"

var stringPrefixes = strings.Fields("r u b f t br rb fr rf tr rt")

var operators = []string{
	"**=", "//=", ">>=", "<<=", "...", "**", "//", ">>", "<<", "->", ":=",
	"==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "@=",
}

func (s *scanner) token() Token {
	start, kind := s.pos, Operator
	switch c := s.src[start]; {
	case c == '"' || c == '\'':
		return s.quoted(start)
	case c == '(' || c == '[' || c == '{':
		closer := string(")]}"[strings.IndexByte("([{", c)])
		s.pos++
		group := s.group(closer)
		s.pos = min(s.pos+1, len(s.src))
		group.Text, group.Span = s.src[start:start+1], text.Span{Start: start, End: s.pos}
		return group
	case isDigit(c) || c == '.' && start+1 < len(s.src) && isDigit(s.src[start+1]):
		kind = Numeral
		s.numeral()
	case isWord(c):
		for kind = Name; s.pos < len(s.src) && isWord(s.src[s.pos]); {
			s.pos++
		}
		if word := s.src[start:s.pos]; strings.ContainsAny(word, lookalikes) {
			at := strings.IndexAny(word, lookalikes)
			r, _ := utf8.DecodeRuneInString(word[at:])
			s.fail(start+at, "%q (%U) stands where Python needs plain ASCII", string(r), r)
		} else if (s.at(`"`) || s.at("'")) && slices.Contains(stringPrefixes, strings.ToLower(s.src[start:s.pos])) {
			return s.quoted(start)
		}
	case c == '<' && s.at("<<<<<<<"):
		s.fail(start, "this is a merge conflict marker")
	case strings.IndexByte(")]}", c) >= 0:
		s.fail(start, "this %q matches no bracket that is open", string(c))
	case strings.IndexByte("+-*/%&|^~<>=!.,:;@", c) < 0:
		s.fail(start, "%q means nothing outside a string", string(c))
	default:
		size := 1
		for _, operator := range operators {
			if operator[0] == c && s.at(operator) {
				size = len(operator)
				break
			}
		}
		s.pos += size
	}
	return Token{Kind: kind, Span: text.Span{Start: start, End: s.pos}, Text: s.src[start:s.pos]}
}

func (s *scanner) group(stop string) Token {
	start := s.pos
	if s.depth++; s.depth > maxDepth {
		s.tooDeep = true
		s.fail(start, "too deep")
	}
	inner := joinStrings(s.tokens(stop))
	if s.pos == len(s.src) {
		s.fail(start-1, "this %q is never closed", s.src[start-1:start])
	}
	s.depth--
	return Token{Kind: Group, Span: text.Span{Start: start, End: s.pos}, Text: "(", Inner: inner}
}

func (s *scanner) numeral() {
	hex := s.at("0x") || s.at("0X")
	for s.pos++; s.pos < len(s.src); s.pos++ {
		c := s.src[s.pos]
		exponent := (c == '+' || c == '-') && !hex && s.src[s.pos-1]|0x20 == 'e'
		if !isWord(c) && c != '.' && !exponent {
			return
		}
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isWord(c byte) bool {
	return isDigit(c) || c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' || c >= utf8.RuneSelf
}
