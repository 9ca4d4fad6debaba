package csharp

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/text"
)

type tokenKind int

const (
	tokenPunct tokenKind = iota + 1
	tokenName
	tokenNumber
	tokenString
	tokenChar
)

type token struct {
	kind tokenKind
	// value is a name without its "@", a punctuation mark, or a string's decoded text.
	value string
	span  text.Span
	// holes are the expressions of an interpolated string, each marked in value by holeMark.
	holes []string
	// conditional says that the token is under an #if that depends on the build.
	conditional bool
}

const holeMark = "\x00"

func (t token) is(punct string) bool { return t.kind == tokenPunct && t.value == punct }

func (t token) named(name string) bool { return t.kind == tokenName && t.value == name }

type lexer struct {
	src   string
	pos   int
	depth int // of interpolated strings
	pre   preprocessor
}

func tokenize(src string) []token {
	l := lexer{src: src}
	var tokens []token
	for {
		t, ok := l.next()
		if !ok {
			return tokens
		}
		tokens = append(tokens, t)
	}
}

func (l *lexer) rest() string { return l.src[l.pos:] }

func (l *lexer) restOfLine() string {
	line := l.rest()
	if end := strings.IndexAny(line, "\r\n"); end >= 0 {
		line = line[:end]
	}
	l.pos += len(line)
	return line
}

func (l *lexer) skipTrivia() {
	for l.pos < len(l.src) {
		r, size := utf8.DecodeRuneInString(l.rest())
		switch {
		case unicode.IsSpace(r), r == '\uFEFF':
			l.pos += size
		case r == '#' && l.depth == 0:
			l.pre.directive(l.restOfLine()[1:])
		case l.pre.state() == no, strings.HasPrefix(l.rest(), "//"):
			l.restOfLine()
		case strings.HasPrefix(l.rest(), "/*"):
			_, after, _ := strings.Cut(l.rest()[2:], "*/")
			l.pos = len(l.src) - len(after)
		default:
			return
		}
	}
}

func (l *lexer) next() (token, bool) {
	if l.skipTrivia(); l.pos >= len(l.src) {
		return token{}, false
	}
	t := token{span: text.Span{Start: l.pos}, conditional: l.pre.state() == maybe}
	r, size := utf8.DecodeRuneInString(l.rest())
	switch {
	case strings.HasPrefix(strings.TrimLeft(l.rest()[:min(len(l.rest()), 16)], "$@"), `"`):
		t.kind = tokenString
		t.value, t.holes = l.string()
	case r == '\'':
		t.kind = tokenChar
		l.char()
	case unicode.IsDigit(r):
		t.kind, t.value = tokenNumber, l.name()
	case r == '@' || r == '_' || unicode.IsLetter(r) || strings.HasPrefix(l.rest(), `\u`):
		if r == '@' {
			l.pos++
		}
		t.kind, t.value = tokenName, l.name()
	case strings.HasPrefix(l.rest(), "::"):
		t.kind, t.value = tokenPunct, "::"
		l.pos += 2
	default:
		t.kind, t.value = tokenPunct, l.rest()[:size]
		l.pos += size
	}
	t.span.End = l.pos
	return t, true
}

func (l *lexer) name() string {
	var name strings.Builder
	for l.pos < len(l.src) {
		r, size := utf8.DecodeRuneInString(l.rest())
		switch {
		case strings.HasPrefix(l.rest(), `\u`):
			name.WriteRune(l.escape())
		case r == '_' || unicode.In(r, unicode.L, unicode.Nd, unicode.M):
			name.WriteRune(r)
			l.pos += size
		default:
			return name.String()
		}
	}
	return name.String()
}

func (l *lexer) char() {
	for l.pos++; l.pos < len(l.src) && l.src[l.pos] != '\n'; l.pos++ {
		switch l.src[l.pos] {
		case '\\':
			l.pos = min(l.pos+1, len(l.src)-1)
		case '\'':
			l.pos++
			return
		}
	}
}

// escape reads a backslash and what follows it.
func (l *lexer) escape() rune {
	if l.pos++; l.pos >= len(l.src) {
		return '\\'
	}
	c := l.src[l.pos]
	l.pos++
	if most := map[byte]int{'x': 4, 'u': 4, 'U': 8}[c]; most > 0 {
		digits := l.rest()[:min(most, len(l.rest()))]
		digits = digits[:len(digits)-len(strings.TrimLeft(digits, "0123456789abcdefABCDEF"))]
		l.pos += len(digits)
		value, _ := strconv.ParseInt(digits, 16, 32)
		return rune(value)
	}
	if i := strings.IndexByte("abefnrtv0", c); i >= 0 {
		return rune("\a\b\x1b\f\n\r\t\v\uFFFD"[i])
	}
	return rune(c)
}
