package lint

import (
	"cmp"
	"fmt"
)

func crashMessage(what string, cause any) string {
	return fmt.Sprintf("%s crashed, which is a bug in driverlint: %v", what, cause)
}

// survive, when deferred, turns a panic in the search of one path into a Problem.
func (f *finder) survive(name string) {
	if cause := recover(); cause != nil {
		f.problem(f.display(name), crashMessage("the search for packages", cause))
	}
}

// survive, when deferred, turns a panic into a Problem that names the rule and the file that it last read.
func (p *Pass) survive() {
	cause := recover()
	if cause == nil {
		return
	}
	what := "the check against the schema"
	if p.rule != nil {
		what = "rule " + p.rule.ID
	}
	p.problem(cmp.Or(p.lastRead, p.Home().Name), crashMessage(what, cause))
}
