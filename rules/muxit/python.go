package muxit

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// A pythonEntry is the entry file of a Python driver.
type pythonEntry struct {
	*python.Module
	file *text.File
	runs []pythonRun
	// starred says that the file imports * from the SDK.
	starred bool
}

// A pythonRun is one mention of the SDK's run function.
type pythonRun struct {
	statement *python.Statement
	span      text.Span
	called    bool
	arguments [][]python.Token
}

// pythonEntryOf is nil unless the package is a Python driver whose entry can be read.
var pythonEntryOf = lint.Memo(func(p *lint.Package) *pythonEntry {
	name := entryPoint(p)
	if name == nil || languageOf(p) != pythonDriver || !strings.HasSuffix(name.Str(), ".py") || p.Dir.Find(name.Str()).Status != vfs.File {
		return nil
	}
	file := p.Text(name.Str())
	if file == nil || lfs.IsPointer([]byte(file.Text)) {
		return nil
	}
	e := &pythonEntry{Module: python.Parse(file.Text), file: file}
	if e.Module == nil {
		return nil
	}
	e.starred = slices.ContainsFunc(e.Imports, func(i python.Import) bool { return i.Module == "muxit_driver" && i.Name == "*" })
	e.Walk(func(s *python.Statement) {
		if s.IsImport() {
			return
		}
		python.Scan(s.Tokens, func(list []python.Token, i int) {
			if dotted, end := e.Dotted(list, i); e.fromSDK(dotted, "run") && !python.At(list, i-1).Is("def") {
				call := python.At(list, end)
				e.runs = append(e.runs, pythonRun{s, python.SpanOf(list[i:end]), call.Is("("), python.Split(call.Inner, ",")})
			}
		})
	})
	return e
})

// fromSDK reports whether a dotted name is this member of the SDK. A star import leaves the name bare.
func (e *pythonEntry) fromSDK(dotted, member string) bool {
	return dotted == member && e.starred || strings.HasPrefix(dotted, "muxit_driver.") && strings.HasSuffix(dotted, "."+member)
}

// class finds the class that a name certainly means.
func (e *pythonEntry) class(name string) *python.Class {
	var found []*python.Class
	for _, class := range e.Classes {
		if class.Name.Text == name {
			found = append(found, class)
		}
	}
	if len(found) != 1 || found[0].Parent != nil {
		return nil
	}
	// A decorator may replace the class, and so may an assignment.
	if at := slices.Index(e.Body, found[0].Statement); at > 0 && e.Body[at-1].Tokens[0].Is("@") || e.Bindings(name) != 1 {
		return nil
	}
	return found[0]
}

// driverClass is the class given to run or, failing that, the file's only subclass of Driver.
func (e *pythonEntry) driverClass() *python.Class {
	if len(e.runs) > 0 {
		if arguments := e.runs[0].arguments; len(e.runs) == 1 && len(arguments) > 0 && len(arguments[0]) == 1 {
			return e.class(arguments[0][0].Text)
		}
		return nil
	}
	if len(e.Classes) == 1 && e.extendsDriver(e.Classes[0]) {
		return e.class(e.Classes[0].Name.Text)
	}
	return nil
}

func (e *pythonEntry) extendsDriver(class *python.Class) bool {
	return len(class.Bases) == 1 && e.fromSDK(class.Bases[0], "Driver")
}

// mayServeElsewhere says that the host's protocol may be served by code that is out of sight, or without the SDK.
func (e *pythonEntry) mayServeElsewhere(p *lint.Package) bool {
	for _, imported := range e.Imports {
		top, _, _ := strings.Cut(imported.Module, ".")
		local := top == "" || p.Dir.Entry(top+".py") != nil || p.Dir.Entry(top) != nil
		if top != "muxit_driver" && (local || imported.Name == "*" || imported.Name == "run") {
			return true
		}
	}
	return slices.ContainsFunc([]string{"exec", "eval", "runpy", "import_module", "stdin", "argv", "argparse"}, func(name string) bool { return e.Mentions(name) > 0 })
}

// obstacle finds the block that certainly keeps a statement from running when the file is started.
func (e *pythonEntry) obstacle(s *python.Statement) *python.Statement {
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
		if e == nil || e.mayServeElsewhere(pass.Package) || slices.ContainsFunc(e.runs, func(run pythonRun) bool { return e.obstacle(run.statement) == nil }) {
			return
		}
		at, name := text.Whole(e.file.Name), "YourDriver"
		if class := e.driverClass(); class != nil {
			at, name = e.file.At(class.Name.Span), class.Name.Text
		}
		var draft lint.Draft
		switch {
		case len(e.runs) == 0 && e.Mentions("getattr")+e.Mentions("__import__") > 0 && e.Mentions("__name__") > 0:
			return
		case len(e.runs) == 0:
			draft = pass.Reportf(at, "%q never calls run from muxit_driver, so it exits without answering Muxit", e.file.Name).
				Hintf(`end the file with: if __name__ == "__main__": run(%s)`, name)
		default:
			header := e.obstacle(e.runs[0].statement).Tokens
			if header[0].Is("def") {
				draft = pass.Reportf(e.file.At(header[1].Span), "run is called only in %q, which nothing calls, so the file exits without answering Muxit", header[1].Text).
					Hintf(`end the file with: if __name__ == "__main__": %s()`, header[1].Text)
			} else {
				draft = pass.Reportf(e.file.At(header[3].Span), "run is called only if __name__ is %q, which it never is, so the file exits without answering Muxit", header[3].Text).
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
		if e == nil || len(e.runs) != 1 || !e.runs[0].called {
			return
		}
		report := func(span text.Span, format string, args ...any) lint.Draft {
			return pass.Reportf(e.file.At(span), format, args...).About("run").See(entryPoint(pass.Package), "the entry is named here")
		}
		run := e.runs[0]
		if len(run.arguments) == 0 {
			report(run.span, "run is given no class, so Muxit has no driver to start").Hintf("pass your subclass of Driver")
			return
		}
		argument := run.arguments[0]
		name, span := argument[0].Text, python.SpanOf(argument)
		switch class := e.class(name); {
		case class == nil:
		case len(argument) == 1 && argument[0].IsString(), len(argument) == 2 && argument[1].Is("("):
			report(span, "run is given %s, but Muxit needs the class itself", e.file.Slice(span)).Hintf("write run(%s)", name)
		case len(argument) == 1 && len(class.Bases) == 0:
			report(class.Name.Span, "the class %q is given to run, but Muxit needs a subclass of Driver", name).Hintf("write class %s(Driver)", name)
		}
	},
}
