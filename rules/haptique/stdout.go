package haptique

import (
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// eachWrite visits what a driver writes to stdout, if that is how it talks to the hub.
// Another file may open a socket or redirect the printing.
func eachWrite(pass *lint.Pass, visit func(at text.Place, write stdoutWrite)) {
	if c := codeOf(pass.Package); c != nil && !c.redirected && !c.partial && !c.usesSocket() {
		for _, write := range c.writes {
			visit(c.file.At(write.span), write)
		}
	}
}

// plain reports whether the output cannot be a message, or a piece of one.
func (w stdoutWrite) plain() bool {
	start := strings.TrimSpace(w.start)
	if start == "" || strings.ContainsAny(start[:1], `{}",`) || strings.HasSuffix(start, "}") {
		return false
	}
	if w.line {
		return true
	}
	return !strings.ContainsAny(start, `{}"`) && strings.ContainsFunc(start, unicode.IsLetter) && strings.ContainsAny(w.start, " \n")
}

var logFunctions = map[string]string{
	"javascript": "console.error", "python": "print(..., file=sys.stderr)", "lua": "io.stderr:write",
}

var stdoutPlainText = &lint.Rule{
	ID:       "haptique/STDOUT_PLAIN_TEXT",
	Severity: lint.Warning,
	Summary:  "the driver prints text that is not JSON to stdout",
	Why:      "HOS reads each line of stdout as one JSON message. A driver that registers over a WebSocket is exempt.",
	Check: func(pass *lint.Pass) {
		kind := pass.Manifest.Get("driverType")
		eachWrite(pass, func(at text.Place, write stdoutWrite) {
			if write.plain() {
				start := text.Clip(strings.TrimSpace(write.start), 60)
				pass.Reportf(at, "%s sends %q to stdout, where HOS expects only JSON messages", write.function, start).
					Hintf("log with %s", logFunctions[kind.Str()]).About(start).See(kind, "with this driverType, HOS reads the driver's messages from stdout")
			}
		})
	},
}

var stdoutMultiline = &lint.Rule{
	ID:       "haptique/STDOUT_MULTILINE_JSON",
	Severity: lint.Warning,
	Summary:  "the driver prints indented JSON to stdout",
	Why:      "Each message must be one line: HOS parses every line by itself. A driver that registers over a WebSocket is exempt.",
	Check: func(pass *lint.Pass) {
		eachWrite(pass, func(at text.Place, write stdoutWrite) {
			if write.indented {
				pass.Reportf(at, "%s sends indented JSON to stdout, but HOS reads each line as a whole message", write.function).
					Hintf("remove the indent").About(write.function).See(pass.Manifest.Get("driverType"), "with this driverType, HOS reads the driver's messages from stdout")
			}
		})
	},
}
