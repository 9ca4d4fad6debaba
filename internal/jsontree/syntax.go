package jsontree

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/text"
)

// A SyntaxError says what stopped the parser and how to mend it.
type SyntaxError struct {
	Span    text.Span
	Message string
	Hint    string
}

// What the parser was looking for, as it reads in a message.
const (
	wantValue = "a value"
	wantKey   = "a field name in double quotes"
	wantColon = `":" after the field name`
	wantComma = "a comma or a closing bracket"
	wantEnd   = "the end of the file"
)

func (p *parser) fail(start, end int, message, hint string) *SyntaxError {
	return &SyntaxError{text.Span{Start: start, End: min(end, len(p.src))}, message, hint}
}

func (p *parser) missingComma(after *Node) *SyntaxError {
	end := int(after.end)
	c := p.peek()
	switch {
	case after.kind == String && p.pos == end && p.word() != "":
		return p.fail(end-1, end, "this quote ends the string early", `write a quote inside a string as \"`)
	case c == '"', c == '{', c == '[', literalKind(p.word()) != 0:
		return p.fail(end-1, end, "a comma is missing after "+after.Show(), `add "," after this value`)
	}
	return p.unexpected(wantComma)
}

// unexpected names the usual causes before it falls back on "expected this, found that".
func (p *parser) unexpected(want string) *SyntaxError {
	rest := p.src[p.pos:]
	r, size := utf8.DecodeRuneInString(rest)
	here := func(length int, message, hint string) *SyntaxError {
		return p.fail(p.pos, p.pos+length, message, hint)
	}
	starts := func(prefix string) bool { return strings.HasPrefix(rest, prefix) }
	switch {
	case rest == "":
		return p.unclosed()
	case starts("<<<<<<<"), starts("======="), starts(">>>>>>>"):
		return here(7, "the file holds a merge conflict marker", "resolve the conflict and remove the markers")
	case starts("version https://git-lfs"):
		return here(7, "the file is a Git LFS pointer, not JSON", `run "git lfs pull", or keep JSON files out of LFS`)
	case starts("```"):
		return here(3, "the file holds a Markdown code fence", "remove the ``` lines")
	case starts("/*"):
		return here(2, "this comment is never closed", "remove it: JSON has no comments")
	case r == '#':
		return here(1, `"#" starts a comment, and JSON has none`, "remove the comment")
	case r == '\'':
		return here(1, "text is in single quotes", "use double quotes")
	case strings.ContainsRune("“”„‘’«»＂", r):
		return here(size, fmt.Sprintf("%c is a typographic quote, as word processors insert", r), `type a plain " instead`)
	case strings.ContainsRune("，：｛｝［］", r):
		return here(size, fmt.Sprintf("%c is a full-width character", r), fmt.Sprintf("type the ASCII %q instead", string(r-0xFEE0)))
	case r == utf8.RuneError && size == 1:
		return here(1, fmt.Sprintf("the byte 0x%02X is not UTF-8 text", rest[0]), "save the file as UTF-8 JSON")
	case !unicode.IsPrint(r):
		return here(size, fmt.Sprintf("the invisible character %U is not JSON white space", r), "delete it, or type a plain space")
	case want == wantEnd:
		return here(size, "there is more text after the top-level value", "remove it, or look above for a bracket that closes too early")
	case want == wantComma && (r == '}' || r == ']'):
		opener := p.open[len(p.open)-1]
		line, _ := p.doc.File.Position(int(opener.start))
		return here(1, fmt.Sprintf("%q does not close the %q on line %d", string(r), string(p.src[opener.start]), line), "add the missing bracket, or correct this one")
	case p.word() != "" && (want == wantKey || want == wantValue):
		message, hint := bareWord(text.Clip(p.word(), 60), want)
		return here(len(p.word()), message, hint)
	}
	return here(size, fmt.Sprintf("expected %s, found %q", want, string(r)), "correct the JSON here")
}

func bareWord(word, want string) (message, hint string) {
	lower := strings.ToLower(word)
	switch {
	case want == wantKey:
		return fmt.Sprintf("the field name %s has no quotes", word), fmt.Sprintf("write %q", word)
	case lower == "true", lower == "false", lower == "null":
		return word + " must be in lower case in JSON", "write " + lower
	case word == "None", word == "undefined", word == "nil":
		return word + " is not a JSON value", "write null, or leave the field out"
	case strings.HasPrefix(lower, "0x"):
		return word + " is a hexadecimal number, and JSON has none", fmt.Sprintf("write it as the string %q", word)
	case strings.Trim(word, ".") == "":
		return word + " is a placeholder, not a value", "replace it with real values, or remove it"
	case strings.Trim(lower, "0123456789+-.e") == "" && strings.Count(word, ".") < 2, word == "NaN", strings.HasSuffix(word, "Infinity"):
		return word + " is not a JSON number", `write digits on both sides of the point, with no "+" and no leading zero`
	}
	return fmt.Sprintf("the text %s has no quotes", word), "put it in double quotes"
}

func (p *parser) unclosed() *SyntaxError {
	start := int(p.open[len(p.open)-1].start)
	return p.fail(start, start+1, fmt.Sprintf("the file ends before this %q is closed", p.src[start:start+1]), "add the closing bracket, or restore the rest of the file")
}

func (p *parser) badEscape(at int) *SyntaxError {
	_, size := utf8.DecodeRuneInString(p.src[at+1:])
	end := at + 1 + size
	return p.fail(at, end, p.src[at:end]+" is not a JSON escape", `write a backslash as \\, or use / in a path`)
}

func (p *parser) brokenString(start, at int) *SyntaxError {
	if at == len(p.src) || p.src[at] == '\n' || p.src[at] == '\r' {
		return p.fail(start, at, "this string is not closed on its line", `add the closing ", and write a line break inside a string as \n`)
	}
	return p.fail(at, at+1, fmt.Sprintf("a string holds the raw control character %U", p.src[at]), `escape it: a tab is \t`)
}
