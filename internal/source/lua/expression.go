package lua

// priorities gives how tightly each binary operator binds to its left and to its right.
var priorities = [256]struct{ left, right uint8 }{
	tOr: {1, 1}, tAnd: {2, 2},
	'<': {3, 3}, '>': {3, 3}, tLessEqual: {3, 3}, tGreaterEqual: {3, 3}, tNotEqual: {3, 3}, tEqual: {3, 3},
	'|': {4, 4}, '~': {5, 5}, '&': {6, 6}, tShiftLeft: {7, 7}, tShiftRight: {7, 7}, tConcat: {9, 8},
	'+': {10, 10}, '-': {10, 10}, '*': {11, 11}, '/': {11, 11}, tFloorDivide: {11, 11}, '%': {11, 11}, '^': {14, 13},
}

const unaryPriority = 12

func (p *parser) expressions(parent Node) []Node {
	first := p.expression(parent)
	if p.token.kind != ',' {
		return p.nodeLists.One(first)
	}
	mark := p.nodeLists.Mark()
	for p.nodeLists.Push(first); p.accept(','); {
		p.nodeLists.Push(p.expression(parent))
	}
	return p.nodeLists.Take(mark)
}

func (p *parser) expression(parent Node) Node { return p.above(0, parent) }

// above reads an expression whose operators bind more tightly than limit.
func (p *parser) above(limit uint8, parent Node) Node {
	p.descend()
	start := p.token.start
	left := p.operand()
	for priorities[p.token.kind].left > limit {
		op, binary := p.advance(), p.binaries.New()
		binary.Op, binary.Left = p.text(op), adopt(binary, left)
		binary.Right = p.above(priorities[op.kind].right, binary)
		binary.extent, left = p.since(start), binary
	}
	p.depth--
	return adopt(parent, left)
}

func (p *parser) operand() Node {
	switch first := p.token; first.kind {
	case tNot, '-', '#', '~':
		unary := p.unaries.New()
		unary.Op = p.text(p.advance())
		unary.Operand = p.above(unaryPriority, unary)
		unary.extent = p.since(first.start)
		return unary
	case tNumber, tNil, tTrue, tFalse, tEllipsis:
		if first.kind == tEllipsis && !p.scope.vararg {
			fail(first.Span(), `"..." is used in a function that does not take it`)
		}
		literal := p.literals.New()
		literal.extent, literal.Text = first.extent, p.text(p.advance())
		return literal
	case tString:
		return p.asString(p.advance())
	case '{':
		return p.table()
	case tFunction:
		return p.function(p.advance(), false)
	}
	return p.suffixed()
}

func (p *parser) asString(t token) *String {
	s := p.strings.New()
	s.extent, s.Value = t.extent, p.value(t)
	return s
}

func (p *parser) primary() Node {
	first := p.token
	if p.accept(tName) {
		return p.use(first)
	}
	if !p.accept('(') {
		p.expected("an expression")
	}
	paren := p.parens.New()
	paren.Inner = p.expression(paren)
	p.closing(')', first)
	paren.extent = p.since(first.start)
	return paren
}

func (p *parser) suffixed() Node {
	start := p.token.start
	for result := p.primary(); ; {
		switch p.token.kind {
		case '.':
			p.advance()
			result = p.member(start, result)
		case '[':
			opening := p.advance()
			key := p.expression(nil)
			p.closing(']', opening)
			result = p.index(start, result, key)
		case ':':
			p.advance()
			result = p.call(start, p.member(start, result), true)
		case '(', '{', tString:
			result = p.call(start, result, false)
		default:
			return result
		}
	}
}

func (p *parser) member(start int32, object Node) Node {
	return p.index(start, object, p.asString(p.name()))
}

func (p *parser) index(start int32, object, key Node) Node {
	index := p.indexes.New()
	index.extent, index.Object, index.Key = p.since(start), adopt(index, object), adopt(index, key)
	p.chunk.Indexes = append(p.chunk.Indexes, index)
	return index
}

func (p *parser) call(start int32, function Node, method bool) Node {
	call := p.calls.New()
	switch first := p.token; {
	case first.kind == '{', first.kind == tString:
		call.Args = p.nodeLists.One(adopt(call, p.operand()))
	case p.accept('('):
		if p.token.kind != ')' {
			call.Args = p.expressions(call)
		}
		p.closing(')', first)
	default:
		p.expected("the method's arguments")
	}
	call.extent, call.Func, call.Method = p.since(start), adopt(call, function), method
	p.chunk.Calls = append(p.chunk.Calls, call)
	return call
}

func (p *parser) table() Node {
	first, table, mark := p.advance(), p.tables.New(), p.fieldLists.Mark()
	for more := true; more && p.token.kind != '}'; more = p.accept(',') || p.accept(';') {
		var key Node
		if start, ahead := p.token, p.lexer; p.accept('[') {
			key = p.expression(table)
			p.closing(']', start)
		} else if start.kind == tName && ahead.next().kind == '=' {
			key = adopt(table, p.asString(p.advance()))
		}
		if key != nil {
			p.expect('=')
		}
		p.fieldLists.Push(Field{key, p.expression(table)})
	}
	p.closing('}', first)
	table.extent, table.Fields = p.since(first.start), p.fieldLists.Take(mark)
	return table
}

func (p *parser) function(keyword token, method bool) *Function {
	function, mark := p.functions.New(), p.variableLists.Mark()
	if method {
		p.variableLists.Push(&Variable{Name: "self", Span: p.previous.Span()})
	}
	opening := p.expect('(')
	for more := p.token.kind != ')'; more; more = !function.Vararg && p.accept(',') {
		if function.Vararg = p.accept(tEllipsis); !function.Vararg {
			p.variableLists.Push(p.variable())
		}
	}
	function.Params = p.variableLists.Take(mark)
	p.closing(')', opening)
	p.openFunction(function.Vararg)
	p.declare(function.Params)
	function.Body = p.statements()
	p.closing(tEnd, keyword)
	p.closeScope()
	function.extent, function.Body.parent = p.since(keyword.start), function
	return function
}
