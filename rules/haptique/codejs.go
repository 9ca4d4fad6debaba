package haptique

import (
	"slices"
	"strings"

	"github.com/grafana/sobek/ast"
	"github.com/grafana/sobek/token"

	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

var nodeModules = strings.Fields(`
	assert async_hooks buffer child_process cluster console constants crypto dgram diagnostics_channel dns domain events fs
	http http2 https inspector module net os path perf_hooks process punycode querystring readline repl stream string_decoder
	sys timers tls trace_events tty url util v8 vm wasi worker_threads zlib`)

type jsReader struct {
	*code
	*js.File
}

func (c *code) readJavaScript(p *lint.Package) bool {
	r := jsReader{code: c}
	var asScript, asModule *js.SyntaxError
	if r.File, asScript = js.Read(c.file, js.CommonJS, p.Skip); r.File == nil {
		r.File, asModule = js.Read(c.file, js.Module, p.Skip)
	}
	if asScript != nil && asModule != nil {
		if asModule.Place.Span.Start > asScript.Place.Span.Start { // the reading that gets further is the one that was meant
			asScript = asModule
		}
		c.fault = &literal{asScript.Message, asScript.Place.Span}
	}
	if r.File == nil || len(r.Body) == 0 {
		return false
	}
	for _, n := range r.Nodes {
		r.word(n)
		switch n := n.(type) {
		case *ast.ImportDeclaration:
			if r.moduleStatement(n, "import"); n.FromClause != nil {
				r.load(n.FromClause.ModuleSpecifier.String(), n)
			} else {
				r.load(n.ModuleSpecifier.String(), n)
			}
		case *ast.ExportDeclaration:
			if r.moduleStatement(n, "export"); n.FromClause != nil {
				r.load(n.FromClause.ModuleSpecifier.String(), n)
			}
		case *ast.CallExpression:
			r.call(n)
		case *ast.Identifier, *ast.DotExpression, *ast.BracketExpression:
			r.global(n.(ast.Expression))
		}
	}
	return true
}

func (r jsReader) moduleStatement(n ast.Node, keyword string) {
	if r.moduleSyntax == nil {
		r.moduleSyntax = &literal{keyword, r.At(n).Span}
	}
}

func (r jsReader) word(n ast.Node) {
	switch n := n.(type) {
	case *ast.StringLiteral:
		// An object's plain key is a StringLiteral too.
		if strings.HasPrefix(n.Literal, `"`) || strings.HasPrefix(n.Literal, "'") {
			r.literals = append(r.literals, literal{n.Value.String(), r.At(n).Span})
		} else {
			r.names[n.Value.String()] = true
		}
	case *ast.TemplateLiteral:
		for _, element := range n.Elements {
			r.literals = append(r.literals, literal{element.Parsed.String(), r.At(n).Span})
		}
	case *ast.RegExpLiteral:
		r.literals = append(r.literals, literal{n.Pattern, r.At(n).Span})
	case *ast.Identifier:
		r.mention(n.Name.String(), n)
	case *ast.PrivateIdentifier:
		r.names[n.Name.String()] = true
	case *ast.DotExpression:
		r.mention(n.Identifier.Name.String(), n)
		r.reflects = r.reflects || n.Identifier.Name == "toUpperCase" && r.holdsCommand(n.Left)
	case *ast.BracketExpression:
		r.reflects = r.reflects || r.holdsCommand(n.Member) && r.Object(n.Left) == nil
	case *ast.SwitchStatement:
		r.compares = r.compares || r.holdsCommand(n.Discriminant)
	case *ast.BinaryExpression:
		if _, fixed := r.String(n.Right); fixed && (n.Operator == token.STRICT_EQUAL || n.Operator == token.EQUAL) {
			r.compares = r.compares || r.holdsCommand(n.Left)
		}
	}
}

func (r jsReader) mention(name string, at ast.Node) {
	r.names[name], r.tested[name] = true, r.tested[name] || r.guarded(at)
}

// nameOf returns the name of a variable or a field.
func (r jsReader) nameOf(e ast.Expression) string {
	if variable, ok := e.(*ast.Identifier); ok {
		return variable.Name.String()
	}
	_, name := r.Member(e)
	return name
}

func (r jsReader) holdsCommand(e ast.Expression) bool { return isCommandWord(r.nameOf(e)) }

// holder names the variable or field that a value is put in, perhaps after a conversion.
func (r jsReader) holder(n ast.Node) string {
	for outer := range r.Ancestors(n) {
		switch outer := outer.(type) {
		case *ast.Binding:
			return r.nameOf(outer.Target)
		case *ast.AssignExpression:
			return r.nameOf(outer.Left)
		case *ast.PropertyKeyed:
			name, _ := r.String(outer.Key)
			return name
		case *ast.CallExpression, *ast.UnaryExpression:
		default:
			return ""
		}
	}
	return ""
}

// onlyByHand reports whether a node runs only when a person starts the driver.
func (r jsReader) onlyByHand(n ast.Node) bool {
	for outer := range r.Ancestors(n) {
		if test, ok := outer.(*ast.IfStatement); ok && test.Consequent == n && byHand.Matches(text.Clip(r.file.Slice(r.At(r.Resolve(test.Test)).Span), 200)) {
			return true
		}
		n = outer
	}
	return false
}

// load notes a module that the code imports.
func (r jsReader) load(specifier string, at ast.Node) {
	name, rest, _ := strings.Cut(strings.TrimPrefix(specifier, "node:"), "/")
	if strings.HasPrefix(name, "@") {
		member, _, _ := strings.Cut(rest, "/")
		name += "/" + member
	}
	switch {
	case name == "" || name[0] == '.' || name[0] == '#' || strings.ContainsAny(name, `:\`):
		r.partial = r.partial || !strings.HasSuffix(specifier, "package.json") && !strings.HasSuffix(specifier, manifestSuffix)
	case strings.HasPrefix(specifier, "node:") || slices.Contains(nodeModules, name) || name[0] == '_':
		r.spawns = r.spawns || name == "child_process"
		r.openEnv = r.openEnv || name == "process"
	default:
		optional := false
		for outer := range r.Ancestors(at) {
			switch outer := outer.(type) {
			case *ast.TryStatement, *ast.IfStatement, *ast.ConditionalExpression, *ast.BinaryExpression:
				optional = true
			case *ast.DotExpression:
				optional = optional || outer.Identifier.Name == "catch"
			}
		}
		r.libraries = append(r.libraries, library{name, r.At(at).Span, optional})
	}
}

func (r jsReader) call(call *ast.CallExpression) {
	if object, name := r.Member(r.Resolve(call.Callee)); object != nil && name == "" && r.Object(object) == nil {
		r.reflects = true
	}
	function := r.Global(call.Callee)
	r.ownEnv = r.ownEnv || function == "process.loadEnvFile"
	if len(call.ArgumentList) == 0 {
		return
	}
	first := call.ArgumentList[0]
	_, dynamicImport := call.Callee.(*ast.DynamicImportExpression)
	switch {
	case function == "require" || dynamicImport:
		if specifier, fixed := r.String(first); fixed {
			r.load(specifier, first)
		} else {
			r.partial = true
		}
	case function == "eval":
		r.partial = true
	case slices.Contains([]string{"console.log", "console.info", "console.debug", "process.stdout.write"}, function) && !r.onlyByHand(call):
		write := stdoutWrite{function: function, span: r.At(call).Span, line: function != "process.stdout.write"}
		r.beginning(first, &write)
		if write.line && len(call.ArgumentList) > 1 {
			write.start = beforeAny(write.start, "%")
		}
		r.writes = append(r.writes, write)
	}
}

// beginning finds what an output starts with.
func (r jsReader) beginning(e ast.Expression, write *stdoutWrite) {
	for range 64 { // constants may refer to each other
		switch n := r.Resolve(e).(type) {
		case *ast.BinaryExpression:
			if e = n.Left; n.Operator == token.PLUS {
				continue
			}
		case *ast.StringLiteral:
			write.start = n.Value.String()
		case *ast.TemplateLiteral:
			if n.Tag != nil {
				return
			}
			if write.start = n.Elements[0].Parsed.String(); write.start == "" && len(n.Expressions) > 0 {
				e = n.Expressions[0]
				continue
			}
		case *ast.CallExpression:
			if r.Global(n.Callee) == "JSON.stringify" && len(n.ArgumentList) == 3 {
				width, isNumber := r.Resolve(n.ArgumentList[2]).(*ast.NumberLiteral)
				padding, _ := r.String(n.ArgumentList[2])
				write.indented = isNumber && !strings.HasPrefix(width.Literal, "0") || padding != ""
			}
		}
		return
	}
}

// global notes a use of process or console.
func (r jsReader) global(e ast.Expression) {
	path := strings.TrimPrefix(strings.TrimPrefix(r.Global(e), "globalThis."), "global.")
	if variable, ok := e.(*ast.Identifier); ok && r.Written(e) {
		r.openEnv = r.openEnv || variable.Name == "process"
		return
	}
	parent := r.Parent(e)
	object, member := r.Member(parent)
	selected := object == e
	binding, _ := parent.(*ast.Binding)
	switch {
	case (strings.HasPrefix(path, "console") || strings.HasPrefix(path, "process.stdout")) && r.Written(e):
		r.redirected = true
	case path == "console" && !selected:
		r.redirected = true // whatever gets it may replace its methods
	case path == "process" && (!selected || member == ""):
		r.openEnv = true
	case path != "process.env":
	case selected && member != "":
		if !slices.Contains([]string{"hasOwnProperty", "toString"}, member) {
			r.reads = append(r.reads, envRead{member, r.At(parent).Span, r.Written(parent) || r.guarded(parent), r.holder(parent)})
		} else {
			r.openEnv = true
		}
	case selected:
		r.openEnv, r.ownEnv = true, r.ownEnv || r.Written(parent)
	case binding != nil && binding.Initializer == e:
		r.destructure(binding.Target)
	default:
		r.openEnv = true
		if call, ok := parent.(*ast.CallExpression); r.Written(e) || ok && r.Global(call.Callee) == "Object.assign" && call.ArgumentList[0] == e {
			r.ownEnv = true
		}
		if test, ok := parent.(*ast.BinaryExpression); ok && test.Operator == token.IN {
			name, _ := r.String(test.Left)
			r.reads = append(r.reads, envRead{name, r.At(test.Left).Span, true, ""})
		}
	}
}

// destructure reads the target of a declaration whose value is process.env.
func (r jsReader) destructure(target ast.Expression) {
	pattern, ok := target.(*ast.ObjectPattern)
	if !ok {
		r.openEnv = r.openEnv || r.Global(target) != "process.env" // an alias, if it can be followed
		return
	}
	r.openEnv = r.openEnv || pattern.Rest != nil
	for _, property := range pattern.Properties {
		switch p := property.(type) {
		case *ast.PropertyShort:
			r.reads = append(r.reads, envRead{p.Name.Name.String(), r.At(&p.Name).Span, p.Initializer != nil, p.Name.Name.String()})
		case *ast.PropertyKeyed:
			if name, fixed := r.String(p.Key); fixed {
				_, fallback := p.Value.(*ast.AssignExpression)
				r.reads = append(r.reads, envRead{name, r.At(p.Key).Span, fallback, r.nameOf(p.Value)})
			} else {
				r.openEnv = true
			}
		}
	}
}

// guarded reports whether a value is tested or has a fallback, perhaps after a conversion.
func (r jsReader) guarded(n ast.Node) bool {
	for outer := range r.Ancestors(n) {
		switch outer := outer.(type) {
		case *ast.BinaryExpression:
			return outer.Operator != token.PLUS
		case *ast.UnaryExpression:
			if outer.Operator != token.PLUS {
				return true
			}
		case *ast.IfStatement, *ast.ConditionalExpression, *ast.SwitchStatement:
			return true
		case *ast.CallExpression:
			// As an argument of includes, has or test, an unset value is only a miss.
			if _, method := r.Member(outer.Callee); outer.Callee != n && slices.Contains([]string{"includes", "has", "test"}, method) {
				return true
			}
			// A helper of the form number(value, 5) has its own fallback.
			if function := r.Global(outer.Callee); function == "Boolean" || len(outer.ArgumentList) > 1 && r.ownFunction(outer.Callee) {
				return true
			}
		case *ast.DotExpression:
			if _, optional := outer.Left.(*ast.Optional); optional {
				return true
			}
		default:
			return false
		}
		n = outer
	}
	return false
}

func (r jsReader) ownFunction(callee ast.Expression) bool {
	name, ok := callee.(*ast.Identifier)
	return ok && r.Declares(name.Name.String())
}
