package report

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/muxit"
)

type validateDriver struct {
	Name string `json:"name"`
	Type string `json:"type"`
	Dir  string `json:"dir"`
}

type validateFinding struct {
	Rule    string `json:"rule"`
	Message string `json:"message"`
	File    string `json:"file"`
	Line    int    `json:"line"`
}

type validateResult struct {
	Driver   validateDriver    `json:"driver"`
	Errors   []validateFinding `json:"errors"`
	Warnings []validateFinding `json:"warnings"`
}

type validateSummary struct {
	Errors   int  `json:"errors"`
	Warnings int  `json:"warnings"`
	Strict   bool `json:"strict"`
}

// ValidateJSON writes the shape that Muxit's own validator does.
func ValidateJSON(w io.Writer, r *lint.Result, strict bool) {
	results := []validateResult{}
	byPackage := r.ByPackage()
	for _, p := range r.Packages {
		dir, _ := filepath.Abs(p.Path) // discovery has needed the working directory already
		name := strings.TrimPrefix(filepath.Base(dir), "Muxit.Driver.")
		lists := map[lint.Severity][]validateFinding{}
		for _, f := range byPackage[p.Path] {
			_, code, _ := strings.Cut(f.Rule, "/")
			lists[f.Severity] = append(lists[f.Severity], validateFinding{code, f.Message, f.File, f.Line})
		}
		results = append(results, validateResult{validateDriver{name, muxit.Language(p), dir}, orEmpty(lists[lint.Error]), orEmpty(lists[lint.Warning])})
	}
	WriteJSON(w, struct {
		Results []validateResult `json:"results"`
		Summary validateSummary  `json:"summary"`
	}{results, validateSummary{r.Count(lint.Error), r.Count(lint.Warning), strict}})
}
