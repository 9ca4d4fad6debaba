package report

import (
	"crypto/sha256"
	"fmt"
	"io"

	"github.com/driverlint/driverlint/internal/baseline"
	"github.com/driverlint/driverlint/lint"
)

// GitLab is the Code Quality report. A fingerprint survives moved lines, and no two are alike.
func GitLab(w io.Writer, r *Run) {
	severities := map[lint.Severity]string{lint.Error: "major", lint.Warning: "minor", lint.Notice: "info"}
	issues, seen, symbols := []object{}, map[string]int{}, &baseline.Symbols{}
	for _, f := range r.Listed() {
		identity := fmt.Sprintf("%q", []string{f.Rule, r.FromRoot(f.File), f.Member, symbols.Of(f)})
		seen[identity]++
		issues = append(issues, object{
			"description": sentence(f), "check_name": f.Rule, "severity": severities[f.Severity],
			"fingerprint": fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, identity, seen[identity]))),
			"location":    object{"path": r.FromRoot(f.File), "lines": object{"begin": lineOf(f.Location)}},
		})
	}
	WriteJSON(w, issues)
}
