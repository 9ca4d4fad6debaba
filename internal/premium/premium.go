// Package premium is the checklist that says whether a paid driver can be released.
package premium

import (
	"fmt"
	"slices"

	"github.com/driverlint/driverlint/lint"
)

// A Status is the outcome of one check.
type Status string

// Skipped means that the check needs a build or a signature.
const (
	Pass    Status = "pass"
	Fail    Status = "fail"
	Skipped Status = "skipped"
)

// A Check is one line of the checklist.
type Check struct {
	Name    string `json:"name"`
	Status  Status `json:"status"`
	Rule    string `json:"rule"`
	Message string `json:"message"`
	// Next is the step that closes an open check.
	Next string `json:"next,omitempty"`
	// Findings are what failed it.
	Findings []lint.Finding `json:"-"`
}

// Failed returns the check that these findings fail.
func Failed(name string, findings []lint.Finding) Check {
	first := findings[0]
	check := Check{Name: name, Status: Fail, Rule: first.Rule, Message: first.Message, Next: first.Hint, Findings: findings}
	if len(findings) > 1 {
		check.Message += fmt.Sprintf(" (and %d more)", len(findings)-1)
	}
	return check
}

// A Driver is one driver's checklist.
type Driver struct {
	ID   string `json:"id"`
	Path string `json:"path"`
	// Ready says that no check failed, and Complete that none was skipped either.
	Ready    bool    `json:"ready"`
	Complete bool    `json:"complete"`
	Checks   []Check `json:"checks"`
}

// NewDriver sums up the checks.
func NewDriver(id, path string, checks []Check) Driver {
	has := func(status Status) bool {
		return slices.ContainsFunc(checks, func(c Check) bool { return c.Status == status })
	}
	return Driver{ID: id, Path: path, Ready: !has(Fail), Complete: !has(Fail) && !has(Skipped), Checks: checks}
}

// AllReady reports whether every driver is ready.
func AllReady(drivers []Driver) bool {
	return !slices.ContainsFunc(drivers, func(d Driver) bool { return !d.Ready })
}
