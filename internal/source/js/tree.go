package js

import (
	"iter"
	"reflect"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/text"
)

// maxDepth bounds the cost of looking up a node's ancestors.
const maxDepth = 1000

// A File is a parsed file.
type File struct {
	Source *text.File
	Body   []ast.Statement
	// Nodes has every node, each before its children. A name after a dot and a label are
	// not nodes, and a plain key is a string, so an identifier is always a variable.
	Nodes []ast.Node

	shift     int // the length of what was put before the text
	parents   map[ast.Node]ast.Node
	variables map[string]*variable
}

func newFile(source *text.File, program *ast.Program, shift int, giveUp func(string)) *File {
	if program == nil {
		return nil
	}
	f := &File{Source: source, Body: program.Body, shift: shift, parents: map[ast.Node]ast.Node{}, variables: map[string]*variable{}}
	if shift > 0 {
		outer, ok := program.Body[0].(*ast.FunctionDeclaration)
		if !ok || len(program.Body) > 1 {
			return nil
		}
		f.Body = outer.Function.Body.List
	}
	if !f.collect(reflect.ValueOf(f.Body), nil, 0) {
		giveUp(tooDeep)
		return nil
	}
	f.bindNames()
	return f
}

// collect walks by reflection, since sobek has no walker. It reports whether the tree is shallow enough.
func (f *File) collect(v reflect.Value, parent ast.Node, depth int) bool {
	switch v.Kind() {
	case reflect.Interface:
		return f.collect(v.Elem(), parent, depth)
	case reflect.Pointer:
		if v.IsNil() {
			return true
		}
		if n, ok := v.Interface().(ast.Node); ok {
			f.Nodes, f.parents[n] = append(f.Nodes, n), parent
			parent, depth = n, depth+1
		}
		switch n := v.Interface().(type) {
		case *ast.MetaProperty, *ast.NumberLiteral:
			return true
		case *ast.PropertyShort:
			f.collect(reflect.ValueOf(&n.Name), n, depth)
		}
		return depth <= maxDepth && f.collect(v.Elem(), parent, depth)
	case reflect.Slice:
		for i := range v.Len() {
			if !f.collect(v.Index(i), parent, depth) {
				return false
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			// DeclarationList repeats the var statements of a function's body.
			if name := v.Type().Field(i).Name; name != "DeclarationList" && name != "Label" && !f.collect(v.Field(i), parent, depth) {
				return false
			}
		}
	}
	return true
}

// All yields a file's nodes of one type, such as *ast.CallExpression.
func All[T ast.Node](f *File) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, n := range f.Nodes {
			if match, ok := n.(T); ok && !yield(match) {
				return
			}
		}
	}
}

// Parent returns the node that holds n, looking past the wrappers of "?.". It is nil for a top-level statement.
func (f *File) Parent(n ast.Node) ast.Node {
	for {
		switch n = f.parents[n]; n.(type) {
		case *ast.Optional, *ast.OptionalChain:
		default:
			return n
		}
	}
}

// Ancestors yields the nodes around n, from the inside out.
func (f *File) Ancestors(n ast.Node) iter.Seq[ast.Node] {
	return func(yield func(ast.Node) bool) {
		for outer := f.Parent(n); outer != nil && yield(outer); {
			outer = f.Parent(outer)
		}
	}
}

// Function returns the nearest function or class around n, or nil if n runs as the file loads.
func (f *File) Function(n ast.Node) ast.Node {
	for outer := range f.Ancestors(n) {
		switch outer.(type) {
		case *ast.FunctionLiteral, *ast.ArrowFunctionLiteral, *ast.ClassLiteral:
			return outer
		}
	}
	return nil
}

// At returns the place of an expression, or of an import or export's keyword.
func (f *File) At(n ast.Node) text.Place {
	start := min(max(int(n.Idx0())-1-f.shift, 0), len(f.Source.Text))
	end := start + len(word.Regexp().FindString(f.Source.Text[start:]))
	switch n.(type) {
	case *ast.Identifier, *ast.StringLiteral, *ast.TemplateLiteral, *ast.NumberLiteral, *ast.DotExpression, *ast.BracketExpression, *ast.CallExpression:
		end = int(n.Idx1()) - 1 - f.shift // not all nodes know their end
	}
	return f.Source.At(text.Span{Start: start, End: min(max(end, start+1), len(f.Source.Text))})
}
