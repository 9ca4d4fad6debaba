package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/lint"
)

// GitHub's limits on a matrix's jobs, and on a job's outputs, which it measures as UTF-16.
const (
	maxMatrixJobs  = 256
	maxOutputBytes = 1_000_000
)

// A jobMatrix is the value of a workflow's strategy.matrix. It has no version, which GitHub would take for a dimension.
type jobMatrix struct {
	Include []matrixJob `json:"include"`
}

type matrixJob struct {
	Device string   `json:"device"`
	Labels []string `json:"labels"`
	// Paths has one to a line, as the Action's input takes them.
	Paths string `json:"paths"`
}

// line is one line, to fit GITHUB_OUTPUT. "##[" would start a command in the log.
func (m jobMatrix) line() string {
	m.Include = append([]matrixJob{}, m.Include...)
	encoded, _ := json.Marshal(m) // strings always encode
	return strings.ReplaceAll(string(encoded), "##[", `##\u005b`)
}

func newJobMatrix(jobs []hwtest.Job) (jobMatrix, error) {
	var m jobMatrix
	for _, job := range jobs {
		for _, name := range job.Paths {
			if strings.Contains(name, "\n") || name != strings.TrimSpace(name) {
				return jobMatrix{}, fmt.Errorf("%q cannot be passed to a job, which takes a path as a line; rename it", name)
			}
		}
		m.Include = append(m.Include, matrixJob{job.Device, job.Labels, strings.Join(job.Paths, "\n")})
	}
	const remedy = "share the packages out among several workflows"
	if len(jobs) > maxMatrixJobs {
		return jobMatrix{}, fmt.Errorf("the matrix would have %d jobs, and GitHub takes %d; %s", len(jobs), maxMatrixJobs, remedy)
	}
	if size := 2 * len(utf16.Encode([]rune(m.line()))); size > maxOutputBytes {
		return jobMatrix{}, fmt.Errorf("the matrix would be %d bytes, and GitHub passes on %d; %s", size, maxOutputBytes, remedy)
	}
	return m, nil
}

// printMatrix prints nothing after trouble: a part of the matrix would pass for the whole.
func (a *app) printMatrix(b *benchJob, found *lint.Discovery) error {
	if b.format != "" || b.reports != nil {
		return errors.New("--matrix runs no test, so it does not go with --format or --report")
	}
	shared, err := hwtest.NewMatrix(found.Packages, b.opts)
	if err != nil {
		return err
	}
	var problems []error
	for _, problem := range append(found.Problems, shared.Problems...) {
		problems = append(problems, problem)
	}
	if len(problems) > 0 {
		return errors.Join(problems...)
	}
	if len(shared.Jobs) == 0 && !b.opts.AllowMissing && b.change == nil {
		return errors.New("the matrix is empty, since no package uses a device; pass --allow-missing if that is acceptable")
	}
	if a.action.matrix, err = newJobMatrix(shared.Jobs); err != nil {
		return err
	}
	a.action.tested = len(found.Packages)
	a.printf("%s\n", a.action.matrix.line())
	return nil
}
