// Package csharp reads assembly attributes, and the constants that they may use, from C# source.
package csharp

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// A Program is the source files of one assembly.
type Program struct {
	attributes []Attribute
	aliases    map[string]string
	constants  map[member][]constant
	bases      map[string]bool
	imported   map[string]bool       // the classes of "using static"
	visible    map[string][]constant // the constants of those classes, by bare name
}

type member struct{ class, name string }

// An Attribute is one [assembly: ...] attribute.
type Attribute struct {
	// Place is the attribute's name.
	Place text.Place
	// Conditional says that it is under an #if, so that some builds lack it.
	Conditional bool

	name string
	args []argument
}

type argument struct {
	label string
	value expression
}

type expression struct {
	file   *text.File
	tokens []token
	scope  string // the innermost class around it
}

type constant struct {
	expression
	conditional bool
}

// Parse reads source files. It never fails: what it cannot follow, it leaves out.
func Parse(files []*text.File) *Program {
	p := &Program{aliases: map[string]string{}, constants: map[member][]constant{}, bases: map[string]bool{},
		imported: map[string]bool{}, visible: map[string][]constant{}}
	for _, file := range files {
		p.scan(file, tokenize(file.Text))
	}
	for key, declarations := range p.constants {
		if p.imported[key.class] {
			p.visible[key.name] = append(p.visible[key.name], declarations...)
		}
	}
	return p
}

// Attributes returns the assembly attributes of a class, which is named without "Attribute".
func (p *Program) Attributes(class string) []Attribute {
	var found []Attribute
	for _, attribute := range p.attributes {
		name := attribute.name
		for _, alias := range []string{name, name + "Attribute"} {
			if target, ok := p.aliases[alias]; ok {
				name = target
			}
		}
		if name = lastPart(name); name == class || name == class+"Attribute" {
			found = append(found, attribute)
		}
	}
	return found
}

// Implements reports whether a class lists this type among its bases.
func (p *Program) Implements(name string) bool { return p.bases[name] }

func lastPart(name string) string { return name[strings.LastIndexByte(name, '.')+1:] }

func (p *Program) scan(file *text.File, tokens []token) {
	scopes, declared := []string{""}, ""
	for i := 0; i < len(tokens); i++ {
		at := func(offset int) token {
			if i+offset < len(tokens) {
				return tokens[i+offset]
			}
			return token{}
		}
		switch t := tokens[i]; {
		case t.is("{"):
			if declared == "" {
				declared = scopes[len(scopes)-1]
			}
			scopes, declared = append(scopes, declared), ""
		case t.is("}") && len(scopes) > 1:
			scopes = scopes[:len(scopes)-1]
		case t.is(";"):
			declared = ""
		case (t.named("class") || t.named("struct") || t.named("record")) && at(1).kind == tokenName:
			declared = at(1).value
		case declared != "" && t.kind == tokenName && t.value != declared:
			p.bases[t.value] = true
		case t.named("using") && at(1).kind == tokenName && at(2).is("="):
			p.aliases[at(1).value], _ = qualifiedName(tokens[i+3:])
		case t.named("using") && at(1).named("static"):
			name, _ := qualifiedName(tokens[i+2:])
			p.imported[lastPart(name)] = true
		case t.is("[") && at(1).named("assembly") && at(2).is(":") && len(scopes) == 1:
			parts, length := split(tokens[i+3:], "]")
			for _, part := range parts {
				p.addAttribute(file, part)
			}
			i += 2 + length
		case t.named("const"):
			parts, length := split(tokens[i+1:], ";")
			for _, part := range parts {
				p.addConstant(expression{file, part, scopes[len(scopes)-1]})
			}
			i += length
		}
	}
}

// split cuts tokens at the commas outside brackets, up to the closing mark, and says how many it read.
func split(tokens []token, closer string) (parts [][]token, length int) {
	depth, start := 0, 0
	for ; length < len(tokens) && (depth > 0 || !tokens[length].is(closer)); length++ {
		switch t := tokens[length]; {
		case t.is("("), t.is("["), t.is("{"):
			depth++
		case t.is(")"), t.is("]"), t.is("}"):
			depth--
		case t.is(",") && depth == 0:
			parts, start = append(parts, tokens[start:length]), length+1
		}
	}
	if start < length {
		parts = append(parts, tokens[start:length])
	}
	return parts, length
}

// qualifiedName reads a dotted name, dropping "global::".
func qualifiedName(tokens []token) (name string, length int) {
	var parts []string
	for length < len(tokens) && tokens[length].kind == tokenName {
		parts = append(parts, tokens[length].value)
		if length++; length+1 >= len(tokens) || !tokens[length].is(".") && !tokens[length].is("::") {
			break
		}
		if tokens[length].is("::") {
			parts = nil
		}
		length++
	}
	return strings.Join(parts, "."), length
}

func (p *Program) addAttribute(file *text.File, tokens []token) {
	name, length := qualifiedName(tokens)
	if length == 0 {
		return
	}
	attribute := Attribute{name: name, Place: expression{file: file, tokens: tokens[:length]}.place(), Conditional: tokens[0].conditional}
	if length < len(tokens) && tokens[length].is("(") {
		parts, _ := split(tokens[length+1:], ")")
		for _, part := range parts {
			arg := argument{value: expression{file: file, tokens: part}}
			if len(part) > 2 && part[0].kind == tokenName && part[1].is(":") {
				arg.label, arg.value.tokens = part[0].value, part[2:]
			}
			attribute.args = append(attribute.args, arg)
		}
	}
	p.attributes = append(p.attributes, attribute)
}

func (p *Program) addConstant(declaration expression) {
	tokens := declaration.tokens
	if equals := slices.IndexFunc(tokens, func(t token) bool { return t.is("=") }); equals > 0 {
		name := tokens[equals-1]
		declaration.tokens = tokens[equals+1:]
		key := member{declaration.scope, name.value}
		p.constants[key] = append(p.constants[key], constant{declaration, name.conditional})
	}
}

func (e expression) place() text.Place {
	return e.file.At(text.Span{Start: e.tokens[0].span.Start, End: e.tokens[len(e.tokens)-1].span.End})
}
