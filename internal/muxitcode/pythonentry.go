package muxitcode

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A PythonEntry is the entry file of a Python driver.
type PythonEntry struct {
	*python.Module
	File *text.File
	Runs []PythonRun
	// starred says that the file imports * from the SDK.
	starred bool
}

// A PythonRun is one mention of the SDK's run function.
type PythonRun struct {
	Statement *python.Statement
	Span      text.Span
	Called    bool
	Arguments [][]python.Token
}

// A PythonSource is the entry file, and what came of parsing it. Any of them may be nil.
type PythonSource struct {
	File  *text.File
	Entry *PythonEntry
	Fault *python.SyntaxError
}

// Python parses the entry file, which the caller has found to be Python.
var Python = lint.Memo(func(p *lint.Package) PythonSource {
	source := PythonSource{File: p.Code(p.Manifest.Get("entryPoint").Str())}
	if source.File == nil {
		return source
	}
	var module *python.Module
	if module, source.Fault = python.Read(source.File, p.Skip); module != nil {
		source.Entry = newPythonEntry(module, source.File)
	}
	return source
})

func newPythonEntry(module *python.Module, file *text.File) *PythonEntry {
	e := &PythonEntry{Module: module, File: file}
	e.starred = slices.ContainsFunc(e.Imports, func(i python.Import) bool { return i.Module == "muxit_driver" && i.Name == "*" })
	e.Walk(func(s *python.Statement) {
		if s.IsImport() {
			return
		}
		python.Scan(s.Tokens, func(list []python.Token, i int) {
			if dotted, end := e.Dotted(list, i); e.fromSDK(dotted, "run") && !python.At(list, i-1).Is("def") {
				call := python.At(list, end)
				e.Runs = append(e.Runs, PythonRun{s, python.SpanOf(list[i:end]), call.Is("("), python.Split(call.Inner, ",")})
			}
		})
	})
	return e
}

// fromSDK reports whether a dotted name is this member of the SDK. A star import leaves the name bare.
func (e *PythonEntry) fromSDK(dotted, member string) bool {
	return dotted == member && e.starred || strings.HasPrefix(dotted, "muxit_driver.") && strings.HasSuffix(dotted, "."+member)
}

// Class finds the class that a name certainly means.
func (e *PythonEntry) Class(name string) *python.Class {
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

// DriverClass is the class given to run or, failing that, the file's only subclass of Driver.
func (e *PythonEntry) DriverClass() *python.Class {
	if len(e.Runs) > 0 {
		if arguments := e.Runs[0].Arguments; len(e.Runs) == 1 && len(arguments) > 0 && len(arguments[0]) == 1 {
			return e.Class(arguments[0][0].Text)
		}
		return nil
	}
	if len(e.Classes) == 1 && e.ExtendsDriver(e.Classes[0]) {
		return e.Class(e.Classes[0].Name.Text)
	}
	return nil
}

// ExtendsDriver reports whether the SDK's Driver is the only base of a class.
func (e *PythonEntry) ExtendsDriver(class *python.Class) bool {
	return len(class.Bases) == 1 && e.fromSDK(class.Bases[0], "Driver")
}

// quotedMeta finds the name as getattr and setattr take it.
var quotedMeta = shape.Match(`["']META["']`)

// Meta returns the driver's META, or nil if it is absent or the code may change it.
func (e *PythonEntry) Meta() *python.Value {
	class := e.DriverClass()
	if class == nil || class.Attribute("META") == nil || !e.ExtendsDriver(class) || e.Mentions("metaclass") > 0 || e.Altered("META") {
		return nil
	}
	// self.META["name"] is read after the scan. Any other mention may change it.
	others := e.Mentions("META")
	for _, other := range e.Classes {
		if other.Attribute("META") != nil {
			others--
		}
	}
	e.Walk(func(s *python.Statement) {
		python.Scan(s.Tokens, func(list []python.Token, i int) {
			if list[i].Is("META") && python.At(list, i-2).Is("self") && python.At(list, i-1).Is(".") && (python.At(list, i+1).Is("[") || python.At(list, i+1).Is(".")) {
				others--
			}
		})
	})
	if others > 0 || quotedMeta.Matches(e.File.Text) {
		return nil
	}
	return e.Value(class.Attribute("META"))
}
