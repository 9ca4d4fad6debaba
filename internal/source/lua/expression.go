package lua

// priorities gives how tightly each binary operator binds to its left and to its right.
var priorities = map[string]struct{ left, right int }{
	"or": {1, 1}, "and": {2, 2},
	"<": {3, 3}, ">": {3, 3}, "<=": {3, 3}, ">=": {3, 3}, "~=": {3, 3}, "==": {3, 3},
	"|": {4, 4}, "~": {5, 5}, "&": {6, 6}, "<<": {7, 7}, ">>": {7, 7}, "..": {9, 8},
	"+": {10, 10}, "-": {10, 10}, "*": {11, 11}, "/": {11, 11}, "//": {11, 11}, "%": {11, 11}, "^": {14, 13},
}

const unaryPriority = 12

func (p *parser) expressions() []Node {
	list := []Node{p.expression()}
	for p.accept(",") {
		list = append(list, p.expression())
	}
	return list
}

func (p *parser) expression() Node { return p.above(0) }

// above reads an expression whose operators bind more tightly than limit.
func (p *parser) above(limit int) Node {
	p.descend()
	left := p.operand()
	for priorities[p.token.kind].left > limit {
		op := p.advance().kind
		right := p.above(priorities[op].right)
		left = &Binary{p.since(left.Span()), op, left, right}
	}
	p.depth--
	return left
}

func (p *parser) operand() Node {
	switch first := p.token; first.kind {
	case "not", "-", "#", "~":
		p.advance()
		operand := p.above(unaryPriority)
		return &Unary{p.since(first.span), first.kind, operand}
	case kindNumber, "nil", "true", "false", "...":
		if first.kind == "..." && !p.scope.vararg {
			fail(first.span, `"..." is used in a function that does not take it`)
		}
		return &Literal{node{first.span}, p.advance().value}
	case kindString:
		return asString(p.advance())
	case "{":
		return p.table()
	case "function":
		return p.function(p.advance(), false)
	}
	return p.suffixed()
}

func asString(t token) *String { return &String{node{t.span}, t.value} }

func (p *parser) primary() Node {
	first := p.token
	if p.accept(kindName) {
		return p.use(first)
	}
	if !p.accept("(") {
		p.expected("an expression")
	}
	inner := p.expression()
	p.closing(")", first)
	return &Paren{p.since(first.span), inner}
}

func (p *parser) suffixed() Node {
	for result := p.primary(); ; {
		switch next := p.token; {
		case p.accept("."):
			result = p.member(result)
		case p.accept("["):
			key := p.expression()
			p.closing("]", next)
			result = &Index{p.since(result.Span()), result, key}
		case p.accept(":"):
			result = p.call(p.member(result), true)
		case next.kind == "(", next.kind == "{", next.kind == kindString:
			result = p.call(result, false)
		default:
			return result
		}
	}
}

func (p *parser) member(object Node) Node {
	key := asString(p.name())
	return &Index{p.since(object.Span()), object, key}
}

func (p *parser) call(function Node, method bool) Node {
	var args []Node
	switch first := p.token; {
	case first.kind == "{", first.kind == kindString:
		args = []Node{p.operand()}
	case p.accept("("):
		if p.token.kind != ")" {
			args = p.expressions()
		}
		p.closing(")", first)
	default:
		p.expected("the method's arguments")
	}
	return &Call{p.since(function.Span()), function, method, args}
}

func (p *parser) table() Node {
	first := p.advance()
	var fields []Field
	for more := true; more && p.token.kind != "}"; more = p.accept(",") || p.accept(";") {
		var key Node
		if start, ahead := p.token, p.lexer; p.accept("[") {
			key = p.expression()
			p.closing("]", start)
		} else if start.kind == kindName && ahead.next().kind == "=" {
			key = asString(p.advance())
		}
		if key != nil {
			p.expect("=")
		}
		fields = append(fields, Field{key, p.expression()})
	}
	p.closing("}", first)
	return &Table{p.since(first.span), fields}
}

func (p *parser) function(keyword token, method bool) *Function {
	function := &Function{}
	if method {
		function.Params = []*Variable{{Name: "self", Span: p.previous}}
	}
	opening := p.expect("(")
	for more := p.token.kind != ")"; more; more = !function.Vararg && p.accept(",") {
		if function.Vararg = p.accept("..."); !function.Vararg {
			function.Params = append(function.Params, p.variable())
		}
	}
	p.closing(")", opening)
	p.openFunction(function.Vararg)
	p.declare(function.Params...)
	function.Body = p.statements()
	p.closing("end", keyword)
	p.closeScope()
	function.node = p.since(keyword.span)
	return function
}
