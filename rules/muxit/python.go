package muxit

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// pythonSourceOf is empty unless the package is a Python driver whose entry is there.
var pythonSourceOf = lint.Memo(func(p *lint.Package) muxitcode.PythonSource {
	name := entryPoint(p)
	if name == nil || languageOf(p) != pythonDriver || !strings.HasSuffix(name.Str(), ".py") || !p.Dir.Find(name.Str()).Present() {
		return muxitcode.PythonSource{}
	}
	if file := p.Text(name.Str()); file == nil || lfs.IsPointer([]byte(file.Text)) {
		return muxitcode.PythonSource{}
	}
	return muxitcode.Python(p)
})

// pythonEntryOf is nil unless that entry can be parsed.
func pythonEntryOf(p *lint.Package) *muxitcode.PythonEntry { return pythonSourceOf(p).Entry }

var pythonSyntax = &lint.Rule{
	ID:       "muxit/PYTHON_SYNTAX",
	Severity: lint.Error,
	Summary:  "the Python driver has a syntax error",
	Why:      "Muxit cannot scan the file. Only the encoding, brackets, strings and indentation are judged, and only the first error is reported.",
	Check: func(pass *lint.Pass) {
		switch s := pythonSourceOf(pass.Package); {
		case s.File != nil && s.File.Encoding.Width != 0:
			check.WideSource(pass, s.File, "Python")
		case s.Fault != nil:
			pass.Reportf(s.File.At(s.Fault.Span), "syntax error: %s, so Muxit cannot load the driver", s.Fault.Message).Hintf("correct the Python here or just before")
		}
	},
}

// mayServeElsewhere says that the host's protocol may be served by code that is out of sight, or without the SDK.
func mayServeElsewhere(p *lint.Package, e *muxitcode.PythonEntry) bool {
	libraries := map[string]bool{}
	for _, imported := range e.Imports {
		top, _, _ := strings.Cut(imported.Module, ".")
		local := top == "" || p.Dir.Entry(top+".py") != nil || p.Dir.Entry(top) != nil
		if top != "muxit_driver" && (local || imported.Name == "*" || imported.Name == "run") || top == "muxit_driver" && imported.Shadowed {
			return true
		}
		libraries[top] = top != "muxit_driver" && !python.Standard(top)
	}
	lost := false
	e.Walk(func(s *python.Statement) {
		if s.IsImport() {
			return
		}
		python.Scan(s.Tokens, func(list []python.Token, i int) {
			name, _ := e.Dotted(list, i)
			top, _, _ := strings.Cut(name, ".")
			// The SDK gets another name, or a library is used while the file starts.
			lost = lost || name == "muxit_driver" || strings.HasPrefix(name, "muxit_driver.run.") || libraries[top] && !s.Within("class")
		})
	})
	return lost || slices.ContainsFunc([]string{"exec", "eval", "runpy", "import_module", "stdin", "argv", "argparse"}, func(name string) bool { return e.Mentions(name) > 0 })
}

// obstacle finds the block that certainly keeps a statement from running when the file is started.
func obstacle(e *muxitcode.PythonEntry, s *python.Statement) *python.Statement {
	for block := s.Parent; block != nil; block = block.Parent {
		header, at := block.Tokens, slices.Index(e.Body, block)
		decorated := at > 0 && e.Body[at-1].Tokens[0].Is("@")
		if header[0].Is("def") && at >= 0 && !decorated && e.Mentions(python.At(header, 1).Text) == 1 && e.Mentions("globals") == 0 {
			return block
		}
		if len(header) == 4 && header[0].Is("if") && header[1].Is("__name__") && header[2].Is("==") && header[3].Kind == python.Quoted && header[3].Text != "__main__" {
			return block
		}
	}
	return nil
}

var pythonRunMissing = &lint.Rule{
	ID:       "muxit/PYTHON_RUN_MISSING",
	Severity: lint.Error,
	Summary:  "a Python driver never calls run",
	Why:      "Muxit starts the entry file as a program, and `run` is what answers it. Without that call the file exits at once and the driver is never listed.",
	Check: func(pass *lint.Pass) {
		e := pythonEntryOf(pass.Package)
		if e == nil || mayServeElsewhere(pass.Package, e) || slices.ContainsFunc(e.Runs, func(run muxitcode.PythonRun) bool { return obstacle(e, run.Statement) == nil }) {
			return
		}
		at, name := text.Whole(e.File.Name), "YourDriver"
		if class := e.DriverClass(); class != nil {
			at, name = e.File.At(class.Name.Span), class.Name.Text
		}
		var draft lint.Draft
		switch {
		case len(e.Runs) == 0 && e.Mentions("getattr")+e.Mentions("__import__") > 0 && e.Mentions("__name__") > 0:
			return
		case len(e.Runs) == 0:
			draft = pass.Reportf(at, "%q never calls run from muxit_driver, so it exits without answering Muxit", e.File.Name).
				Hintf(`end the file with: if __name__ == "__main__": run(%s)`, name)
		default:
			header := obstacle(e, e.Runs[0].Statement).Tokens
			if header[0].Is("def") {
				draft = pass.Reportf(e.File.At(header[1].Span), "run is called only in %q, which nothing calls, so the file exits without answering Muxit", header[1].Text).
					Hintf(`end the file with: if __name__ == "__main__": %s()`, header[1].Text)
			} else {
				draft = pass.Reportf(e.File.At(header[3].Span), "run is called only if __name__ is %q, which it never is, so the file exits without answering Muxit", header[3].Text).
					Hintf(`write "__main__"`)
			}
		}
		draft.About("run").See(entryPoint(pass.Package), "the entry is named here")
	},
}

var pythonRunInvalid = &lint.Rule{
	ID:       "muxit/PYTHON_RUN_INVALID",
	Severity: lint.Error,
	Summary:  "run is not given a subclass of Driver",
	Why:      "`run` takes the class itself: it reads `META` from it for the scan, and makes the instance later.",
	Check: func(pass *lint.Pass) {
		e := pythonEntryOf(pass.Package)
		if e == nil || len(e.Runs) != 1 || !e.Runs[0].Called {
			return
		}
		report := func(span text.Span, format string, args ...any) lint.Draft {
			return pass.Reportf(e.File.At(span), format, args...).About("run").See(entryPoint(pass.Package), "the entry is named here")
		}
		run := e.Runs[0]
		if len(run.Arguments) == 0 {
			report(run.Span, "run is given no class, so Muxit has no driver to start").Hintf("pass your subclass of Driver")
			return
		}
		argument := run.Arguments[0]
		name, span := argument[0].Text, python.SpanOf(argument)
		switch class := e.Class(name); {
		case class == nil:
		case len(argument) == 1 && argument[0].IsString(), len(argument) == 2 && argument[1].Is("("):
			report(span, "run is given %s, but Muxit needs the class itself", e.File.Slice(span)).Hintf("write run(%s)", name)
		case len(argument) == 1 && len(class.Bases) == 0:
			report(class.Name.Span, "the class %q is given to run, but Muxit needs a subclass of Driver", name).Hintf("write class %s(Driver)", name)
		}
	},
}
