package csharp

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// A Value is an attribute's argument.
type Value struct {
	// Text is a string's value, a number's digits, or an enum member's name.
	Text string
	// Place is where the value is written, which for a constant is its declaration.
	Place text.Place
	// Literal says that Place is one string literal, which a fix may replace.
	Literal bool
}

// String returns a string argument, given by position or by label. It is false if the value is not certain.
func (p *Program) String(a Attribute, position int, label string) (Value, bool) {
	e := evaluation{Program: p}
	if len(a.args) <= position && a.argument(position, label).tokens == nil {
		return Value{Place: a.Place}, true // it is left out
	}
	return e.value(a.argument(position, label))
}

// Enum returns an argument that is one of the members, which are listed in the order of their numbers.
func (p *Program) Enum(a Attribute, position int, label string, members []string) (Value, bool) {
	e := evaluation{Program: p, members: members}
	value, ok := e.value(a.argument(position, label))
	if number := value.Text; ok && len(number) == 1 && int(number[0]-'0') < len(members) {
		value.Text = members[number[0]-'0']
	}
	return value, ok && slices.Contains(members, value.Text)
}

func (a Attribute) argument(position int, label string) expression {
	for i, arg := range a.args {
		if arg.label == label || arg.label == "" && i == position {
			return arg.value
		}
	}
	return expression{}
}

// maxSteps ends constants that refer to each other, or that double in length at each step.
const maxSteps = 200

// maxLength bounds the source of one expression, and its value. Each of many attributes may use one constant.
const maxLength = 4 << 10

type evaluation struct {
	*Program
	members []string
	steps   int
}

// value evaluates literals, constants, nameof, casts and "+".
func (e *evaluation) value(x expression) (Value, bool) {
	var terms []Value
	for rest := x; ; rest.tokens = rest.tokens[1:] {
		term, length := e.term(rest)
		if length == 0 {
			return Value{}, false
		}
		terms = append(terms, term)
		if rest.tokens = rest.tokens[length:]; len(rest.tokens) == 0 {
			break
		}
		if !rest.tokens[0].is("+") || e.members != nil {
			return Value{}, false
		}
	}
	if len(terms) == 1 {
		return terms[0], true
	}
	sum := Value{Place: x.place()}
	for _, term := range terms {
		if sum.Text += term.Text; len(sum.Text) > maxLength {
			return Value{}, false
		}
	}
	return sum, true
}

// term evaluates the operand that x starts with, and returns its length in tokens, or 0.
func (e *evaluation) term(x expression) (Value, int) {
	if e.steps++; e.steps > maxSteps || len(x.tokens) == 0 || x.tokens[len(x.tokens)-1].span.End-x.tokens[0].span.Start > maxLength {
		return Value{}, 0
	}
	inner := func(tokens []token) expression { return expression{x.file, tokens, x.scope} }
	known := func(value Value, ok bool, length int) (Value, int) {
		if !ok || length > len(x.tokens) {
			return Value{}, 0
		}
		return value, length
	}
	switch first := x.tokens[0]; {
	case first.kind == tokenString:
		value, ok := e.interpolate(first, x)
		return known(value, ok, 1)
	case first.kind == tokenNumber:
		return known(Value{Text: first.value, Place: x.file.At(first.span)}, e.members != nil, 1)
	case first.is("("):
		_, length := split(x.tokens[1:], ")")
		if after := x.tokens[min(length+2, len(x.tokens)):]; len(after) > 0 && !after[0].is("+") { // a cast
			value, rest := e.term(inner(after))
			return known(value, rest > 0, length+2+rest)
		}
		value, ok := e.value(inner(x.tokens[1 : 1+length]))
		return known(value, ok, length+2)
	case first.named("null"):
		return Value{Place: x.file.At(first.span), Literal: true}, 1
	case first.named("nameof") && len(x.tokens) > 3:
		name, length := qualifiedName(x.tokens[2:])
		return known(Value{Text: lastPart(name), Place: x.place()}, length > 0, length+3)
	}
	name, length := qualifiedName(x.tokens)
	if length == 0 {
		return Value{}, 0
	}
	if definition, ok := e.constant(name, x.scope); ok {
		value, ok := e.value(definition)
		return known(value, ok, length)
	}
	return known(Value{Text: lastPart(name), Place: inner(x.tokens[:length]).place()}, slices.Contains(e.members, lastPart(name)), length)
}

func (e *evaluation) interpolate(literal token, x expression) (Value, bool) {
	value := Value{Text: literal.value, Place: x.file.At(literal.span), Literal: len(literal.holes) == 0}
	for _, hole := range literal.holes {
		part, ok := e.value(expression{&text.File{Text: hole}, tokenize(hole), x.scope})
		if !ok {
			return Value{}, false
		}
		value.Text = strings.Replace(value.Text, holeMark, part.Text, 1)
	}
	return value, true
}

// constant finds the one declaration that a name can mean.
func (p *Program) constant(name, scope string) (expression, bool) {
	qualifier, qualified := strings.CutSuffix(name, "."+lastPart(name))
	if qualified {
		if target, ok := p.aliases[qualifier]; ok {
			qualifier = target
		}
		scope = lastPart(qualifier)
	}
	candidates := p.constants[member{scope, lastPart(name)}]
	if !qualified && len(candidates) == 0 {
		candidates = p.visible[name]
	}
	if len(candidates) != 1 || candidates[0].conditional {
		return expression{}, false
	}
	return candidates[0].expression, true
}
