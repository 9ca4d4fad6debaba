package lua

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// longBracket passes over [[...]] or [=[...]=], if that comes next, and returns what is inside.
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
	return body, true
}

// quoted passes over a string in quotes, and returns its value.
func (l *lexer) quoted() string {
	start, quote := l.offset, l.peek(0)
	var value []byte // up to plain, where the text since the last escape starts
	plain := start + 1
	for l.offset++; ; {
		c := l.peek(0)
		if l.offset >= len(l.source) || c == '\n' || c == '\r' {
			fail(l.from(start), "this string is not closed on its line")
		}
		switch l.offset++; c {
		case quote:
			return string(value) + l.source[plain:l.offset-1]
		case '\\':
			value = l.escape(append(value, l.source[plain:l.offset-1]...))
			plain = l.offset
		}
	}
}

var lineEnds = strings.NewReplacer("\r\n", "\n", "\n\r", "\n", "\r", "\n")

// value returns what a string stands for, and any other token as it is written.
func (l *lexer) value(t token) string {
	if t.kind != tString {
		return l.text(t)
	}
	again := lexer{l.source, int(t.start)}
	if body, long := again.longBracket("string"); long {
		return strings.TrimPrefix(lineEnds.Replace(body), "\n")
	}
	return again.quoted()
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
