package haptique

import (
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var codeSyntax = &lint.Rule{
	ID:       "haptique/CODE_SYNTAX",
	Severity: lint.Error,
	Summary:  "the implementation has a syntax error",
	Why: "HOS installs the package, but the driver exits as it starts. Only the first error is reported. In Python, only the encoding, brackets, strings " +
		"and indentation are judged, and in JavaScript nothing near syntax that Node.js may know and driverlint's parser does not. " +
		"For Lua it is a warning, since the code is read as Lua 5.4 and HOS does not say which Lua it runs.",
	Check: func(pass *lint.Pass) {
		switch c, kind := readCode(pass.Package), pass.Manifest.Get("driverType").Str(); {
		case c == nil:
		case c.file.Encoding.Width != 0:
			check.WideSource(pass, c.file, map[string]string{"javascript": "Node.js", "python": "Python", "lua": "Lua"}[kind])
		case c.fault != nil:
			draft := pass.Reportf(c.file.At(c.fault.span), "syntax error: %s, so the driver cannot start", c.fault.text).Hintf("correct the code here or just before")
			if kind == "lua" {
				draft.As(lint.Warning)
			}
		}
	},
}
