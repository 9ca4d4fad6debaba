package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"
	"time"
)

// A command is a process to time.
type command struct {
	dir  string
	args []string
	env  []string
	// want is in what it prints when it has done its job. If that is empty, its output goes to the null device.
	want string
}

func (c command) run(t testing.TB) (output string, took time.Duration, state *os.ProcessState) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(c.args[0], c.args[1:]...)
	cmd.Dir, cmd.Env, cmd.Stderr = c.dir, append(plainEnvironment(), c.env...), &stderr
	if c.want != "" {
		cmd.Stdout = &stdout
	}
	start := time.Now()
	err := cmd.Run()
	took = time.Since(start)
	if err != nil || !strings.Contains(stdout.String(), c.want) {
		t.Fatalf("%s did not do its job (%v); want %q in:\n%.2000s\n%.2000s", c.args[0], err, c.want, &stdout, &stderr)
	}
	return stdout.String(), took, cmd.ProcessState
}

// plainEnvironment leaves out what would make git or driverlint do another job.
func plainEnvironment() []string {
	env := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "GIT") || strings.HasPrefix(variable, "PRE_COMMIT")
	})
	return append(env, "GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1")
}

// compare runs two commands in turn, so that other load falls on both, and returns their median times.
func compare(b *testing.B, first, second command) (time.Duration, time.Duration) {
	const leastRounds = 11
	var firsts, seconds []time.Duration
	round := func() {
		_, one, _ := first.run(b)
		_, other, _ := second.run(b)
		firsts, seconds = append(firsts, one), append(seconds, other)
	}
	round() // fills the file cache
	firsts, seconds = nil, nil
	for b.Loop() {
		round()
	}
	for len(firsts) < leastRounds {
		round()
	}
	slices.Sort(firsts)
	slices.Sort(seconds)
	return firsts[len(firsts)/2], seconds[len(seconds)/2]
}

// A target is a bound on a figure.
type target struct {
	side  string
	bound float64
}

func atMost(bound float64) target  { return target{"at most", bound} }
func atLeast(bound float64) target { return target{"at least", bound} }

var table []string

// record reports a figure. A miss does not fail the benchmark, since a busy machine can cause one.
func record(b *testing.B, what string, figure float64, unit string, goal target, detail string) {
	verdict := "met"
	if goal.side == "at most" && figure > goal.bound || goal.side == "at least" && figure < goal.bound {
		verdict = "MISSED"
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(figure, unit)
	table = append(table, fmt.Sprintf("%s\t%.1f %s\t%s %v\t%s\t%s", what, figure, unit, goal.side, goal.bound, verdict, detail))
}

func recordRatio(b *testing.B, what string, goal target, over, under command) {
	above, below := compare(b, over, under)
	record(b, what, float64(above)/float64(below), "times", goal, fmt.Sprintf("%.1f ms / %.1f ms", above.Seconds()*1000, below.Seconds()*1000))
}

// need returns an outside program's path, or skips the benchmark and says so in the table.
func need(b *testing.B, program, remedy string) string {
	path, err := exec.LookPath(program)
	if err != nil {
		table = append(table, fmt.Sprintf("%s\t\t\tskipped\t%s is not on PATH; %s", b.Name(), program, remedy))
		b.SkipNow()
	}
	return path
}

// scratch holds what several benchmarks share, for one run.
var scratch string

// shared returns a path in scratch, which fill makes the first time.
func shared(name string, fill func(path string)) string {
	path := filepath.Join(scratch, name)
	if _, err := os.Stat(path); err != nil {
		fill(path)
	}
	return path
}

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "driverlint-bench"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
	if len(table) > 0 {
		out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		_, _ = fmt.Fprintf(out, "\nWhat\tFigure\tTarget\t\tFrom\n%s\n\n", strings.Join(table, "\n"))
		_ = out.Flush()
	}
}
