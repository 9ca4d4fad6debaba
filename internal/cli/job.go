package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// A job says which packages to check and how. Every command that checks packages has one.
type job struct {
	paths    []string
	release  bool
	buildDir string
	// keep narrows the packages, and wanted names those that it keeps.
	keep   func(*lint.Package) bool
	wanted string
}

func (j *job) addFlags(flags *pflag.FlagSet) {
	flags.BoolVar(&j.release, "release", false, "treat folders as what ships: build products must exist")
	flags.StringVar(&j.buildDir, "build-dir", "", "the `folder` that holds one package's build products")
}

func (j *job) options() lint.Options {
	return lint.Options{Platforms: rules.Platforms(), Release: j.release, BuildDir: j.buildDir}
}

// find returns an error if there is nothing at all to check.
func (a *app) find(j *job, opts lint.Options) (*lint.Discovery, error) {
	paths := j.paths
	if len(paths) == 0 {
		paths = []string{"."}
	}
	found := lint.Find(paths, opts)
	if j.keep != nil {
		found.Packages = slices.DeleteFunc(found.Packages, func(p *lint.Package) bool { return !j.keep(p) })
	}
	if len(found.Packages) == 0 {
		return nil, nothingFound(j, paths, found)
	}
	for _, path := range found.Empty {
		a.notef("no package found in %q", path)
	}
	return found, nil
}

func nothingFound(j *job, paths []string, found *lint.Discovery) error {
	var problems []error
	for _, problem := range found.Problems {
		problems = append(problems, problem)
	}
	if len(problems) > 0 {
		return errors.Join(problems...)
	}
	wanted := "a Muxit or Skydimo manifest.json, a Haptique *.driver.json, or an archive of one"
	if j.wanted != "" {
		wanted = j.wanted
	}
	ignored := ""
	if found.Ignored > 0 {
		ignored = "; what git ignores was skipped, but is checked if you name it"
	}
	return fmt.Errorf("no package found in %s: looked for %s%s", text.List(paths, "or"), wanted, ignored)
}

// check finds and lints the job's packages. Problems along the way are in the result.
func (a *app) check(j *job) (*lint.Result, error) {
	opts := j.options()
	found, err := a.find(j, opts)
	if err != nil {
		return nil, err
	}
	result := lint.Run(found.Packages, opts)
	result.Problems = append(found.Problems, result.Problems...)
	for _, problem := range result.Problems {
		a.trouble(problem)
	}
	return result, nil
}

func failed(result *lint.Result, strict bool) bool {
	return result.Count(lint.Error) > 0 || strict && result.Count(lint.Warning) > 0
}
