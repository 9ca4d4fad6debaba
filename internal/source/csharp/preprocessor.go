package csharp

import "strings"

// A truth is ordered so that "and" is min and "or" is max.
type truth int

const (
	no truth = iota - 1
	maybe
	yes
)

// A preprocessor follows #if. A symbol that the file does not define may be set by the build.
type preprocessor struct {
	symbols  map[string]truth
	branches []branch
}

type branch struct {
	active truth // with the enclosing branches taken into account
	outer  truth
	taken  truth // whether an earlier arm was chosen
}

func (p *preprocessor) state() truth {
	if len(p.branches) == 0 {
		return yes
	}
	return p.branches[len(p.branches)-1].active
}

func (p *preprocessor) directive(line string) {
	line, _, _ = strings.Cut(line, "//")
	line = strings.TrimSpace(line)
	argument := strings.TrimLeft(line, "abcdefghijklmnopqrstuvwxyz")
	name := line[:len(line)-len(argument)]
	argument = strings.TrimSpace(argument)
	if name == "if" {
		p.branches = append(p.branches, branch{outer: p.state(), taken: no})
	}
	last := len(p.branches) - 1
	switch {
	case (name == "define" || name == "undef") && p.state() != no:
		if p.symbols == nil {
			p.symbols = map[string]truth{}
		}
		if p.symbols[argument] = p.state(); name == "undef" {
			p.symbols[argument] = -p.state()
		}
	case last < 0:
	case name == "endif":
		p.branches = p.branches[:last]
	case name == "if", name == "elif", name == "else":
		condition, b := yes, &p.branches[last]
		if name != "else" {
			condition = p.evaluate(argument)
		}
		b.active, b.taken = min(b.outer, condition, -b.taken), max(b.taken, condition)
	}
}

// evaluate decides conditions without inner brackets or comparisons; the rest are maybe.
func (p *preprocessor) evaluate(condition string) truth {
	if inner, ok := strings.CutPrefix(condition, "("); ok && strings.Index(inner, ")") == len(inner)-1 {
		condition = strings.TrimSuffix(inner, ")")
	}
	if strings.ContainsAny(condition, "()=") {
		return maybe
	}
	some := no
	for alternative := range strings.SplitSeq(condition, "||") {
		all := yes
		for term := range strings.SplitSeq(alternative, "&&") {
			name := strings.Trim(term, "! \t")
			value := map[string]truth{"true": yes, "false": no}[name] + p.symbols[name]
			if strings.Count(term, "!")%2 == 1 {
				value = -value
			}
			all = min(all, value)
		}
		some = max(some, all)
	}
	return some
}
