package muxitcode

import (
	"slices"

	"github.com/grafana/sobek/ast"
	"github.com/grafana/sobek/token"

	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A Script is a driver or a connector in JavaScript.
type Script struct {
	// Text is nil if there is no such file, and File if it was not parsed.
	Text *text.File
	*js.File
	Fault *js.SyntaxError
	// Export is the statement that gives the default export, or nil.
	Export *ast.ExportDeclaration
	// Default is the exported object, if it is a literal.
	Default *js.Object
}

// JavaScript returns a tier 1 driver's entry file.
var JavaScript = lint.Memo(func(p *lint.Package) *Script { return ParseScript(p, entry(p, 1, ".driver.js")) })

// ParseScript reads a module, which may be nil, and finds its default export.
func ParseScript(p *lint.Package, file *text.File) *Script {
	s := &Script{Text: file}
	if s.File, s.Fault = js.Read(file, js.Module, p.Skip); s.File == nil {
		return s
	}
	for export := range js.All[*ast.ExportDeclaration](s.File) {
		if export.IsDefault || listsDefault(export) {
			s.Export, s.Default = export, s.Object(export.AssignExpression)
		}
	}
	return s
}

func listsDefault(export *ast.ExportDeclaration) bool {
	list := export.NamedExports
	if export.ExportFromClause != nil {
		list = export.ExportFromClause.NamedExports
	}
	return list != nil && slices.ContainsFunc(list.ExportsList, func(name *ast.ExportSpecifier) bool {
		return name.Alias == "default" || name.Alias == "" && name.IdentifierName == "default"
	})
}

// Lookup follows fields from the default export. It returns the value, which is nil for an absent
// last field, and whether that is certain: the objects are literals, and nothing may change them.
func (s *Script) Lookup(path ...string) (value ast.Expression, certain bool) {
	if s.Default == nil || s.reshapes() {
		return nil, false
	}
	for _, n := range s.Nodes {
		if _, name := s.Member(n); name == path[0] && (s.Written(n) || len(path) > 1 && !s.keeps(n, path[1:])) || s.unpacks(n, path[0]) {
			return nil, false
		}
	}
	if len(path) > 1 && s.namedTwice(path[0]) {
		return nil, false
	}
	value = s.Export.AssignExpression
	for i, name := range path {
		object := s.Object(value)
		if !s.keptByName(value, path[i:]) {
			return nil, false
		}
		if value = object.Get(name).Value; value == nil {
			return nil, i == len(path)-1 && object.Lacks(name)
		}
	}
	_, isString := s.String(value)
	return value, isString || s.keptByName(value, nil)
}

// reshapes reports whether the file may add fields to the driver without naming them.
func (s *Script) reshapes() bool {
	for call := range js.All[*ast.CallExpression](s.File) {
		if s.Global(call.Callee) == "Object.assign" && len(call.ArgumentList) > 0 && s.Resolve(call.ArgumentList[0]) == s.Default.Node {
			return true
		}
	}
	return false
}

// namedTwice reports whether a field's name is also another key or a string, as in Object.assign(this, { meta }).
func (s *Script) namedTwice(field string) bool {
	count := 0
	for _, n := range s.Nodes {
		if literal, ok := n.(*ast.StringLiteral); ok && literal.Value.String() == field {
			count++
		} else if short, ok := n.(*ast.PropertyShort); ok && short.Name.Name.String() == field {
			count++
		}
	}
	return count > 1
}

func (s *Script) unpacks(n ast.Node, name string) bool {
	if s.patternKey(n) != name {
		return false
	}
	_, inPattern := s.Parent(n).(*ast.ObjectPattern)
	return inPattern
}

// patternKey returns the field that a part of a destructuring pattern takes, or "".
func (s *Script) patternKey(n ast.Node) (name string) {
	switch n := n.(type) {
	case *ast.PropertyShort:
		name = n.Name.Name.String()
	case *ast.PropertyKeyed:
		name, _ = s.String(n.Key)
	}
	return name
}

// keptByName reports whether the other uses of a variable leave the value at a path alone.
func (s *Script) keptByName(value ast.Expression, path []string) bool {
	name, ok := value.(*ast.Identifier)
	literal := s.Resolve(value)
	if object := s.Object(value); object != nil {
		literal = object.Node
	}
	if binding, bound := s.Parent(literal).(*ast.Binding); bound {
		if first, _ := binding.Target.(*ast.Identifier); !ok || first == nil || first.Name != name.Name {
			return false // it has a second name
		}
	}
	if !ok {
		return true
	}
	return !slices.ContainsFunc(s.Reads(name.Name.String()), func(read *ast.Identifier) bool { return read != name && !s.keeps(read, path) })
}

var inspectors = []string{"Object.keys", "Object.entries", "Object.hasOwn", "JSON.stringify"}

// keeps reports whether this use of an object cannot add to, or replace, what it holds at a path.
func (s *Script) keeps(n ast.Node, path []string) bool {
	parent := s.Parent(n)
	if object, name := s.Member(parent); object == n {
		if len(path) > 0 {
			if call, ok := s.Parent(parent).(*ast.CallExpression); ok && call.Callee == parent {
				return false // a method may change its object
			}
			return name != "" && name != path[0] || !s.Written(parent) && s.keeps(parent, path[1:])
		}
		return !s.Written(parent) && !slices.Contains([]string{"push", "unshift", "splice"}, name)
	}
	switch parent := parent.(type) {
	case *ast.BinaryExpression:
		return parent.Operator == token.IN
	case *ast.TemplateLiteral:
		return parent.Tag == nil
	case *ast.CallExpression:
		return slices.Contains(inspectors, s.Global(parent.Callee))
	}
	return false
}

// Declared returns the names in one of meta's sections: an object's keys, or an array's strings.
func (s *Script) Declared(section string) *Names {
	value, certain := s.Lookup("meta", section)
	if !certain {
		return nil
	}
	if value == nil {
		return &Names{At: s.At(s.Default.Get("meta").Key)}
	}
	if object := s.Object(value); object != nil && !object.Open {
		return &Names{s.At(value), object.Names()}
	}
	array, ok := s.Resolve(value).(*ast.ArrayLiteral)
	if !ok {
		return nil
	}
	names := &Names{At: s.At(value)}
	for _, item := range array.Value {
		name, known := s.String(item)
		if !known {
			return nil
		}
		names.List = append(names.List, name)
	}
	return names
}

// Meta returns the literal that the scan reads, or nil.
func (s *Script) Meta() *js.Object {
	if s.Default == nil {
		return nil
	}
	return s.Object(s.Default.Get("meta").Value)
}

// MetaString returns one of meta's strings, or "" if it is absent or may be assigned elsewhere.
func (s *Script) MetaString(field string) (string, text.Place) {
	node := s.Meta().Get(field).Value
	if node == nil {
		return "", text.Place{}
	}
	for _, n := range s.Nodes {
		object, name := s.Member(n)
		written := name == field && s.Written(n)
		if call, ok := n.(*ast.CallExpression); ok && len(call.ArgumentList) > 0 && s.Global(call.Callee) == "Object.assign" {
			object, written = call.ArgumentList[0], true
		}
		if _, outer := s.Member(object); written && (outer == "meta" || s.Resolve(object) == s.Meta().Node) {
			return "", text.Place{}
		}
	}
	value, _ := s.String(node)
	return value, s.At(s.Resolve(node))
}

func (s *Script) driver() Driver {
	d := Driver{Properties: s.Declared("properties"), Actions: s.Declared("actions"), Config: s.configKeys()}
	d.name, d.nameAt = s.MetaString("name")
	return d
}

// configKeys lists what init takes from its parameter, unless it hands the whole on.
func (s *Script) configKeys() *Names {
	value, _ := s.Lookup("init")
	init, ok := s.Resolve(value).(*ast.FunctionLiteral)
	if !ok || len(init.ParameterList.List) == 0 || len(s.Reads("arguments")) > 0 {
		return nil
	}
	parameter := init.ParameterList.List[0].Target
	uses := []ast.Node{parameter}
	if name, ok := parameter.(*ast.Identifier); ok {
		uses = nil
		for _, read := range s.Reads(name.Name.String()) {
			if parent, ok := s.Parent(read).(*ast.Binding); ok {
				uses = append(uses, parent.Target)
			} else if object, _ := s.Member(s.Parent(read)); object == read {
				uses = append(uses, s.Parent(read))
			} else {
				return nil
			}
		}
	}
	names := &Names{At: s.At(parameter)}
	for _, use := range uses {
		if pattern, ok := use.(*ast.ObjectPattern); ok && pattern.Rest == nil {
			for _, part := range pattern.Properties {
				names.List = append(names.List, s.patternKey(part))
			}
		} else if _, name := s.Member(use); name != "hasOwnProperty" {
			names.List = append(names.List, name)
		} else {
			return nil
		}
	}
	if slices.Contains(names.List, "") {
		return nil
	}
	slices.Sort(names.List)
	names.List = slices.Compact(names.List)
	return names
}
