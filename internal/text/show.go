package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printable escapes whatever could move a cursor, start a line or reorder text on a terminal.
func Printable(s string) string {
	if !strings.ContainsFunc(s, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s
	}
	var out strings.Builder
	for i := 0; i < len(s); {
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&out, `\x%02x`, s[i])
		case unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp), r == '\uFEFF', r == '\uFFFE', r == '\uFFFF':
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			out.WriteRune(r)
		}
		i += size
	}
	return out.String()
}

// Clip shortens s to about limit bytes by cutting out its middle.
func Clip(s string, limit int) string {
	if len(s) <= limit {
		return s
	}
	return s[:RuneStart(s, limit/2)] + "…" + s[RuneStart(s, len(s)-limit/2):]
}

// RuneStart moves an offset back to the start of the character that holds it.
func RuneStart(s string, offset int) int {
	for back := 0; back < utf8.UTFMax && offset > 0 && offset < len(s) && !utf8.RuneStart(s[offset]); back++ {
		offset--
	}
	return offset
}

// List quotes values and joins them as prose: "a", "b" or "c".
func List(values []string, conjunction string) string {
	const most = 12
	quoted := make([]string, 0, most+1)
	for _, value := range values[:min(len(values), most)] {
		quoted = append(quoted, strconv.Quote(value))
	}
	if len(values) > most {
		quoted = append(quoted, fmt.Sprintf("%d more", len(values)-most))
	}
	return Join(quoted, conjunction)
}

// Join joins phrases as prose: a, b or c.
func Join(phrases []string, conjunction string) string {
	if len(phrases) < 2 {
		return strings.Join(phrases, "")
	}
	last := len(phrases) - 1
	return strings.Join(phrases[:last], ", ") + " " + conjunction + " " + phrases[last]
}

// Count gives a number with its noun: "1 error", "2 errors".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
