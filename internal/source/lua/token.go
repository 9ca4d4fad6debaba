package lua

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// The kinds of token, beyond keywords and symbols, whose kind is their text.
const (
	kindName   = "<name>"
	kindNumber = "<number>"
	kindString = "<string>"
	kindEOF    = "<eof>"
)

type token struct {
	kind, value string
	span        text.Span
}

var keywords = map[string]bool{
	"and": true, "break": true, "do": true, "else": true, "elseif": true, "end": true, "false": true, "for": true,
	"function": true, "goto": true, "if": true, "in": true, "local": true, "nil": true, "not": true, "or": true,
	"repeat": true, "return": true, "then": true, "true": true, "until": true, "while": true,
}

var longSymbols = []string{"...", "..", "==", "~=", "<=", ">=", "<<", ">>", "//", "::"}

var numeral = shape.Match(`^(?i:(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x([\da-f]+\.?[\da-f]*|\.[\da-f]+)(p[-+]?\d+)?)$`)

type lexer struct {
	source string
	offset int
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isHex(c byte) bool    { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
func isLetter(c byte) bool { return c == '_' || 'a' <= c|0x20 && c|0x20 <= 'z' }
func isSpace(c byte) bool  { return c == ' ' || '\t' <= c && c <= '\r' }

func (l *lexer) peek(ahead int) byte {
	if l.offset+ahead < len(l.source) {
		return l.source[l.offset+ahead]
	}
	return 0
}

func (l *lexer) skip(while func(byte) bool) {
	for l.offset < len(l.source) && while(l.source[l.offset]) {
		l.offset++
	}
}

func (l *lexer) from(start int) text.Span {
	return text.Span{Start: start, End: min(l.offset, len(l.source))}
}

func (l *lexer) next() token {
	for l.skip(isSpace); l.peek(0) == '-' && l.peek(1) == '-'; l.skip(isSpace) {
		l.offset += 2
		if _, long := l.longBracket("comment"); !long {
			l.skip(func(c byte) bool { return c != '\n' && c != '\r' })
		}
	}
	start := l.offset
	kind, value := l.scan()
	return token{kind, value, l.from(start)}
}

func (l *lexer) scan() (kind, value string) {
	start := l.offset
	switch c := l.peek(0); {
	case start == len(l.source):
		return kindEOF, ""
	case isLetter(c):
		l.skip(func(c byte) bool { return isLetter(c) || isDigit(c) })
		if value = l.source[start:l.offset]; keywords[value] {
			return value, value
		}
		return kindName, value
	case isDigit(c), c == '.' && isDigit(l.peek(1)):
		return kindNumber, l.number()
	case c == '"', c == '\'':
		return kindString, l.quoted()
	}
	if value, long := l.longBracket("string"); long {
		return kindString, value
	}
	_, size := utf8.DecodeRuneInString(l.source[start:])
	for _, symbol := range longSymbols {
		if strings.HasPrefix(l.source[start:], symbol) {
			size = len(symbol)
			break
		}
	}
	l.offset += size
	return l.source[start:l.offset], l.source[start:l.offset]
}

// number takes all that could belong to a numeral before it judges it, as Lua does: "1..2" is malformed.
func (l *lexer) number() string {
	start, exponent := l.offset, byte('e')
	if l.peek(0) == '0' && l.peek(1)|0x20 == 'x' {
		exponent = 'p'
	}
	for c := l.peek(0); isLetter(c) || isDigit(c) || c == '.'; c = l.peek(0) {
		if l.offset++; c|0x20 == exponent && (l.peek(0) == '+' || l.peek(0) == '-') {
			l.offset++
		}
	}
	written := l.source[start:l.offset]
	if !numeral.Matches(written) {
		fail(l.from(start), "malformed number %q", written)
	}
	return written
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\n\r", "\n", "\r", "\n")

func (l *lexer) longBracket(what string) (string, bool) {
	if l.peek(0) != '[' {
		return "", false
	}
	level := 0
	for l.peek(1+level) == '=' {
		level++
	}
	if l.peek(1+level) != '[' {
		return "", false
	}
	start, closing := l.offset, "]"+strings.Repeat("=", level)+"]"
	l.offset += len(closing)
	body, _, closed := strings.Cut(l.source[l.offset:], closing)
	if !closed {
		fail(l.from(start), "this long %s is never closed with %q", what, closing)
	}
	l.offset += len(body) + len(closing)
	return strings.TrimPrefix(lineEnds.Replace(body), "\n"), true
}

func (l *lexer) quoted() string {
	start, quote := l.offset, l.peek(0)
	var value []byte
	for l.offset++; ; {
		c := l.peek(0)
		if l.offset >= len(l.source) || c == '\n' || c == '\r' {
			fail(l.from(start), "this string is not closed on its line")
		}
		switch l.offset++; c {
		case quote:
			return string(value)
		case '\\':
			value = l.escape(value)
		default:
			value = append(value, c)
		}
	}
}

// escape reads what follows a backslash.
func (l *lexer) escape(value []byte) []byte {
	start, c := l.offset-1, l.peek(0)
	l.offset++
	if i := strings.IndexByte(`abfnrtv\"'`, c); i >= 0 {
		return append(value, "\a\b\f\n\r\t\v\\\"'"[i])
	}
	switch {
	case c == '\n', c == '\r':
		if l.peek(0) == '\n'+'\r'-c {
			l.offset++
		}
		return append(value, '\n')
	case c == 'z':
		l.skip(isSpace)
		return value
	case c == 'x' && isHex(l.peek(0)) && isHex(l.peek(1)):
		l.offset += 2
		code, _ := strconv.ParseUint(l.source[start+2:l.offset], 16, 8)
		return append(value, byte(code))
	case isDigit(c):
		l.skip(func(c byte) bool { return isDigit(c) && l.offset < start+4 })
		if code, err := strconv.ParseUint(l.source[start+1:l.offset], 10, 8); err == nil {
			return append(value, byte(code))
		}
	case c == 'u' && l.peek(0) == '{':
		l.offset++
		l.skip(isHex)
		if code, err := strconv.ParseUint(l.source[start+3:l.offset], 16, 31); err == nil && l.peek(0) == '}' {
			l.offset++
			return utf8.AppendRune(value, rune(code))
		}
	}
	l.skip(func(c byte) bool { return !utf8.RuneStart(c) })
	span := l.from(start)
	fail(span, `invalid escape sequence "%s"`, l.source[span.Start:span.End])
	return nil
}
