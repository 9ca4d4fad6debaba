package lua

func (p *parser) atBlockEnd() bool {
	switch p.token.kind {
	case tEOF, tEnd, tElse, tElseif, tUntil:
		return true
	}
	return false
}

func (p *parser) statements() *Block {
	p.descend()
	block, start, mark := p.blocks.New(), p.token.start, p.nodeLists.Mark()
	for !p.atBlockEnd() {
		if p.token.kind == tReturn {
			p.nodeLists.Push(adopt(block, p.returnStatement()))
			break
		}
		if p.token.kind == tDoubleColon {
			for _, label := range p.labels() {
				p.nodeLists.Push(adopt(block, label))
			}
		} else if !p.accept(';') {
			p.nodeLists.Push(adopt(block, p.statement()))
		}
	}
	p.depth--
	block.extent, block.Statements = p.since(start), p.nodeLists.Take(mark)
	return block
}

func (p *parser) block(parent Node) *Block {
	p.openScope(false)
	body := p.statements()
	p.closeScope()
	body.parent = parent
	return body
}

func (p *parser) returnStatement() Node {
	first, statement := p.advance(), p.returns.New()
	if !p.atBlockEnd() && p.token.kind != ';' {
		statement.Values = p.expressions(statement)
	}
	statement.extent = p.since(first.start)
	p.accept(';')
	return statement
}

func (p *parser) statement() Node {
	switch first := p.token; first.kind {
	case tIf:
		return p.ifStatement()
	case tWhile, tRepeat, tFor:
		return p.loop()
	case tDo:
		p.advance()
		body := p.block(nil)
		p.closing(tEnd, first)
		return body
	case tFunction:
		return p.functionStatement()
	case tLocal:
		return p.local()
	case tBreak, tGoto:
		label := p.advance()
		if first.kind == tGoto {
			label = p.name()
		}
		return p.jump(&Jump{node{extent: p.since(first.start)}, p.text(label)})
	case tName, '(':
		return p.assignmentOrCall()
	}
	panic(p.mismatch("a statement"))
}

func (p *parser) ifStatement() Node {
	first, statement := p.advance(), p.ifs.New()
	conditions, blocks := p.nodeLists.Mark(), p.blockLists.Mark()
	for more := true; more; more = p.accept(tElseif) {
		p.nodeLists.Push(p.expression(statement))
		p.expect(tThen)
		p.blockLists.Push(p.block(statement))
	}
	if p.accept(tElse) {
		p.blockLists.Push(p.block(statement))
	}
	p.closing(tEnd, first)
	statement.extent, statement.Conditions, statement.Blocks = p.since(first.start), p.nodeLists.Take(conditions), p.blockLists.Take(blocks)
	return statement
}

func (p *parser) loop() Node {
	first := p.advance()
	loop := p.loops.New()
	loop.Keyword = p.text(first)
	p.openScope(true)
	switch first.kind {
	case tRepeat: // the condition sees the body's locals
		loop.Body = p.statements()
		loop.Body.parent = loop
		p.closing(tUntil, first)
		loop.Header = p.nodeLists.One(p.expression(loop))
	case tWhile:
		loop.Header = p.nodeLists.One(p.expression(loop))
	default:
		p.forHeader(loop)
	}
	if loop.Body == nil {
		p.expect(tDo)
		loop.Body = p.block(loop)
		p.closing(tEnd, first)
	}
	p.closeScope()
	loop.extent = p.since(first.start)
	return loop
}

func (p *parser) forHeader(loop *Loop) {
	variables := p.variableLists.Mark()
	p.variableLists.Push(p.variable())
	if bounds := p.nodeLists.Mark(); p.accept('=') {
		p.nodeLists.Push(p.expression(loop))
		p.expect(',')
		if p.nodeLists.Push(p.expression(loop)); p.accept(',') {
			p.nodeLists.Push(p.expression(loop))
		}
		loop.Header = p.nodeLists.Take(bounds)
		p.scope.count += 3 // the loop's hidden state counts towards the limit
	} else {
		for p.accept(',') {
			p.variableLists.Push(p.variable())
		}
		p.expect(tIn)
		loop.Header = p.expressions(loop)
		p.scope.count += 4
	}
	loop.Variables = p.variableLists.Take(variables)
	p.declare(loop.Variables)
}

func (p *parser) variable() *Variable {
	name, variable := p.name(), p.variables.New()
	variable.Name, variable.Span = p.text(name), name.Span()
	return variable
}

func (p *parser) functionStatement() Node {
	first, statement := p.advance(), p.assigns.New()
	start := p.token.start
	var target Node = p.use(p.name())
	for p.accept('.') {
		target = p.member(start, target)
	}
	method := p.accept(':')
	if method {
		target = p.member(start, target)
	}
	p.write(target)
	statement.Targets = p.nodeLists.One(adopt(statement, target))
	statement.Values = p.nodeLists.One(adopt(statement, p.function(first, method)))
	statement.extent = p.since(first.start)
	return statement
}

func (p *parser) local() Node {
	first, statement := p.advance(), p.locals.New()
	if keyword := p.token; p.accept(tFunction) {
		statement.Variables = p.variableLists.One(p.variable())
		p.declare(statement.Variables)
		statement.Values = p.nodeLists.One(adopt(statement, p.function(keyword, false)))
	} else {
		if statement.Variables = p.attributedVariables(); p.accept('=') {
			statement.Values = p.expressions(statement)
		}
		p.declare(statement.Variables)
	}
	for i := range min(len(statement.Variables), len(statement.Values)) {
		statement.Variables[i].Value = statement.Values[i]
	}
	statement.extent = p.since(first.start)
	return statement
}

func (p *parser) attributedVariables() []*Variable {
	mark, closes := p.variableLists.Mark(), false
	for more := true; more; more = p.accept(',') {
		variable := p.variable()
		if p.accept('<') {
			attribute := p.name()
			p.expect('>')
			switch variable.Attribute = p.text(attribute); {
			case variable.Attribute != "const" && variable.Attribute != "close":
				fail(attribute.Span(), `the attribute %q is neither "const" nor "close"`, variable.Attribute)
			case variable.Attribute == "close" && closes:
				fail(attribute.Span(), "one statement declares two <close> variables")
			}
			closes = closes || variable.Attribute == "close"
		}
		p.variableLists.Push(variable)
	}
	return p.variableLists.Take(mark)
}

func (p *parser) assignmentOrCall() Node {
	start := p.token.start
	first := p.suffixed()
	if call, ok := first.(*Call); ok && p.token.kind != '=' && p.token.kind != ',' {
		return call
	}
	statement, mark := p.assigns.New(), p.nodeLists.Mark()
	p.nodeLists.Push(adopt(statement, first))
	for p.accept(',') {
		p.descend() // Lua counts each target as a level
		p.nodeLists.Push(adopt(statement, p.suffixed()))
	}
	statement.Targets = p.nodeLists.Take(mark)
	p.depth -= len(statement.Targets) - 1
	if !p.accept('=') {
		p.expected("an assignment or a call")
	}
	for _, target := range statement.Targets {
		p.write(target)
	}
	statement.Values = p.expressions(statement)
	statement.extent = p.since(start)
	return statement
}
