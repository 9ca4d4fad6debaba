package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/internal/yamltree"
	"github.com/driverlint/driverlint/lint"
)

// A runner runs one package with one variant of its plan.
type runner struct {
	opts    *Options
	pkg     *lint.Package
	host    *host.Host
	setup   *host.Setup
	planned bool // the package has a plan
	secrets *secrets
	run     PackageRun
	target  *target
	reach   *reach
	// loosened is set if the plan asks for exact matches that cannot be had.
	loosened bool
	// stuck is set once the driver cannot be started, so that the later tests are not tried.
	stuck string
	// tape is the recording to play, or the one to replace. written is the text of one that was just made.
	tape      *recording.Recording
	written   []byte
	recorders []*recording.Recorder
	problems  []lint.Problem
}

// A skip is the reason for not running a package.
type skip string

func (s skip) Error() string { return string(s) }

func runPackage(ctx context.Context, p *lint.Package, opts *Options, result *Result) {
	if isEffect(p) {
		runEffect(ctx, p, opts, result)
		return
	}
	(&runner{opts: opts, pkg: p, secrets: &secrets{}}).runVariants(ctx, result)
}

func newRun(p *lint.Package, variant string) PackageRun {
	return PackageRun{Package: path.Join(p.Path, p.Member), Platform: p.Platform.Name, Variant: variant, Mode: NoDevice, Tests: []Test{}}
}

func (r *runner) runVariants(ctx context.Context, result *Result) {
	p, base := r.pkg, r
	var plans []*plan.Plan
	err := r.findHost()
	if err == nil {
		plans, err = r.readPlans()
	}
	if err != nil {
		plans = []*plan.Plan{plan.Empty()}
	}
	for _, variant := range plans {
		if ctx.Err() != nil {
			return
		}
		r := *base
		r.reach = &reach{}
		r.run = newRun(p, variant.Variant)
		failure := err
		if failure == nil {
			failure = r.runVariant(ctx, variant)
		}
		if failure != nil {
			r.report("setup", time.Now(), failure, nil, nil)
		} else if r.written != nil && r.opts.Record {
			r.tryRecording(ctx)
		}
		result.Runs, result.Problems = append(result.Runs, r.run), append(result.Problems, r.problems...)
	}
}

func (r *runner) findHost() error {
	if r.pkg.Manifest == nil {
		return host.Troublef("the manifest cannot be read; run \"driverlint lint\" for the cause")
	}
	var reason string
	if r.host, reason = host.For(r.pkg); r.host == nil {
		return skip(reason)
	}
	return nil
}

func planFile(p *lint.Package) *text.File {
	for _, name := range plan.Names {
		if file := p.Text(name); file != nil {
			return file
		}
	}
	return nil
}

// readPlans returns the variants that are to run.
func (r *runner) readPlans() ([]*plan.Plan, error) {
	file := planFile(r.pkg)
	if name := r.opts.Plan; name != "" {
		raw, err := vfs.ReadNamed(name, yamltree.MaxSize)
		if err != nil {
			return nil, host.Troublef("cannot read the plan %s: %w", name, err)
		}
		file = text.Decode(vfs.Real(name), raw)
	}
	plans := []*plan.Plan{plan.Empty()}
	if r.planned = file != nil; r.planned {
		if r.opts.Replay {
			r.secrets.defaults = plan.Defaults(file)
		}
		var issues []shape.Issue
		if plans, issues = plan.Parse(file, r.pkg.Platform.Name, r.secrets.lookUpEnv); len(issues) > 0 {
			first := issues[0]
			line, _ := file.Position(first.Place.Span.Start)
			return nil, host.Troublef("%s:%d: %s; %s", r.shown(file.Name), line, first.Message, first.Hint)
		}
	} else if r.pkg.Platform.Name != "skydimo" && r.opts.Port == "" && (!r.opts.Replay || len(r.opts.Set) == 0) {
		return nil, skip("it has no hwtest.yaml and no --port was given; its default settings might name real equipment")
	}
	switch wanted := r.opts.Variant; {
	case wanted != "":
		if plans = slices.DeleteFunc(plans, func(p *plan.Plan) bool { return p.Variant != wanted }); len(plans) == 0 {
			return nil, skip(fmt.Sprintf("its plan has no variant %q", wanted))
		}
	case !r.opts.Simulate:
		plans = plans[:1]
	}
	return plans, nil
}

// shown names a file of the package, or a plan from elsewhere, as findings do.
func (r *runner) shown(name string) string {
	if filepath.IsAbs(name) {
		return vfs.FromWorkDir(name)
	}
	return r.pkg.Locate(text.Whole(name)).File
}

func (r *runner) progress(format string, args ...any) {
	r.opts.Progress(r.secrets.mask(r.run.Package + ": " + fmt.Sprintf(format, args...)))
}

// newSetup makes a scratch folder, which the caller removes, and unpacks an archive into it.
func (r *runner) newSetup() (*host.Setup, error) {
	scratch, err := os.MkdirTemp("", "driverlint-")
	if err != nil {
		return nil, host.Troublef("cannot make a temporary folder: %w", err)
	}
	setup := &host.Setup{Package: r.pkg, Dir: filepath.FromSlash(r.pkg.Dir.Path), Scratch: scratch, Runtimes: r.opts.Runtimes}
	if r.pkg.Archive != nil {
		setup.Dir = filepath.Join(scratch, "package")
		if err := unpack(r.pkg, setup.Dir); err != nil {
			_ = os.RemoveAll(scratch) // the first error is the one to report
			return nil, host.Troublef("cannot unpack the archive: %w", err)
		}
	}
	return setup, nil
}

func (r *runner) runVariant(ctx context.Context, variant *plan.Plan) (err error) {
	if r.setup, err = r.newSetup(); err != nil {
		return err
	}
	defer os.RemoveAll(r.setup.Scratch)
	r.setup.Plan, r.setup.Progress = variant, r.progress
	if r.pkg.BuildDir != nil {
		r.setup.BuildDir = filepath.FromSlash(r.pkg.BuildDir.Path)
	}
	candidates, err := r.candidates()
	if err != nil {
		return err
	}
	if r.opts.Record && len(candidates) > 0 {
		if err := r.prepareRecording(); err != nil {
			return err
		}
	}
	if err := r.host.Prepare(ctx, r.setup); err != nil {
		return err
	}
	if len(candidates) > 0 && r.opts.real() {
		unlock, err := r.lock(ctx, candidates[0].info)
		if err != nil {
			return err
		}
		defer unlock()
	}
	r.choose(ctx, candidates)
	if r.target != nil && r.target.info.Protocol != plan.HID {
		r.loosened = variant.Loosen(r.host.OpensDevice)
	}
	r.runChecks(ctx)
	for _, test := range variant.Tests {
		r.runTest(ctx, test)
	}
	if refusal := r.reach.refusal.Load(); refusal != nil && !r.reach.opened.Load() && r.target.info.Protocol == plan.TCP {
		r.run.Mode, r.run.Device, r.run.Tests, r.problems = NoDevice, "", nil, nil
		return r.missing((*refusal).Error())
	}
	if r.opts.Faults {
		r.runFaults(ctx)
	}
	if r.opts.Record && r.target != nil {
		return r.saveRecording(ctx.Err() != nil)
	}
	return nil
}

// unpack writes an archive's package to disk, without a vendored SDK, whose place ours takes.
func unpack(p *lint.Package, dir string) (err error) {
	defer p.Archive.Release()
	p.Dir.Walk(func(name string, entry fs.DirEntry) bool {
		target := filepath.Join(dir, name)
		if err != nil || entry.IsDir() {
			return err == nil && name != "muxit_driver"
		}
		var from fs.File
		if from, err = p.Dir.Open(name); err != nil {
			return false
		}
		defer from.Close()
		err = os.MkdirAll(filepath.Dir(target), 0o755)
		to, createErr := os.Create(target)
		if err = cmp.Or(err, createErr); err == nil {
			_, err = io.Copy(to, from)
			err = errors.Join(err, to.Close())
		}
		return false
	})
	return err
}
