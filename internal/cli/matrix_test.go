package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/hwtest"
)

func TestAMatrixKeepsToGitHubsLimits(t *testing.T) {
	job := func(paths ...string) []hwtest.Job {
		return []hwtest.Job{{Device: "a", Labels: []string{"x"}, Paths: paths}}
	}
	for want, jobs := range map[string][]hwtest.Job{
		"257 jobs, and GitHub takes 256": slices.Repeat(job("p"), 257),
		"GitHub passes on 1000000":       job(slices.Repeat([]string{strings.Repeat("p", 99)}, 5000)...),
		`"a\nb" cannot be passed`:        job("a\nb"),
		`"a " cannot be passed`:          job("a "),
	} {
		if _, err := newJobMatrix(jobs); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if m, err := newJobMatrix(slices.Repeat(job("##[error]"), 256)); err != nil || len(m.Include) != 256 || strings.Contains(m.line(), "##[") {
		t.Errorf("got %.80s, %v", m.line(), err)
	}
}
