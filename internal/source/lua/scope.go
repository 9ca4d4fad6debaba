package lua

// maxLocals is how many variables a function may have in scope at once.
const maxLocals = 200

// A scope is a block that is being read.
type scope struct {
	outer *scope
	// function marks a function's outermost block. The other two flags are inherited within a function.
	function, vararg, inLoop bool
	variables                []*Variable
	// count is the number of the function's variables in scope.
	count  int
	labels map[string]bool
	// waiting holds, by label, the first forward jump to it. That one skips the most declarations.
	waiting map[string]forwardJump
}

type forwardJump struct {
	*Jump
	count int
}

func (p *parser) openFunction(vararg bool) {
	p.scope = &scope{outer: p.scope, function: true, vararg: vararg}
}

func (p *parser) openScope(loop bool) {
	outer := p.scope
	p.scope = &scope{outer: outer, vararg: outer.vararg, inLoop: loop || outer.inLoop, count: outer.count}
}

func (p *parser) closeScope() {
	closed := p.scope
	p.scope = closed.outer
	for _, variable := range closed.variables {
		shadowed := p.visible[variable.Name]
		p.visible[variable.Name] = shadowed[:len(shadowed)-1]
	}
	var lost *Jump
	for _, jump := range closed.waiting {
		if !closed.function {
			p.scope.wait(jump.Jump)
		} else if lost == nil || jump.span.Start < lost.span.Start {
			lost = jump.Jump
		}
	}
	if lost != nil {
		fail(lost.span, "no label %q is visible to this goto", lost.Label)
	}
}

func (p *parser) declare(variables ...*Variable) {
	for _, variable := range variables {
		if p.scope.count++; p.scope.count > maxLocals {
			fail(variable.Span, "%q passes the limit of %d local variables in one function or file", variable.Name, maxLocals)
		}
		p.scope.variables = append(p.scope.variables, variable)
		p.visible[variable.Name] = append(p.visible[variable.Name], variable)
		p.chunk.Locals = append(p.chunk.Locals, variable)
	}
}

func (p *parser) use(t token) *Name {
	name := &Name{node: node{t.span}, Name: t.value}
	switch candidates := p.visible[t.value]; {
	case len(candidates) > 0:
		name.Local = candidates[len(candidates)-1]
		name.Local.Uses = append(name.Local.Uses, name)
	case len(p.visible["_ENV"]) > 0:
		name.OwnEnv = true
	default:
		p.chunk.Globals = append(p.chunk.Globals, name)
	}
	return name
}

func (p *parser) write(target Node) {
	switch target := target.(type) {
	case *Index:
	case *Name:
		if target.Write = true; target.Local == nil {
			return
		}
		if target.Local.Reassigned = true; target.Local.Attribute != "" {
			fail(target.span, "%q is declared <%s> and cannot be assigned to", target.Name, target.Local.Attribute)
		}
	default:
		fail(target.Span(), "only a variable or a field can be assigned to")
	}
}

func (s *scope) sees(label string) bool {
	for !s.labels[label] && !s.function {
		s = s.outer
	}
	return s.labels[label]
}

func (s *scope) wait(jump *Jump) {
	if s.waiting == nil {
		s.waiting = map[string]forwardJump{}
	}
	if _, earlier := s.waiting[jump.Label]; !earlier {
		s.waiting[jump.Label] = forwardJump{jump, s.count}
	}
}

func (p *parser) jump(jump *Jump) Node {
	if jump.Label == "break" && !p.scope.inLoop {
		fail(jump.span, `"break" is outside any loop`)
	}
	if jump.Label != "break" && !p.scope.sees(jump.Label) {
		p.scope.wait(jump)
	}
	return jump
}

// labels reads a run of labels. At the end of a block, its locals are out of scope for all of them.
func (p *parser) labels() []Node {
	var run []Node
	for p.token.kind == "::" || p.token.kind == ";" {
		if first := p.advance(); first.kind == "::" {
			name := p.name()
			p.expect("::")
			run = append(run, &Label{p.since(first.span), name.value})
		}
	}
	s, last := p.scope, p.atBlockEnd() && p.token.kind != "until"
	if s.labels == nil {
		s.labels = map[string]bool{}
	}
	for _, label := range run {
		name := label.(*Label).Name
		if s.sees(name) {
			fail(label.Span(), "the label %q is already defined", name)
		}
		if jump, ok := s.waiting[name]; ok && jump.count < s.count && !last {
			fail(jump.span, "goto %s jumps into the scope of the local %q", name, s.variables[len(s.variables)-(s.count-jump.count)].Name)
		}
		s.labels[name] = true
		delete(s.waiting, name)
	}
	return run
}
