package yamltree

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// usualCause looks for what editors, chats and merges leave in YAML. It is nil if there is none.
// The library's own message seldom names it, and may point at another line.
func usualCause(file *text.File) *Error {
	start := 0
	for line := range strings.Lines(file.Text) {
		if at, size, message := lineCause(line); message != "" {
			return &Error{file.At(text.Span{Start: start + at, End: start + at + size}), "invalid YAML: " + message}
		}
		start += len(line)
	}
	return nil
}

// unquoted finds a variable or a colour in a flow collection, before any quote or comment. Its { or # is YAML's own there.
var unquoted = shape.Match(`^(?:[\s-]*|[^"'#\[{]*:\s+)[\[{](?:[^"'#]*?(\$\{[^{}]*\})|(?:[^"'#]*[\[,])?\s*(#[0-9A-Fa-f]{6})\s*[,\]])`)

func lineCause(line string) (at, size int, message string) {
	switch trimmed := strings.TrimSpace(line); {
	case trimmed == "" || trimmed[0] == '#':
		return 0, 0, ""
	case strings.HasPrefix(line, "<<<<<<< "):
		return 0, 7, "the file holds a merge conflict marker; resolve the conflict"
	case strings.HasPrefix(line, "```"):
		return 0, 3, "the file holds a Markdown code fence; remove the ``` lines"
	}
	if m := unquoted.Regexp().FindStringSubmatchIndex(line); m != nil {
		at, end := max(m[2], m[4]), max(m[3], m[5])
		return at, end - at, fmt.Sprintf("inside brackets or braces, %s must be in quotes", line[at:end])
	}
	// Only the marks around a key count: a value may hold any character.
	at = len(line) - len(strings.TrimLeft(line, "- "))
	at = len(line) - len(strings.TrimLeft(line[at:], "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./"))
	if strings.HasPrefix(line[at:], ":") {
		at++
	}
	switch r, size := utf8.DecodeRuneInString(line[at:]); {
	case r == '：':
		return at, size, `： is a full-width character; type the ASCII ": " instead`
	case r > unicode.MaxASCII && !unicode.IsPrint(r):
		return at, size, fmt.Sprintf("the invisible character %U is not YAML white space; type a plain space", r)
	}
	return 0, 0, ""
}
