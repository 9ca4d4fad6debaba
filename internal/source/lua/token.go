package lua

import (
	"strings"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

type token struct {
	kind kind
	extent
}

type lexer struct {
	source string
	offset int
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isHex(c byte) bool    { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }
func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }

// A class says which bytes it holds, faster than a comparison would.
type class [256]bool

func classOf(holds func(byte) bool) (table class) {
	for c := range table {
		table[c] = holds(byte(c))
	}
	return table
}

var (
	inName  = classOf(func(c byte) bool { return isLetter(c) || isDigit(c) })
	inSpace = classOf(isSpace)
	inLine  = classOf(func(c byte) bool { return c != '\n' && c != '\r' })
	// standsAlone holds the symbols that start nothing longer.
	standsAlone = classOf(func(c byte) bool { return strings.IndexByte("(){}],;+*%^#&|", c) >= 0 })
)

// end returns the offset of the first byte from start that is not in the class.
func (c *class) end(source string, start int) int {
	for uint(start) < uint(len(source)) && c[source[start]] {
		start++
	}
	return start
}

func (l *lexer) peek(ahead int) byte {
	if l.offset+ahead < len(l.source) {
		return l.source[l.offset+ahead]
	}
	return 0
}

func (l *lexer) skip(while func(byte) bool) {
	source, i := l.source, l.offset
	for i < len(source) && while(source[i]) {
		i++
	}
	l.offset = i
}

func (l *lexer) from(start int) text.Span {
	return text.Span{Start: start, End: min(l.offset, len(l.source))}
}

func (l *lexer) text(t token) string { return l.source[t.start:t.end] }

func (l *lexer) next() token {
	for {
		start := inSpace.end(l.source, l.offset)
		l.offset = start
		var found kind
		switch c := l.peek(0); {
		case isLetter(c):
			l.offset = inName.end(l.source, start+1)
			found = wordKind(l.source[start:l.offset])
		case standsAlone[c]:
			l.offset++
			found = kind(c)
		case c == '-' && l.peek(1) == '-':
			l.comment()
			continue
		default:
			found = l.scan(c)
		}
		return token{found, extent{int32(start), int32(l.offset)}}
	}
}

func wordKind(word string) kind {
	if keyword := keywords[keywordSlot(word)]; spellings[keyword] == word {
		return keyword
	}
	return tName
}

func (l *lexer) comment() {
	l.offset += len("--")
	if _, long := l.longBracket("comment"); !long {
		l.offset = inLine.end(l.source, l.offset)
	}
}

// scan passes over a token that starts with c and is not a word.
func (l *lexer) scan(c byte) kind {
	switch {
	case l.offset == len(l.source):
		return tEOF
	case isDigit(c), c == '.' && isDigit(l.peek(1)):
		l.number()
		return tNumber
	case c == '"', c == '\'':
		l.quoted()
		return tString
	case c == '[':
		if _, long := l.longBracket("string"); long {
			return tString
		}
	case c >= utf8.RuneSelf:
		_, size := utf8.DecodeRuneInString(l.source[l.offset:])
		l.offset += size
		return tStray
	}
	for _, symbol := range startingWith[c] {
		if spelling := spellings[symbol]; l.peek(1) == spelling[1] && strings.HasPrefix(l.source[l.offset:], spelling) {
			l.offset += len(spelling)
			return symbol
		}
	}
	l.offset++
	return kind(c)
}

var numeral = shape.Match(`^(?i:(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x([\da-f]+\.?[\da-f]*|\.[\da-f]+)(p[-+]?\d+)?)$`)

// number takes all that could belong to a numeral before it judges it, as Lua does: "1..2" is malformed.
func (l *lexer) number() {
	start, exponent := l.offset, byte('e')
	if l.peek(0) == '0' && l.peek(1)|0x20 == 'x' {
		exponent = 'p'
	}
	if l.skip(isDigit); l.peek(0) == '.' {
		l.offset++
		l.skip(isDigit)
	}
	plain := l.offset // nearly all end here, and need no pattern
	for c := l.peek(0); inName[c] || c == '.'; c = l.peek(0) {
		if l.offset++; c|0x20 == exponent && (l.peek(0) == '+' || l.peek(0) == '-') {
			l.offset++
		}
	}
	if written := l.source[start:l.offset]; l.offset > plain && !numeral.Matches(written) {
		fail(l.from(start), "malformed number %q", written)
	}
}
