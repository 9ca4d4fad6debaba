package muxit

import (
	"slices"
	"strings"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

var bannedInDriver = shape.Match(`\b(require|import)\(`)

var jsTextBanned = &lint.Rule{
	ID:       "muxit/JS_TEXT_BANNED",
	Severity: lint.Error,
	Summary:  "the driver contains the text require( or import(",
	Why:      "Muxit searches the raw text and refuses the driver, even if the match is in a comment or a string.",
	Check:    func(pass *lint.Pass) { reportBannedText(pass, muxitcode.JavaScript(pass.Package).Text, bannedInDriver) },
}

// reportBannedText matches raw text, because Muxit does.
func reportBannedText(pass *lint.Pass, file *text.File, banned *shape.Pattern) {
	if file == nil {
		return
	}
	for _, match := range banned.Regexp().FindAllStringIndex(file.Text, -1) {
		span := text.Span{Start: match[0], End: match[1]}
		pass.Reportf(file.At(span), "Muxit refuses a file that contains the text %q, even in a comment or a string", file.Slice(span)).
			Hintf("keep all code in this file, and reword any comment or string").About(file.Slice(span))
	}
}

var jsImportStripped = &lint.Rule{
	ID:       "muxit/JS_IMPORT_STRIPPED",
	Severity: lint.Warning,
	Summary:  "the driver has an import statement",
	Why:      "Muxit removes import statements before it runs the file, so each name that they bind is undefined.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		for statement := range js.All[*ast.ImportDeclaration](s.File) {
			from := statement.ModuleSpecifier.String()
			if statement.FromClause != nil {
				from = statement.FromClause.ModuleSpecifier.String()
			}
			pass.Reportf(s.At(statement), "Muxit removes this import of %q, so nothing from it exists when the driver runs", from).
				Hintf("copy or bundle the code into this file").About(from)
		}
	}),
}

var jsExportForbidden = &lint.Rule{
	ID:       "muxit/JS_EXPORT_FORBIDDEN",
	Severity: lint.Error,
	Summary:  "the driver has an export other than the default",
	Why:      "Muxit allows one `export default` and no other export.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		for export := range js.All[*ast.ExportDeclaration](s.File) {
			if s.Export != nil && export != s.Export {
				pass.Reportf(s.At(export), "Muxit allows a driver no export but its one default export").Hintf("remove this export")
			}
		}
	}),
}

// absentGlobals maps what the sandbox lacks to the way round it.
var absentGlobals = func() map[string]string {
	hints := map[string]string{}
	for names, hint := range map[string]string{
		"process":                        "take settings from the config that init receives",
		"global window self":             "use globalThis, or a field of the driver",
		"Buffer TextEncoder TextDecoder": "use strings or a Uint8Array",
		"fetch XMLHttpRequest WebSocket": "use createTcpTransport",
		"delay":                          "write new Promise((resolve) => setTimeout(resolve, ms))",
		"emit":                           "call __emitStream(name, string)",
		"setImmediate queueMicrotask":    "use setTimeout",
		"performance":                    "use Date.now()",
		"eval Function":                  "write the code out; the sandbox makes none from strings",
		"__dirname __filename document navigator localStorage URL URLSearchParams atob btoa structuredClone crypto AbortController": "use only standard JavaScript and Muxit's own globals",
	} {
		for name := range strings.FieldsSeq(names) {
			hints[name] = hint
		}
	}
	return hints
}()

var loggers = map[string][]string{"console": {"log", "warn", "error"}, "log": {"debug", "info", "warn", "error"}}

var jsGlobalUnavailable = &lint.Rule{
	ID:       "muxit/JS_GLOBAL_UNAVAILABLE",
	Severity: lint.Error,
	Summary:  "the driver uses a global that Muxit's sandbox lacks",
	Why: "The sandbox is bare V8 with a few globals of Muxit's: Node's and the browser's are absent, and `eval` and `new Function` throw. " +
		"Each name is reported once, and not if the file tests for it with `typeof` or supplies it. Nor is a use that may never run or has a fallback: " +
		"in a `try`, in a function that nothing calls, or behind a constant or a test of the runtime. " +
		"An undocumented method of `console` or `log` is a warning.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		guards, checked := findGuards(s), checkedMethods(s)
		for use := range js.All[*ast.Identifier](s.File) {
			name := use.Name.String()
			if guards.settled[name] || s.Declares(name) || absentGlobals[name] == "" && loggers[name] == nil || guards.protect(use) {
				continue
			}
			object, method := s.Member(s.Parent(use))
			if hint := absentGlobals[name]; hint != "" && (name != "Function" || isCalled(s, use)) {
				guards.settled[name] = true
				pass.Reportf(s.At(use), "%q is not available in Muxit's sandbox, so this throws", name).Hintf("%s", hint).About(name)
			} else if methods := loggers[name]; methods != nil && object == use && method != "" && !checked[name+"."+method] && !slices.Contains(methods, method) && isCalled(s, s.Parent(use)) {
				pass.Reportf(s.At(s.Parent(use)), "Muxit documents no %s.%s, so this call probably throws", name, method).
					Hintf("use one of its methods %s", text.List(methods, "or")).About(name + "." + method).As(lint.Warning)
			}
		}
	}),
}

// checkedMethods returns the members of globals, such as "console.info", that the file tests or sets rather than calls.
func checkedMethods(s *muxitcode.Script) map[string]bool {
	names := map[string]bool{}
	for member := range js.All[*ast.DotExpression](s.File) {
		if !isCalled(s, member) {
			names[s.Global(member)] = true
		}
	}
	return names
}

func isCalled(s *muxitcode.Script, n ast.Node) bool {
	switch parent := s.Parent(n).(type) {
	case *ast.CallExpression:
		return parent.Callee == n // not through "?."
	case *ast.NewExpression:
		return parent.Callee == n
	}
	return false
}

var hostGlobals = []string{
	"log", "console", "timestamp", "setTimeout", "setInterval", "clearTimeout", "clearInterval", emitStream, "createSerialTransport", "createTcpTransport",
}

var jsHostCallAtLoad = &lint.Rule{
	ID:       "muxit/JS_HOST_CALL_AT_LOAD",
	Severity: lint.Error,
	Summary:  "the driver calls one of Muxit's globals at the top level",
	Why:      "The scan evaluates the file without `log`, `console`, the timers and the transports, so the call throws and the driver is never listed.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		tested := findGuards(s).settled
		for call := range js.All[*ast.CallExpression](s.File) {
			name := s.Global(call.Callee)
			if root, _, _ := strings.Cut(name, "."); slices.Contains(hostGlobals, root) && !tested[root] && alwaysRunsAtLoad(s, call) {
				pass.Reportf(s.At(call.Callee), "%s is called as the file loads, but Muxit's scan runs the file without %q", name, root).
					Hintf("move the call into init").About(name)
			}
		}
	}),
}

func alwaysRunsAtLoad(s *muxitcode.Script, n ast.Node) bool {
	for outer := range s.Ancestors(n) {
		switch outer.(type) {
		case *ast.SwitchStatement, *ast.TryStatement, *ast.ForOfStatement, *ast.ForInStatement, *ast.ForStatement, *ast.WhileStatement:
			return false
		}
		if condition(outer) != nil {
			return false
		}
	}
	return s.Function(n) == nil
}
