package plan

import (
	"regexp/syntax"

	"github.com/driverlint/driverlint/internal/jsontree"
)

// A short plan can stand for a great deal: 00*1000000, a{1000}, and each variant repeats the rest.
const (
	maxVariants = 100
	maxMemory   = 64 << 20
)

// afford charges the memory that a value will take, and reports whether there is room for it.
func (p *parser) afford(n *jsontree.Node, size int) bool {
	if p.memory <= maxMemory {
		if p.memory += min(size, maxMemory) + 1; p.memory > maxMemory {
			p.fault(Invalid, n.Place(), "shorten the repeats, or have fewer variants",
				"with its repeats and variants filled in, the plan is larger than the limit of %d MiB", maxMemory>>20)
		}
	}
	return p.memory <= maxMemory
}

// regexSize estimates the bytes that an expression takes once it is compiled. It is 0 for an invalid one.
func regexSize(source string) int {
	const perInstruction = 100
	var size func(*syntax.Regexp) int
	size = func(re *syntax.Regexp) int {
		total := perInstruction
		if re.Op == syntax.OpLiteral {
			total *= len(re.Rune)
		}
		for _, sub := range re.Sub {
			total = min(total+size(sub), maxMemory)
		}
		return int(min(int64(total)*int64(max(re.Min, re.Max, 1)), maxMemory))
	}
	re, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return 0
	}
	return size(re) + 8*len(source)
}
