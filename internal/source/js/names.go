package js

import (
	"github.com/grafana/sobek/ast"
	"github.com/grafana/sobek/token"
)

// A variable stands for all variables of one name, whatever their scopes.
type variable struct {
	writes int // declarations and assignments
	value  ast.Expression
	reads  []*ast.Identifier
}

func (f *File) variable(name string) *variable {
	if f.variables[name] == nil {
		f.variables[name] = &variable{}
	}
	return f.variables[name]
}

func (f *File) bindNames() {
	for _, n := range f.Nodes {
		switch n := n.(type) {
		case *ast.Identifier:
			v := f.variable(n.Name.String())
			if !f.Written(n) {
				v.reads = append(v.reads, n)
				continue
			}
			v.writes++
			switch parent := f.Parent(n).(type) {
			case *ast.Binding:
				if _, isParameter := f.Parent(parent).(*ast.ParameterList); !isParameter {
					v.value = parent.Initializer
				}
			case *ast.FunctionLiteral:
				v.value = parent
			}
		case *ast.ImportDeclaration:
			if clause := n.ImportClause; clause != nil && clause.NameSpaceImport != nil {
				f.variable(clause.NameSpaceImport.ImportedBinding.String()).writes++
			} else if clause != nil && clause.NamedImports != nil {
				for _, imported := range clause.NamedImports.ImportsList {
					f.variable(imported.IdentifierName.String()).writes++
					f.variable(imported.Alias.String()).writes++
				}
			}
		}
	}
}

// Written reports whether a variable or member is declared, assigned or deleted here, rather than read.
func (f *File) Written(n ast.Node) bool {
	switch parent := f.Parent(n).(type) {
	case *ast.Binding:
		return parent.Target == n
	case *ast.AssignExpression:
		return parent.Left == n
	case *ast.UnaryExpression:
		return parent.Operator == token.INCREMENT || parent.Operator == token.DECREMENT || parent.Operator == token.DELETE
	case *ast.ClassLiteral:
		return parent.Name == n
	case *ast.PropertyShort:
		_, inPattern := f.Parent(parent).(*ast.ObjectPattern)
		return inPattern && parent.Initializer != n
	case *ast.PropertyKeyed:
		_, inPattern := f.Parent(parent).(*ast.ObjectPattern)
		return inPattern && parent.Value == n
	case *ast.FunctionLiteral, *ast.ParameterList, *ast.ArrayPattern, *ast.ObjectPattern, *ast.CatchStatement,
		*ast.ForDeclaration, *ast.ForIntoExpression, *ast.ImportDeclaration:
		return true
	}
	return false
}

// Declares reports whether the file declares or assigns a name in any scope.
func (f *File) Declares(name string) bool {
	return f.variables[name] != nil && f.variables[name].writes > 0
}

// Reads returns the places that read a variable of this name.
func (f *File) Reads(name string) []*ast.Identifier {
	if v := f.variables[name]; v != nil {
		return v.reads
	}
	return nil
}

// maxSteps ends a chain of names that may be a circle.
const maxSteps = 16

// Resolve looks through "?." and through variables that get a value only once, where they are declared.
func (f *File) Resolve(e ast.Expression) ast.Expression {
	for range maxSteps {
		e = unwrap(e)
		name, ok := e.(*ast.Identifier)
		if !ok {
			break
		}
		v := f.variables[name.Name.String()]
		if v == nil || v.writes != 1 || v.value == nil {
			break
		}
		e = v.value
	}
	return e
}

func unwrap(e ast.Expression) ast.Expression {
	switch e := e.(type) {
	case *ast.Optional:
		return unwrap(e.Expression)
	case *ast.OptionalChain:
		return unwrap(e.Expression)
	}
	return e
}

// String returns the value of a string literal, or of a constant that holds one.
func (f *File) String(e ast.Expression) (string, bool) {
	switch e := f.Resolve(e).(type) {
	case *ast.StringLiteral:
		return e.Value.String(), true
	case *ast.TemplateLiteral:
		if e.Tag == nil && len(e.Elements) == 1 {
			return e.Elements[0].Parsed.String(), true
		}
	}
	return "", false
}

// Member splits a.b or a["b"]. The object is nil for any other node, and the name is "" if it is computed.
func (f *File) Member(n ast.Node) (object ast.Expression, name string) {
	e, _ := n.(ast.Expression)
	switch e := unwrap(e).(type) {
	case *ast.DotExpression:
		return unwrap(e.Left), e.Identifier.Name.String()
	case *ast.BracketExpression:
		name, _ = f.String(e.Member)
		return unwrap(e.Left), name
	}
	return nil, ""
}

// Global returns the dotted path of a global or its member, such as "process.env.HOST",
// also through constants. It is "" for anything else.
func (f *File) Global(e ast.Expression) string {
	path := ""
	for range maxSteps {
		e = f.Resolve(e)
		if root, ok := e.(*ast.Identifier); ok && !f.Declares(root.Name.String()) {
			return root.Name.String() + path
		}
		object, name := f.Member(e)
		if name == "" {
			break
		}
		e, path = object, "."+name+path
	}
	return ""
}

// An Object is what an object literal says.
type Object struct {
	Node   *ast.ObjectLiteral
	Fields []Field
	// Open says that a spread, a computed key or a prototype may add fields.
	Open bool
}

// A Field is a member of an object literal. Value is nil for an accessor, or where a later spread may replace it.
type Field struct {
	Name       string
	Key, Value ast.Expression
}

// Object returns the literal that an expression stands for, also inside Object.freeze, or nil.
// Code may still change the object later.
func (f *File) Object(e ast.Expression) *Object {
	e = f.Resolve(e)
	if call, ok := e.(*ast.CallExpression); ok && len(call.ArgumentList) == 1 && f.Global(call.Callee) == "Object.freeze" {
		e = f.Resolve(call.ArgumentList[0])
	}
	literal, ok := e.(*ast.ObjectLiteral)
	if !ok {
		return nil
	}
	o := &Object{Node: literal}
	unsure := 0
	for _, property := range literal.Value {
		var field Field
		switch p := property.(type) {
		case *ast.PropertyShort:
			field = Field{p.Name.Name.String(), &p.Name, &p.Name}
		case *ast.PropertyKeyed:
			field.Name, _ = f.String(p.Key)
			if field.Key = p.Key; p.Kind == ast.PropertyKindValue || p.Kind == ast.PropertyKindMethod {
				field.Value = p.Value
			}
		}
		if field.Name == "" || field.Name == "__proto__" {
			o.Open, unsure = true, len(o.Fields)
		} else {
			o.Fields = append(o.Fields, field)
		}
	}
	for i := range unsure {
		o.Fields[i].Value = nil
	}
	return o
}

// Get returns the last field of a name, or the zero Field. The object may be nil.
func (o *Object) Get(name string) (last Field) {
	if o != nil {
		for _, field := range o.Fields {
			if field.Name == name {
				last = field
			}
		}
	}
	return last
}

// Lacks reports whether the literal certainly has no such field.
func (o *Object) Lacks(name string) bool { return o != nil && !o.Open && o.Get(name).Key == nil }

// Names lists the fields.
func (o *Object) Names() []string {
	var names []string
	for _, field := range o.Fields {
		names = append(names, field.Name)
	}
	return names
}
