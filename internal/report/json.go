package report

import (
	"io"

	"github.com/driverlint/driverlint/lint"
)

type jsonPackage struct {
	Path     string `json:"path"`
	Member   string `json:"member,omitempty"`
	Platform string `json:"platform"`
	ID       string `json:"id"`
}

type jsonSummary struct {
	Packages int `json:"packages"`
	Errors   int `json:"errors"`
	Warnings int `json:"warnings"`
	Notices  int `json:"notices"`
}

// JSON is driverlint's own format.
func JSON(w io.Writer, r *Run) {
	packages := []jsonPackage{}
	for _, p := range r.Packages {
		packages = append(packages, jsonPackage{p.Path, p.Member, p.Platform.Name, p.ID})
	}
	WriteJSON(w, struct {
		Version  int            `json:"version"`
		Packages []jsonPackage  `json:"packages"`
		Findings []lint.Finding `json:"findings"`
		Problems []lint.Problem `json:"problems,omitempty"`
		Summary  jsonSummary    `json:"summary"`
	}{1, packages, r.Listed(), r.Problems, jsonSummary{len(packages), r.Count(lint.Error), r.Count(lint.Warning), r.Count(lint.Notice)}})
}
