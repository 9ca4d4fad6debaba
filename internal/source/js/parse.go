// Package js reads JavaScript into sobek's syntax tree, and answers questions about it.
// It errs towards "unknown": the parser is a little behind V8, and names are not resolved by scope.
package js

import (
	"errors"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/grafana/sobek/ast"
	"github.com/grafana/sobek/parser"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// A Mode says how the runtime loads a file.
type Mode int

// The modes.
const (
	// Module allows import, export and a top-level await.
	Module Mode = iota
	// CommonJS allows a top-level return.
	CommonJS
)

// A SyntaxError is a fault that V8 refuses too.
type SyntaxError struct {
	Place   text.Place
	Message string
}

const maxRepairs = 50

// Parse returns the tree or else the first fault. Both are nil for a file that is nil, is past
// a limit, or may use syntax that V8 knows and the parser does not.
//
// A file with import or export statements is a fault as CommonJS, and parses as a Module.
func Parse(file *text.File, mode Mode) (*File, *SyntaxError) {
	return Read(file, mode, func(text.Place, string) {})
}

// Read is Parse, and calls skip for a file that is past a limit.
func Read(file *text.File, mode Mode, skip func(text.Place, string)) (*File, *SyntaxError) {
	if file == nil {
		return nil, nil
	}
	giveUp := func(reason string) { skip(text.Whole(file.Name), reason) }
	if reason := pastLimit(file.Text); reason != "" {
		giveUp(reason)
		return nil, nil
	}
	source, shift := file.Text, 0
	if strings.HasPrefix(source, "#!") {
		source = "//" + source[2:]
	}
	for range maxRepairs {
		program, fault := parse(source, mode, giveUp)
		if fault == nil {
			return newFile(file, program, shift, giveUp), nil
		}
		at := offset(source, fault)
		if mode == CommonJS && shift == 0 && fault.Message == "Illegal return statement" {
			source, shift = wrapper+source+"\n}", len(wrapper)
		} else if repaired := repair(source, at); repaired != source {
			source = repaired
		} else {
			return nil, syntaxError(file, min(max(at-shift, 0), len(file.Text)), fault.Message)
		}
	}
	return nil, nil
}

const keywords = `(?:await|case|catch|class|const|default|delete|do|else|enum|export|extends|finally|for|function|if|import|in|instanceof|` +
	`let|new|static|super|switch|try|typeof|var|void|while|with|yield|async)`

var keywordMember = shape.Match(`\.\s*` + keywords + `(\s)(?:\s|//.*\n|/\*(?s:.*?)\*/)*$`)

// repair rewrites valid code that the parser stopped at, keeping every offset.
func repair(source string, at int) string {
	from := max(at-4096, 0)
	before := strings.TrimSpace(source[from:at])
	if strings.HasPrefix(source[at:], "await") && strings.HasSuffix(before, "for") {
		return source[:at] + "     " + source[at+len("await"):]
	}
	// It inserts no semicolon at a line's end after a member such as a.default.
	if m := keywordMember.Regexp().FindStringSubmatchIndex(source[from:at]); m != nil && strings.Contains(source[from+m[2]:at], "\n") {
		return source[:from+m[2]] + ";" + source[from+m[3]:]
	}
	return source
}

// wrapper opens the function that Node puts around a CommonJS file.
const wrapper = "function _(){"

// parse returns neither result if the parser fails to give a verdict.
func parse(source string, mode Mode, giveUp func(string)) (*ast.Program, *parser.Error) {
	options := []parser.Option{parser.WithDisableSourceMaps} // or it reads whatever file a comment names
	if mode == Module {
		options = append(options, parser.IsModule)
	}
	type result struct {
		program *ast.Program
		fault   *parser.Error
	}
	done := make(chan result, 1)
	go func() {
		var r result
		defer func() {
			_ = recover() // some broken input makes the parser panic
			done <- r
		}()
		var faults parser.ErrorList
		if program, err := parser.ParseFile(nil, "", source, parser.IgnoreRegExpErrors, options...); err == nil {
			r.program = program
		} else if errors.As(err, &faults) {
			r.fault = faults[0]
		}
	}()
	select {
	case r := <-done:
		return r.program, r.fault
	case <-time.After(maxTime):
		giveUp(tooSlow)
		return nil, nil
	}
}

var lineEnd = shape.Match("\r\n|[\r\n\u2028\u2029]")

// offset undoes the parser's lines and columns, which count bytes.
func offset(source string, fault *parser.Error) int {
	start := 0
	if ends := lineEnd.Regexp().FindAllStringIndex(source, max(fault.Position.Line-1, 0)); len(ends) > 0 {
		start = ends[len(ends)-1][1]
	}
	return min(start+max(fault.Position.Column-1, 0), len(source))
}

// These match what the parser gets wrong. A match only ever withholds an error.
var (
	doubtfulMessage = shape.Match(`UTF-8|Unicode escape|escaped characters|dynamic import|for-in|left-hand side|'super'|` +
		`Comma is not allowed|Label '|Undefined label|Illegal continue|single-statement|reserved word|^Class|egular expression|numeric literal|formal parameters`)
	doubtfulCode = shape.Match(`\busing\s+[\pL_$]|\b(with|assert)\s*\{|\bawait\s*\((const|let|var)\b|\bimport\s*\.|\bimport\s+(defer|source)\b|<!--|-->|` +
		`\bas\s*["']|["']\s*as\b|\b(export|async)\s*\*|\\u|\\[0-9]|(^|[^\w.])0[0-9]|\bfor\s*\(.*\bin\b|\?\.[0-9#]|` +
		`\b(let|yield|await|async|static|get|set|of|as|from)\s*([=;,.:)}]|$)|\b(yield|static|accessor)\b|\b` + keywords + `\s*(//.*)?$`)
	word = shape.Match(`^[\w$]+`)
)

func syntaxError(file *text.File, at int, message string) *SyntaxError {
	line, _ := file.Position(at)
	first, size := utf8.DecodeRuneInString(file.Text[at:])
	if doubtfulMessage.Matches(message) || size > 0 && first >= utf8.RuneSelf && !strings.ContainsRune("“”‘’", first) {
		return nil
	}
	// The parser may notice only a little later, so two earlier lines that are not blank count too.
	for left := 3; left > 0 && line > 0; line-- {
		code := strings.TrimSpace(file.Slice(file.Line(line)))
		if doubtfulCode.Matches(code) {
			return nil
		} else if code != "" {
			left--
		}
	}
	if message == "Unexpected token ILLEGAL" {
		message = "an unclosed string or a stray character"
	}
	size = max(size, len(word.Regexp().FindString(file.Text[at:])))
	return &SyntaxError{file.At(text.Span{Start: at, End: at + size}), strings.ToLower(message[:1]) + strings.TrimSuffix(message[1:], ".")}
}
