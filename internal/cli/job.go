package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/driverlint/driverlint/internal/baseline"
	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// A job says which packages to check and how. Every command that checks packages has one.
type job struct {
	paths      []string
	release    bool
	buildDir   string
	since      string
	configFile string
	// baselineFile is the flag's, and then the config's. noBaseline shows the known findings too.
	baselineFile string
	noBaseline   bool
	// keep narrows the packages, and wanted names those that it keeps.
	keep   func(*lint.Package) bool
	wanted string
	// files replaces the real file system, and workDir is the working directory in it.
	files   fs.FS
	workDir string
	// change, if there is one, narrows the packages to those that it touches.
	change *change

	config   *config.Config
	baseline *baseline.Baseline
}

// hasCode keeps listings from the commands that are about a driver itself.
func hasCode(p *lint.Package) bool { return !p.Listing }

func (j *job) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&j.buildDir, "build-dir", "", "the `folder` that holds one package's build products")
	flags.StringVar(&j.configFile, "config", "", "the config `file`, instead of the nearest "+config.Name)
	flags.StringVar(&j.since, "since", "", "only the packages touched since the merge base with this `ref`")
}

func (j *job) addReleaseFlag(flags *pflag.FlagSet) {
	flags.BoolVar(&j.release, "release", false, "treat folders as what ships: build products must exist")
}

// prepare reads what the job depends on, so that a fault there shows before any work is done.
func (a *app) prepare(j *job, paths []string) (err error) {
	if j.paths, j.config = vfs.Wildcards(paths), (&config.Config{}); len(paths) == 0 {
		j.paths = []string{"."}
	}
	if name := cmp.Or(j.configFile, config.Find(j.read)); name != "" {
		if j.config, err = config.Load(name, j.read, rules.Platforms()); err != nil {
			return err
		}
	}
	if j.baselineFile = cmp.Or(j.baselineFile, j.config.Baseline); j.baselineFile != "" && !j.noBaseline {
		if j.baseline, err = baseline.Load(j.baselineFile, j.read); err != nil {
			return err
		}
	}
	if j.change = cmp.Or(j.change, a.action.change); j.since != "" {
		j.change, err = changeSince(j.since)
	}
	return err
}

// read returns a config or baseline. A hook takes those of the repository as they will be committed.
func (j *job) read(name string, limit int64) ([]byte, error) {
	if inRepo := path.Join(j.workDir, vfs.FromWorkDir(name)); j.files != nil && filepath.IsLocal(inRepo) {
		return vfs.Root(j.files, ".").Read(inRepo, limit)
	}
	return vfs.ReadNamed(name, limit)
}

// find returns the packages to check and the options to check them with. It is an error
// if there are none, unless that is because nothing was touched or the config excludes them.
func (a *app) find(j *job, overlay map[string][]byte) (*lint.Discovery, lint.Options, error) {
	opts := lint.Options{
		Platforms: rules.Platforms(), Release: j.release, BuildDir: j.buildDir, Extend: j.config.Extend,
		FS: j.files, WorkDir: j.workDir, Overlay: overlay,
	}
	everything := j.change == nil || j.change.touchesSettings(j)
	var found *lint.Discovery
	if !everything && j.files != nil {
		opts.Toward = j.change.files // a hook should not read the whole repository
		if found = lint.Find(j.paths, opts); j.change.needsOthers(found.Packages) {
			found, opts.Toward = nil, nil
		}
	}
	if found == nil {
		found = lint.Find(j.paths, opts)
	}
	found.Problems = slices.DeleteFunc(found.Problems, func(p lint.Problem) bool { return j.config.Excludes(p.File) && !slices.Contains(j.paths, p.File) })
	if j.keep != nil {
		found.Packages = slices.DeleteFunc(found.Packages, func(p *lint.Package) bool { return !j.keep(p) })
	}
	if len(found.Packages) == 0 && (j.change == nil || len(found.Problems) > 0) {
		return nil, opts, nothingFound(j, found)
	}
	var touched map[*lint.Package]bool
	if j.change != nil {
		touched = j.change.touched(found.Packages)
	}
	if all := len(found.Packages); j.change == nil && overlay == nil {
		for _, name := range found.Empty {
			a.notef("no package found in %q", name)
		}
		defer func() {
			if len(found.Packages) == 0 {
				a.notef("%s excludes all of the %s found", j.config.Path, text.Count(all, "package"))
			}
		}()
	}
	opts.Peers = slices.DeleteFunc(found.Packages, func(p *lint.Package) bool { return j.config.Excludes(p.Path) })
	found.Packages = slices.DeleteFunc(slices.Clone(opts.Peers), func(p *lint.Package) bool { return !everything && !touched[p] })
	return found, opts, nil
}

func nothingFound(j *job, found *lint.Discovery) error {
	var problems []error
	for _, problem := range found.Problems {
		problems = append(problems, problem)
	}
	if len(problems) > 0 {
		return errors.Join(problems...)
	}
	wanted := cmp.Or(j.wanted, "a Muxit or Skydimo manifest.json, a Haptique *.driver.json, or an archive of one")
	if j.keep == nil {
		wanted += ", or a registry's listing"
	}
	ignored := ""
	if found.Ignored > 0 {
		ignored = "; what git ignores was skipped, but is checked if you name it"
	}
	return fmt.Errorf("no package found in %s: looked for %s%s", text.List(j.paths, "or"), wanted, ignored)
}

// check finds and lints the job's packages, with the content of some files replaced.
func (a *app) check(j *job, overlay map[string][]byte) (*report.Run, error) {
	found, opts, err := a.find(j, overlay)
	if err != nil {
		return nil, err
	}
	result := lint.Run(found.Packages, opts)
	result.Problems = slices.Concat(found.Problems, slices.DeleteFunc(result.Problems, func(p lint.Problem) bool { return j.config.Excludes(p.File) }))
	// Readiness is a fact about the driver, which neither the config nor a baseline changes.
	run := a.newRun(result)
	run.Drivers = checklists(result)
	j.config.Apply(result, j.coversConfig())
	if j.baseline != nil {
		run.Known = j.baseline.Hide(result)
	}
	if j.change != nil {
		run.Changed = j.change.set()
	}
	return run, nil
}

// coversConfig reports whether the job checks everything in the config's folder.
func (j *job) coversConfig() bool {
	return j.change == nil && j.keep == nil && j.config.Path != "" && slices.ContainsFunc(j.paths, func(name string) bool {
		inside := vfs.Rebaser(name)(path.Dir(j.config.Path))
		return inside != ".." && !strings.HasPrefix(inside, "../")
	})
}
