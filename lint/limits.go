package lint

import (
	"fmt"
	"slices"

	"github.com/driverlint/driverlint/internal/text"
)

const (
	// maxCode bounds the source that is parsed for one package. A syntax tree can be a hundred times its size.
	maxCode = 4 << 20
	// maxText bounds the sum of the text files that are read for one package.
	maxText = 64 << 20
	// maxFindings bounds what one rule reports for one package.
	maxFindings = 10_000
)

// A Skip is source code that is past a limit, so that the rules about code passed over it.
type Skip struct {
	Place text.Place
	// Reason completes the sentence "the file ...".
	Reason string
}

// A codeBudget holds the source files that were handed out for parsing, and those that were not.
type codeBudget struct {
	files map[string]*text.File
	size  int
	skips []Skip
}

var budgetOf = Memo(func(*Package) *codeBudget { return &codeBudget{files: map[string]*text.File{}} })

// Code is Text for a file that will be parsed as source code. It is also nil past the limit, which becomes a Skip.
func (p *Package) Code(name string) *text.File {
	budget := budgetOf(p)
	file, known := budget.files[name]
	if known {
		return file
	}
	if file = p.Text(name); file != nil && budget.size+len(file.Text) > maxCode {
		p.Skip(text.Whole(name), fmt.Sprintf("takes the package's source past the limit of %d MiB", maxCode>>20))
		delete(p.texts, name)
		file = nil
	} else if file != nil {
		budget.size += len(file.Text)
	}
	budget.files[name] = file
	return file
}

// Skip records that a parser gave up at one of its limits.
func (p *Package) Skip(at text.Place, reason string) {
	budget := budgetOf(p)
	if !slices.ContainsFunc(budget.skips, func(s Skip) bool { return s.Place.Name == at.Name }) {
		budget.skips = append(budget.skips, Skip{at, reason})
	}
}

// Skips returns the source that the rules so far have passed over.
func (p *Package) Skips() []Skip { return budgetOf(p).skips }

// hasRoomFor reports whether one more text file may be read. If not, that is a Problem.
func (p *Package) hasRoomFor(name string) bool {
	if p.textSize > maxText && p.Dir.Find(name).Present() {
		p.problem(name, fmt.Sprintf("cannot read the file: the package's text files are larger in all than the limit of %d MiB", maxText>>20))
	}
	return p.textSize <= maxText
}

// flooded counts a finding of the present rule, and reports whether it is one too many.
// That is a Problem, since what is dropped might have failed the run.
func (p *Pass) flooded(at text.Place) bool {
	if p.reported++; p.reported == maxFindings+1 {
		p.problem(at.Name, fmt.Sprintf("rule %s has more than the limit of %d findings in one package; mend these to see the rest", p.rule.ID, maxFindings))
	}
	return p.reported > maxFindings
}
