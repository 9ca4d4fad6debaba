package csharp

import "strings"

// run counts the repeats of a byte at the cursor.
func (l *lexer) run(c byte) int {
	n := 0
	for l.pos+n < len(l.src) && l.src[l.pos+n] == c {
		n++
	}
	return n
}

// string reads a regular, verbatim or raw string, interpolated or not.
func (l *lexer) string() (value string, holes []string) {
	prefix := l.rest()[:strings.IndexByte(l.rest(), '"')]
	l.pos += len(prefix)
	dollars, verbatim := strings.Count(prefix, "$"), strings.Contains(prefix, "@")
	quotes := l.run('"')
	raw := quotes >= 3 && !verbatim
	if !raw {
		quotes = 1
	}
	l.pos += quotes

	var out strings.Builder
	for l.pos < len(l.src) {
		c := l.src[l.pos]
		switch {
		case !raw && (c == '"' && verbatim || (c == '{' || c == '}') && dollars > 0) && strings.HasPrefix(l.rest()[1:], string(c)):
			out.WriteByte(c)
			l.pos += 2
		case c == '"' && strings.HasPrefix(l.rest(), strings.Repeat(`"`, quotes)):
			l.pos += quotes
			if raw {
				return dedent(out.String()), holes
			}
			return out.String(), holes
		case c == '{' && dollars > 0 && (!raw || l.run('{') >= dollars):
			if raw {
				extra := l.run('{') - dollars
				out.WriteString(strings.Repeat("{", extra))
				l.pos += extra
			}
			l.pos += dollars
			holes = append(holes, l.hole(dollars))
			out.WriteString(holeMark)
		case c == '\\' && !raw && !verbatim:
			out.WriteRune(l.escape())
		case c == '\n' && !raw && !verbatim:
			return out.String(), holes // unterminated: lose this line and no more
		default:
			out.WriteByte(c)
			l.pos++
		}
	}
	return out.String(), holes
}

// hole reads an interpolation's expression, which may hold strings of its own, and its closing braces.
func (l *lexer) hole(braces int) string {
	const maxDepth = 50
	start, open := l.pos, 0
	l.depth++
	defer func() { l.depth-- }()
	for l.depth < maxDepth {
		t, ok := l.next()
		switch {
		case !ok:
			return l.src[start:]
		case t.is("{"), t.is("("), t.is("["):
			open++
		case open > 0 && (t.is("}") || t.is(")") || t.is("]")):
			open--
		case t.is(":") && open == 0: // a format follows, which is text
			if end := strings.IndexByte(l.rest(), '}'); end >= 0 {
				l.pos += end
			}
		case t.is("}"):
			l.pos += min(braces-1, l.run('}'))
			return l.src[start:t.span.Start]
		}
	}
	return ""
}

// dedent strips a multi-line raw string of its first and last lines, and of the last one's indentation.
func dedent(value string) string {
	lines := strings.Split(strings.ReplaceAll(value, "\r\n", "\n"), "\n")
	if len(lines) < 3 {
		return value
	}
	indent := lines[len(lines)-1]
	lines = lines[1 : len(lines)-1]
	for i := range lines {
		lines[i] = strings.TrimPrefix(lines[i], indent)
	}
	return strings.Join(lines, "\n")
}
