package python

import (
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// quoted reads a string whose prefix begins at start and whose quote is next.
func (s *scanner) quoted(start int) Token {
	prefix, quote := strings.ToLower(s.src[start:s.pos]), s.src[s.pos:s.pos+1]
	if triple := strings.Repeat(quote, 3); s.at(triple) {
		quote = triple
	}
	s.pos += len(quote)
	raw, formatted := strings.Contains(prefix, "r"), strings.ContainsAny(prefix, "ft")
	token := Token{Kind: Quoted}
	var value strings.Builder
	for !s.at(quote) {
		switch {
		case s.pos == len(s.src):
			s.fail(start, "this string is never closed")
			return token
		case s.skipNewline():
			if value.WriteByte('\n'); len(quote) == 1 {
				s.fail(start, "this string is not closed on its line")
			}
		case formatted && (s.at(`\{`) || s.at(`\}`)):
			value.WriteByte('\\')
			s.pos++
		case s.at(`\`):
			part, known := s.escape(raw, strings.Contains(prefix, "b"))
			if value.WriteString(part); !known {
				token.Kind = Template
			}
		case formatted && (s.at("{{") || s.at("}}")):
			value.WriteByte(s.src[s.pos])
			s.pos += 2
		case formatted && s.at("{"):
			token.Kind, token.Inner = Template, s.field(token.Inner)
			value.WriteString(Hole)
		default:
			value.WriteByte(s.src[s.pos])
			s.pos++
		}
	}
	s.pos += len(quote)
	if strings.Contains(prefix, "b") {
		token.Kind = Bytes
	}
	token.Span, token.Text = text.Span{Start: start, End: s.pos}, value.String()
	return token
}

// field reads one {field} of an f-string, and those in its format.
func (s *scanner) field(fields []Token) []Token {
	s.pos++
	fields = append(fields, s.group(":}"))
	s.depth++
	for s.pos < len(s.src) && !s.at("}") {
		if s.at("{") {
			fields = s.field(fields)
		} else {
			s.pos++
		}
	}
	s.depth--
	s.pos = min(s.pos+1, len(s.src))
	return fields
}

func (s *scanner) escape(raw, bytes bool) (value string, known bool) {
	start := s.pos
	s.pos++
	if continued := s.skipNewline(); continued && !raw || s.pos == len(s.src) {
		return "", true
	} else if continued {
		return "\\\n", true
	}
	c := s.src[s.pos]
	s.pos++
	switch simple := strings.IndexByte(`abfnrtv\'"`, c); {
	case raw:
	case simple >= 0:
		return "\a\b\f\n\r\t\v\\'\""[simple : simple+1], true
	case '0' <= c && c <= '7':
		for s.pos < min(start+4, len(s.src)) && '0' <= s.src[s.pos] && s.src[s.pos] <= '7' {
			s.pos++
		}
		code, _ := strconv.ParseUint(s.src[start+1:s.pos], 8, 16)
		return string(rune(code)), true
	case c == 'x' || (c == 'u' || c == 'U') && !bytes:
		end := min(s.pos+2<<strings.IndexByte("xuU", c), len(s.src))
		code, err := strconv.ParseUint(s.src[s.pos:end], 16, 31)
		if err != nil {
			s.fail(start, `\%c needs hex digits (a plain backslash is written \\)`, c)
			return "", false
		}
		s.pos = end
		return string(rune(code)), true
	case c == 'N' && !bytes && s.at("{"):
		for s.pos < len(s.src) && s.src[s.pos-1] != '}' {
			s.pos++
		}
		return Hole, false
	}
	return s.src[start:s.pos], true
}

// joinStrings makes one token of each run of adjacent strings, as Python does.
func joinStrings(tokens []Token) []Token {
	joined := tokens[:0]
	for i := 0; i < len(tokens); {
		token := tokens[i]
		if i++; token.IsString() && i < len(tokens) && tokens[i].IsString() {
			parts := []string{token.Text}
			for ; i < len(tokens) && tokens[i].IsString(); i++ {
				parts, token.Inner = append(parts, tokens[i].Text), append(token.Inner, tokens[i].Inner...)
				token.Kind, token.Span.End = max(token.Kind, tokens[i].Kind), tokens[i].Span.End
			}
			token.Text = strings.Join(parts, "")
		}
		joined = append(joined, token)
	}
	return joined
}
