package hwtest

import (
	"embed"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
)

//go:embed testdata/*.txtar
var examples embed.FS

// Plans holds the rules for hwtest.yaml, so that plain lint finds a typo before it takes a runner.
var Plans = &lint.Platform{
	Name:     "hwtest",
	Title:    "hwtest plans",
	Examples: examples,
	Schema:   &plan.Schema,
	Rules: []*lint.Rule{
		planRule(plan.Invalid, "hwtest.yaml has a fault",
			"`driverlint hwtest` refuses a plan that is not valid YAML, has an unknown key, or has a value that it cannot use. An unknown key is an error, since a misspelt check would silently pass."),
		planRule(plan.Unsupported, "hwtest.yaml asks for something that this package cannot do",
			"Each platform has its own steps, and traffic can be checked or simulated only where it goes through the runner."),
		actionUnknown, propertyUnknown, configUnknown,
	},
}

// A planReading has a plan's variants, or else what is wrong with it.
type planReading struct {
	variants []*plan.Plan
	issues   []shape.Issue
}

var parsedPlan = lint.Memo(func(p *lint.Package) (r planReading) {
	if file := planFile(p); file != nil && p.Archive == nil {
		r.variants, r.issues = plan.Parse(file, p.Platform.Name, nil)
	}
	return r
})

func planRule(id, summary, why string) *lint.Rule {
	return &lint.Rule{ID: id, Severity: lint.Error, Summary: summary, Why: why, Always: true, Check: func(pass *lint.Pass) {
		for _, issue := range parsedPlan(pass.Package).issues {
			if issue.Rule == id {
				pass.Reportf(issue.Place, "%s", issue.Message).Hintf("%s", issue.Hint).About(issue.Symbol)
			}
		}
	}}
}
