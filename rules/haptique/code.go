package haptique

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// A code is what the rules need to know of the implementation, whatever its language.
type code struct {
	file *text.File
	// fault is the first syntax error. A code that has one holds nothing else.
	fault *literal

	// literals are strings and patterns, and names are identifiers. Neither holds comments.
	literals []literal
	names    map[string]bool

	reads []envRead
	// tested holds the variables and fields whose value is tested or has a fallback somewhere.
	tested map[string]bool
	// openEnv says that variables are read under computed names, or all at once.
	openEnv bool
	// ownEnv says that the code sets variables itself.
	ownEnv bool

	// compares says that a command's name is compared with fixed strings.
	compares bool
	// reflects says that a handler is looked up under a computed name, or a command is reworded for the device.
	reflects bool

	writes []stdoutWrite
	// redirected says that the code changes where its printing goes.
	redirected bool

	// libraries are the imports that neither the runtime nor the package provides.
	libraries []library
	// partial says that more of the driver is in other files.
	partial bool
	// spawns says that child processes may inherit the environment.
	spawns bool
	// moduleSyntax is the first import or export statement of a JavaScript file.
	moduleSyntax *literal
}

type literal struct {
	text string
	span text.Span
}

type envRead struct {
	name string
	span text.Span
	// optional says that the code has a fallback, or tests whether the variable is set.
	optional bool
	// holder is the variable or field that keeps the value, if there is one.
	holder string
}

type stdoutWrite struct {
	function string
	span     text.Span
	// start is the fixed text that the output begins with.
	start string
	// line says that the function ends the line.
	line bool
	// indented says that the output is JSON on several lines.
	indented bool
}

type library struct {
	name string
	span text.Span
	// optional says that the import is under a condition, or its failure is caught.
	optional bool
}

// codeOf is nil unless the implementation can be parsed and has at least one statement.
func codeOf(p *lint.Package) *code {
	if c := readCode(p); c != nil && c.fault == nil {
		return c
	}
	return nil
}

var readCode = lint.Memo(func(p *lint.Package) *code {
	name := vfs.Clean(driverFile(p).Str())
	kind := p.Manifest.Get("driverType").Str()
	read := map[string]func(*code, *lint.Package) bool{
		"javascript": (*code).readJavaScript, "python": (*code).readPython, "lua": (*code).readLua,
	}[kind]
	if driverFile(p) == nil || read == nil || !check.HasSuffix(name, runtimes[kind]) || !p.Dir.Find(name).Present() {
		return nil
	}
	c := &code{file: p.Code(name), names: map[string]bool{}, tested: map[string]bool{}}
	if c.file == nil || lfs.IsPointer([]byte(c.file.Text)) || !read(c, p) && c.fault == nil {
		return nil
	}
	return c
})

// usesSocket reports whether the driver registers over a WebSocket, which leaves stdout free.
func (c *code) usesSocket() bool {
	return slices.ContainsFunc(c.literals, func(l literal) bool { return strings.Contains(l.text, "driver.register") }) ||
		slices.ContainsFunc(c.reads, func(r envRead) bool { return r.name == "HOS_WS_URL" || r.name == "DRIVER_WS_PORT" })
}

// isCommandWord reports whether a variable or field of this name probably holds a command's key.
func isCommandWord(name string) bool {
	name = strings.ToLower(name)
	return strings.Contains(name, "action") || strings.Contains(name, "command") || name == "cmd"
}

// byHand matches a condition on the command line or the terminal. HOS gives a driver neither.
var byHand = shape.Match(`\b(argv|isTTY|isatty)\b|\barg\[|#arg\b`)

// lastBytes is the end of an expression's source, where its name is.
func lastBytes(source string) string { return source[max(0, len(source)-40):] }
