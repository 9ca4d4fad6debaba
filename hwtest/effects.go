package hwtest

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/effect"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// isEffect reports whether a package is a Skydimo effect, which needs neither a device nor a plan.
func isEffect(p *lint.Package) bool {
	return p.Platform.Name == "skydimo" && p.Manifest.Get("type").Str() == "effect"
}

// An effectRunner runs one effect.
type effectRunner struct {
	*runner
	effect *host.Effect
	// reported has the test that showed each cause, so that one fault is one finding.
	reported map[string]string
	// broken is set once the defaults have failed.
	broken bool
}

// A tally is what a test has gathered so far.
type tally struct {
	name         string
	began        time.Time
	warnings     []*host.Finding
	details      []string
	measurements []Measurement
}

const maxEffectWarnings = 10

func runEffect(ctx context.Context, p *lint.Package, opts *Options, result *Result) {
	r := effectRunner{runner: &runner{opts: opts, pkg: p, secrets: &secrets{}}, reported: map[string]string{}}
	r.run = newRun(p, plan.DefaultVariant)
	if err := r.runAll(ctx); err != nil {
		r.finish(&tally{name: "setup", began: time.Now()}, err)
	}
	result.Runs, result.Problems = append(result.Runs, r.run), append(result.Problems, r.problems...)
}

func (r *effectRunner) runAll(ctx context.Context) error {
	if language := r.pkg.Manifest.Get("language").Str(); language != "lua" {
		return skip(fmt.Sprintf("hwtest hosts Lua effects, and the language of this one is %q", language))
	}
	if variant := r.opts.Variant; variant != "" && variant != plan.DefaultVariant {
		return skip(fmt.Sprintf("an effect has no plan, and so no variant %q", variant))
	}
	params, err := effect.ReadParams(r.pkg.Manifest, r.opts.Set)
	if err != nil {
		return host.Troublef("%w", err)
	}
	setup, err := r.newSetup()
	if err != nil {
		return err
	}
	defer os.RemoveAll(setup.Scratch)
	if r.effect, err = host.NewEffect(ctx, setup, params, r.opts.Seed); err != nil {
		return err
	}
	defer r.effect.Close()
	r.progress("running with no device%s", r.unusedFlags())
	for _, test := range params.Tests(r.effect.Captures()) {
		if t := (&tally{name: test.Name, began: time.Now()}); r.chosen(test.Name) && ctx.Err() == nil {
			r.finish(t, r.runTest(ctx, t, test))
		}
	}
	if t := (&tally{name: "preview", began: time.Now()}); r.opts.Preview != "" && ctx.Err() == nil {
		r.finish(t, r.preview(ctx, t, params.Preview()))
	}
	if file := planFile(r.pkg); file != nil && len(r.run.Tests) > 0 {
		first := &r.run.Tests[0]
		first.Warnings = append(first.Warnings, Note{"an effect takes no plan, so nothing in this file was run; remove it", r.shown(file.Name), 1})
	}
	return nil
}

// unusedFlags are no error, since they may be meant for a controller in the same run.
func (r *effectRunner) unusedFlags() string {
	var flags []string
	for i, given := range []bool{r.opts.Port != "", r.opts.Plan != "", r.opts.Record, r.opts.Faults} {
		if given {
			flags = append(flags, []string{"--port", "--plan", "--record", "--faults"}[i])
		}
	}
	if flags == nil {
		return ""
	}
	return "; an effect has no use for " + text.Join(flags, "or")
}

// runTest plays every scenario, so that one run shows each value that fails.
func (r *effectRunner) runTest(ctx context.Context, t *tally, test effect.Test) error {
	if test.Skip != "" {
		return skip(test.Skip)
	}
	var first, known error
	for _, scenario := range test.Scenarios {
		outcomes, failure, err := r.play(ctx, t, scenario)
		switch {
		case err != nil:
			return cmp.Or(first, err)
		case failure == nil && test.Name == effect.Defaults:
			r.measure(t, outcomes)
		case failure == nil:
		case r.reported[failure.Cause] != "":
			known = r.blame(t, failure)
		case first == nil:
			first = r.blame(t, failure)
		default:
			r.reported[failure.Cause] = t.name
			t.details = append(t.details, fmt.Sprintf("also at %s:%d: %s", r.shown(failure.File), failure.Line, failure.Message))
		}
	}
	r.broken = r.broken || first != nil && test.Name == effect.Defaults
	return cmp.Or(first, known)
}

// play runs a scenario on each layout, up to the first that fails.
func (r *effectRunner) play(ctx context.Context, t *tally, scenario effect.Scenario) (outcomes []*host.Outcome, failure *host.Finding, err error) {
	if r.broken {
		return nil, nil, skip(fmt.Sprintf("%q did not pass", effect.Defaults))
	}
	for _, layout := range scenario.Layouts {
		outcome, err := r.effect.Play(ctx, scenario, layout)
		if ctx.Err() != nil {
			return nil, nil, skip(errCancelled.Error())
		} else if err != nil {
			return nil, nil, err
		}
		for _, warning := range outcome.Warnings {
			if r.reported[warning.Cause] == "" && len(t.warnings) < maxEffectWarnings {
				r.reported[warning.Cause], t.warnings = t.name, append(t.warnings, warning)
			}
		}
		if outcomes = append(outcomes, outcome); outcome.Failure != nil {
			return nil, outcome.Failure, nil
		}
	}
	return outcomes, nil, nil
}

// blame returns a failure as the test's error, or a skip if another test has shown it.
func (r *effectRunner) blame(t *tally, failure *host.Finding) error {
	if earlier := r.reported[failure.Cause]; earlier != "" {
		return skip(fmt.Sprintf("it meets the fault that %q shows", earlier))
	}
	r.reported[failure.Cause] = t.name
	for _, caller := range failure.Callers {
		t.details = append(t.details, fmt.Sprintf("called from %s:%d", r.shown(caller.File), caller.Line))
	}
	if failure.Output != "" {
		t.details = append(t.details, "the effect's last output:")
		for line := range strings.SplitSeq(failure.Output, "\n") {
			t.details = append(t.details, "  | "+line)
		}
	}
	t.details = append(t.details, fmt.Sprintf("--seed %d repeats it", r.opts.Seed))
	return &failure.Failure
}

// measure takes the figures of the last layout, which is the largest.
func (r *effectRunner) measure(t *tally, outcomes []*host.Outcome) {
	drew, largest := false, outcomes[len(outcomes)-1]
	for _, outcome := range outcomes {
		drew = drew || outcome.Drew
	}
	if !drew {
		t.warnings = append(t.warnings, &host.Finding{Failure: host.Failure{Message: "on_tick set no LED on any layout with the defaults, so the effect stays black"}})
	}
	t.measurements = []Measurement{
		{Name: "tick time", Value: math.Round(largest.CPU.Seconds()*1e5/float64(max(1, largest.Ticks))) / 100, Unit: "ms"},
		{Name: "heaviest tick", Value: math.Round(float64(largest.Heaviest)/1000) * 1000, Unit: "instructions"},
	}
}

func (r *effectRunner) preview(ctx context.Context, t *tally, scenario effect.Scenario) error {
	outcomes, failure, err := r.play(ctx, t, scenario)
	if err != nil {
		return err
	} else if failure != nil {
		return r.blame(t, failure)
	}
	var films [][]effect.Frame
	for _, outcome := range outcomes {
		films = append(films, outcome.Frames)
	}
	picture, err := effect.Animate(films)
	name := filepath.Join(r.opts.Preview, effect.PreviewName(r.pkg.ID, r.run.Package))
	if info, statErr := os.Lstat(name); err == nil && statErr == nil && info.Mode().Type()&^fs.ModeDir != 0 {
		err = os.Remove(name) // a link would lead the write out of the folder
	}
	if err == nil {
		err = atomicfile.Write(name, picture)
	}
	if err != nil {
		return host.Troublef("cannot write the preview: %w", err)
	}
	t.details = []string{"wrote " + filepath.ToSlash(name)}
	r.progress("%s", text.Printable(t.details[0]))
	return nil
}

func (r *effectRunner) finish(t *tally, err error) {
	r.report(text.Printable(t.name), t.began, err, nil, nil)
	test := &r.run.Tests[len(r.run.Tests)-1]
	for _, warning := range t.warnings {
		test.Warnings = append(test.Warnings, r.note(&warning.Failure, nil))
	}
	for _, line := range t.details {
		test.Details = append(test.Details, r.secrets.line(line))
	}
	test.Measurements = t.measurements
}
