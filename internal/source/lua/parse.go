package lua

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// maxDepth is above the nesting that Lua allows, which is about 200.
const maxDepth = 400

// A SyntaxError is the first reason why a file does not compile.
type SyntaxError struct {
	Span    text.Span
	Message string
	// Opening is the token that was left unclosed, or an empty span.
	Opening text.Span
	// TooDeep says that the parser gave up, which proves nothing about the file.
	TooDeep bool
}

func (e *SyntaxError) Error() string { return e.Message }

// fail ends the parse. Parse recovers.
func fail(at text.Span, format string, args ...any) {
	panic(&SyntaxError{Span: at, Message: fmt.Sprintf(format, args...)})
}

type parser struct {
	lexer
	token    token
	previous text.Span
	depth    int
	chunk    Chunk
	scope    *scope
	visible  map[string][]*Variable
}

// Parse reads a file that has no byte-order mark. It returns either a chunk or an error.
func Parse(source string) (chunk *Chunk, err *SyntaxError) {
	defer func() {
		if failure := recover(); failure != nil {
			if err, _ = failure.(*SyntaxError); err == nil {
				panic(failure)
			}
		}
	}()
	p := &parser{lexer: lexer{source: source}, visible: map[string][]*Variable{}}
	if strings.HasPrefix(source, "#") {
		p.skip(func(c byte) bool { return c != '\n' })
	}
	p.advance()
	p.openFunction(true)
	p.chunk.Body = p.statements()
	if p.token.kind != kindEOF {
		p.expected("the end of the file")
	}
	p.closeScope()
	return &p.chunk, nil
}

func (p *parser) advance() token {
	taken := p.token
	p.previous, p.token = taken.span, p.next()
	return taken
}

func (p *parser) accept(kind string) bool {
	if p.token.kind != kind {
		return false
	}
	p.advance()
	return true
}

func (p *parser) expect(kind string) token {
	if p.token.kind != kind {
		p.expected(strconv.Quote(kind))
	}
	return p.advance()
}

func (p *parser) name() token {
	if p.token.kind != kindName {
		p.expected("a name")
	}
	return p.advance()
}

func (p *parser) expected(what string) { panic(p.mismatch(what)) }

func (p *parser) mismatch(what string) *SyntaxError {
	at, found := p.token.span, strconv.Quote(text.Clip(p.token.value, 40))
	switch p.token.kind {
	case kindEOF:
		at, found = p.previous, "the end of the file"
	case kindString:
		found = "the string " + found
	}
	return &SyntaxError{Span: at, Message: "expected " + what + " but found " + found}
}

func (p *parser) closing(kind string, opening token) {
	if !p.accept(kind) {
		err := p.mismatch(fmt.Sprintf("%q to close %q", kind, opening.kind))
		err.Opening = opening.span
		panic(err)
	}
}

// since gives the node that runs from start to the last token taken.
func (p *parser) since(start text.Span) node {
	return node{text.Span{Start: start.Start, End: max(start.Start, p.previous.End)}}
}

func (p *parser) descend() {
	if p.depth++; p.depth > maxDepth {
		panic(&SyntaxError{Span: p.token.span, Message: "the code is nested too deeply", TooDeep: true})
	}
}

func (p *parser) atBlockEnd() bool {
	switch p.token.kind {
	case kindEOF, "end", "else", "elseif", "until":
		return true
	}
	return false
}

func (p *parser) statements() *Block {
	p.descend()
	start := p.token.span
	var list []Node
	for !p.atBlockEnd() {
		if p.token.kind == "return" {
			list = append(list, p.returnStatement())
			break
		}
		if p.token.kind == "::" {
			list = append(list, p.labels()...)
		} else if !p.accept(";") {
			list = append(list, p.statement())
		}
	}
	p.depth--
	return &Block{p.since(start), list}
}

func (p *parser) block() *Block {
	p.openScope(false)
	body := p.statements()
	p.closeScope()
	return body
}

func (p *parser) returnStatement() Node {
	first := p.advance()
	var values []Node
	if !p.atBlockEnd() && p.token.kind != ";" {
		values = p.expressions()
	}
	statement := &Return{p.since(first.span), values}
	p.accept(";")
	return statement
}

func (p *parser) statement() Node {
	switch first := p.token; first.kind {
	case "if":
		return p.ifStatement()
	case "while", "repeat", "for":
		return p.loop()
	case "do":
		p.advance()
		body := p.block()
		p.closing("end", first)
		return body
	case "function":
		return p.functionStatement()
	case "local":
		return p.local()
	case "break", "goto":
		label := p.advance()
		if first.kind == "goto" {
			label = p.name()
		}
		return p.jump(&Jump{p.since(first.span), label.value})
	case kindName, "(":
		return p.assignmentOrCall()
	}
	panic(p.mismatch("a statement"))
}

func (p *parser) ifStatement() Node {
	first, statement := p.advance(), &If{}
	for more := true; more; more = p.accept("elseif") {
		statement.Conditions = append(statement.Conditions, p.expression())
		p.expect("then")
		statement.Blocks = append(statement.Blocks, p.block())
	}
	if p.accept("else") {
		statement.Blocks = append(statement.Blocks, p.block())
	}
	p.closing("end", first)
	statement.node = p.since(first.span)
	return statement
}

func (p *parser) loop() Node {
	first := p.advance()
	loop := &Loop{Keyword: first.kind}
	p.openScope(true)
	switch first.kind {
	case "repeat": // the condition sees the body's locals
		loop.Body = p.statements()
		p.closing("until", first)
		loop.Header = []Node{p.expression()}
	case "while":
		loop.Header = []Node{p.expression()}
	default:
		p.forHeader(loop)
	}
	if loop.Body == nil {
		p.expect("do")
		loop.Body = p.block()
		p.closing("end", first)
	}
	p.closeScope()
	loop.node = p.since(first.span)
	return loop
}

func (p *parser) forHeader(loop *Loop) {
	loop.Variables = []*Variable{p.variable()}
	if p.accept("=") {
		loop.Header = []Node{p.expression()}
		p.expect(",")
		if loop.Header = append(loop.Header, p.expression()); p.accept(",") {
			loop.Header = append(loop.Header, p.expression())
		}
		p.scope.count += 3 // the loop's hidden state counts towards the limit
	} else {
		for p.accept(",") {
			loop.Variables = append(loop.Variables, p.variable())
		}
		p.expect("in")
		loop.Header = p.expressions()
		p.scope.count += 4
	}
	p.declare(loop.Variables...)
}

func (p *parser) variable() *Variable {
	name := p.name()
	return &Variable{Name: name.value, Span: name.span}
}

func (p *parser) functionStatement() Node {
	first := p.advance()
	var target Node = p.use(p.name())
	for p.accept(".") {
		target = p.member(target)
	}
	method := p.accept(":")
	if method {
		target = p.member(target)
	}
	p.write(target)
	function := p.function(first, method)
	return &Assign{p.since(first.span), []Node{target}, []Node{function}}
}

func (p *parser) local() Node {
	first := p.advance()
	if keyword := p.token; p.accept("function") {
		variable := p.variable()
		p.declare(variable)
		variable.Value = p.function(keyword, false)
		return &Local{p.since(first.span), []*Variable{variable}, []Node{variable.Value}}
	}
	statement, closes := &Local{}, false
	for more := true; more; more = p.accept(",") {
		variable := p.variable()
		if p.accept("<") {
			attribute := p.name()
			p.expect(">")
			switch variable.Attribute = attribute.value; {
			case attribute.value != "const" && attribute.value != "close":
				fail(attribute.span, `the attribute %q is neither "const" nor "close"`, attribute.value)
			case attribute.value == "close" && closes:
				fail(attribute.span, "one statement declares two <close> variables")
			}
			closes = closes || attribute.value == "close"
		}
		statement.Variables = append(statement.Variables, variable)
	}
	if p.accept("=") {
		statement.Values = p.expressions()
	}
	for i := range min(len(statement.Variables), len(statement.Values)) {
		statement.Variables[i].Value = statement.Values[i]
	}
	p.declare(statement.Variables...)
	statement.node = p.since(first.span)
	return statement
}

func (p *parser) assignmentOrCall() Node {
	first := p.suffixed()
	if call, ok := first.(*Call); ok && p.token.kind != "=" && p.token.kind != "," {
		return call
	}
	targets := []Node{first}
	for p.accept(",") {
		p.descend() // Lua counts each target as a level
		targets = append(targets, p.suffixed())
	}
	p.depth -= len(targets) - 1
	if !p.accept("=") {
		p.expected("an assignment or a call")
	}
	for _, target := range targets {
		p.write(target)
	}
	values := p.expressions()
	return &Assign{p.since(first.Span()), targets, values}
}
