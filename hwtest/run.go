package hwtest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Run tests packages that lint.Find returned. Those on different devices run at once, and the result is in
// the order given. When ctx ends, the running drivers are shut down, their devices are freed, and the
// result so far is returned.
func Run(ctx context.Context, packages []*lint.Package, opts Options) (*Result, error) {
	if err := cmp.Or(opts.check(), opts.readBench()); err != nil {
		return nil, err
	}
	if opts.Jobs < 0 {
		return nil, fmt.Errorf("%d packages cannot run at once; give 1 or more", opts.Jobs)
	}
	opts.Progress = oneAtATime(opts.Progress)
	packages = withoutListings(packages)
	var hosted []string
	for _, p := range packages {
		if adapter, _ := host.For(p); adapter != nil {
			hosted = append(hosted, p.Path)
		}
	}
	// One driver's bytes must not reach another's machine.
	if len(hosted) > 1 && (opts.Port != "" || opts.Plan != "") {
		return nil, fmt.Errorf("a port or a plan is for one package, but there are several: %s; name one", text.List(hosted, "and"))
	}
	var tasks, onDevices, others, effects []*task
	for _, p := range packages {
		if ctx.Err() == nil {
			tasks = append(tasks, tasksOf(p, opts)...)
		}
	}
	for _, t := range tasks {
		switch {
		case t.unit != "":
			onDevices = append(onDevices, t)
		case isEffect(t.pkg):
			effects = append(effects, t)
		default:
			others = append(others, t)
		}
	}
	// The others come afterwards, and singly unless asked: they are bound by the processor, and would
	// disturb each other's timeouts and measurements, and those of a driver that has a real device.
	runTasks(ctx, onDevices, cmp.Or(opts.Jobs, len(onDevices)))
	runTasks(ctx, others, cmp.Or(opts.Jobs, 1))
	runTasks(ctx, effects, cmp.Or(opts.Jobs, runtime.GOMAXPROCS(0))) // their verdicts count instructions, not time
	result := &Result{}
	for _, t := range tasks {
		result.Runs, result.Problems = append(result.Runs, t.result.Runs...), append(result.Problems, t.result.Problems...)
	}
	if ctx.Err() != nil {
		result.Problems = append(result.Problems, lint.Problem{File: ".", Message: "the run was cancelled"})
	}
	return result, nil
}

func withoutListings(packages []*lint.Package) []*lint.Package {
	return slices.DeleteFunc(slices.Clone(packages), func(p *lint.Package) bool { return p.Listing })
}

func oneAtATime(tell func(string)) func(string) {
	var mu sync.Mutex
	return func(line string) {
		mu.Lock()
		defer mu.Unlock()
		if tell != nil {
			tell(line)
		}
	}
}

// A task is one package on at most one real device.
type task struct {
	pkg  *lint.Package
	opts Options
	// unit is the physical device that it will lock, or "".
	unit string
	// refusal is why the package is not to run.
	refusal error
	result  Result
}

// tasksOf works out which devices a package will use. A fault that the run itself reports is left to the run.
func tasksOf(p *lint.Package, opts Options) []*task {
	single := &task{pkg: p, opts: opts}
	if opts.bench == nil && !opts.real() {
		return []*task{single}
	}
	r := &runner{opts: &single.opts, pkg: p, secrets: &secrets{}}
	var plans []*plan.Plan
	err := r.findHost()
	if err == nil {
		plans, err = r.readPlans()
	}
	if err != nil {
		if opts.Device != "" && errors.As(err, new(skip)) {
			single.refusal = err // an effect would run, and it needs no device
		}
		return []*task{single}
	}
	wants := wanted(r.host.Matches, plans[0].Device)
	if single.refusal = cmp.Or(r.checkChosenDevice(wants), r.checkSettings(plans)); single.refusal != nil || !opts.real() {
		return []*task{single}
	}
	var tasks []*task
	for _, name := range r.deviceNames(wants) {
		t := &task{pkg: p, opts: opts}
		t.opts.Device = name
		r.opts, r.setup = &t.opts, &host.Setup{Package: p, Plan: plans[0]}
		if candidates, err := r.candidates(); err == nil && len(candidates) > 0 {
			t.unit = candidates[0].info.Unit
		}
		tasks = append(tasks, t)
	}
	return tasks
}

func (t *task) run(ctx context.Context) {
	if t.refusal == nil {
		runPackage(ctx, t.pkg, &t.opts, &t.result)
		return
	}
	r := runner{opts: &t.opts, pkg: t.pkg, secrets: &secrets{}}
	r.run = newRun(t.pkg, plan.DefaultVariant)
	r.report("setup", time.Now(), t.refusal, nil, nil)
	t.result = Result{Runs: []PackageRun{r.run}, Problems: r.problems}
}

// runTasks starts each task, in order, once there is room and both its device and its package are free. So a
// task never waits for our own lock, which has a time limit, and a package, whose caches and folder are
// not made for sharing, never runs twice at once.
func runTasks(ctx context.Context, tasks []*task, limit int) {
	var running []*task
	done := make(chan *task)
	for waiting := slices.Clone(tasks); ; {
		next := slices.IndexFunc(waiting, func(t *task) bool { return !slices.ContainsFunc(running, t.excludes) })
		switch {
		case next >= 0 && len(running) < limit && ctx.Err() == nil:
			t := waiting[next]
			waiting, running = slices.Delete(waiting, next, next+1), append(running, t)
			go func() {
				t.run(ctx)
				done <- t
			}()
		case len(running) == 0:
			return
		default:
			ended := slices.Index(running, <-done)
			running = slices.Delete(running, ended, ended+1)
		}
	}
}

func (t *task) excludes(other *task) bool {
	return t.pkg == other.pkg || t.unit != "" && t.unit == other.unit
}
