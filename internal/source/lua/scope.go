package lua

// maxLocals is how many variables a function may have in scope at once.
const maxLocals = 200

// A scope is a block that is being read.
type scope struct {
	// inner is the room for each block in this one, in turn.
	outer, inner *scope
	// function marks a function's outermost block. The other two flags are inherited within a function.
	function, vararg, inLoop bool
	// before is the number of variables that were visible when the block began.
	before int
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

func (p *parser) open(s scope) {
	if p.scope.inner == nil {
		p.scope.inner = &scope{}
	}
	s.outer, s.inner, s.before = p.scope, p.scope.inner.inner, len(p.visible.stack)
	p.scope = p.scope.inner
	*p.scope = s
}

func (p *parser) openFunction(vararg bool) { p.open(scope{function: true, vararg: vararg}) }

func (p *parser) openScope(loop bool) {
	p.open(scope{vararg: p.scope.vararg, inLoop: loop || p.scope.inLoop, count: p.scope.count})
}

func (p *parser) closeScope() {
	closed := p.scope
	p.scope = closed.outer
	if p.visible.popTo(closed.before); len(closed.waiting) == 0 {
		return
	}
	var lost *Jump
	for _, jump := range closed.waiting {
		if !closed.function {
			p.scope.wait(jump.Jump)
		} else if lost == nil || jump.start < lost.start {
			lost = jump.Jump
		}
	}
	if lost != nil {
		fail(lost.Span(), "no label %q is visible to this goto", lost.Label)
	}
}

func (p *parser) declare(variables []*Variable) {
	for _, variable := range variables {
		if p.scope.count++; p.scope.count > maxLocals {
			fail(variable.Span, "%q passes the limit of %d local variables in one function or file", variable.Name, maxLocals)
		}
		p.visible.push(variable)
		p.chunk.Locals = append(p.chunk.Locals, variable)
	}
}

func (p *parser) use(t token) *Name {
	name := p.names.New()
	name.extent, name.Name = t.extent, p.text(t)
	if name.Local = p.visible.find(name.Name); name.Local != nil {
		name.Local.uses++
	} else {
		name.OwnEnv = p.visible.envs > 0
	}
	p.chunk.Names = append(p.chunk.Names, name)
	return name
}

// listUses fills in each variable's Uses, once their number is known.
func (c *Chunk) listUses(room []*Name) {
	for _, variable := range c.Locals {
		variable.Uses, room = room[:0:variable.uses], room[variable.uses:]
	}
	for _, name := range c.Names {
		if name.Local != nil {
			name.Local.Uses = append(name.Local.Uses, name)
		}
	}
}

func (p *parser) write(target Node) {
	switch target := target.(type) {
	case *Index:
	case *Name:
		if target.Write = true; target.Local == nil {
			return
		}
		if target.Local.Reassigned = true; target.Local.Attribute != "" {
			fail(target.Span(), "%q is declared <%s> and cannot be assigned to", target.Name, target.Local.Attribute)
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
		fail(jump.Span(), `"break" is outside any loop`)
	}
	if jump.Label != "break" && !p.scope.sees(jump.Label) {
		p.scope.wait(jump)
	}
	return jump
}

// labels reads a run of labels. At the end of a block, its locals are out of scope for all of them.
func (p *parser) labels() []Node {
	var run []Node
	for p.token.kind == tDoubleColon || p.token.kind == ';' {
		if first := p.advance(); first.kind == tDoubleColon {
			name := p.name()
			p.expect(tDoubleColon)
			run = append(run, &Label{node{extent: p.since(first.start)}, p.text(name)})
		}
	}
	s, last := p.scope, p.atBlockEnd() && p.token.kind != tUntil
	if s.labels == nil {
		s.labels = map[string]bool{}
	}
	for _, label := range run {
		name := label.(*Label).Name
		if s.sees(name) {
			fail(label.Span(), "the label %q is already defined", name)
		}
		if jump, ok := s.waiting[name]; ok && jump.count < s.count && !last {
			fail(jump.Span(), "goto %s jumps into the scope of the local %q", name, p.visible.stack[len(p.visible.stack)-(s.count-jump.count)].Name)
		}
		s.labels[name] = true
		delete(s.waiting, name)
	}
	return run
}
