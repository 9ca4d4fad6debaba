package hwtest

import (
	"context"
	"fmt"
	"slices"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Run tests packages that lint.Find returned, one after another. When ctx ends, the running
// driver is shut down, its device is freed, and the result so far is returned.
func Run(ctx context.Context, packages []*lint.Package, opts Options) (*Result, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	if opts.Progress == nil {
		opts.Progress = func(string) {}
	}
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
	result := &Result{}
	for _, p := range packages {
		if ctx.Err() == nil {
			runPackage(ctx, p, &opts, result)
		}
	}
	if ctx.Err() != nil {
		result.Problems = append(result.Problems, lint.Problem{File: ".", Message: "the run was cancelled"})
	}
	return result, nil
}

func withoutListings(packages []*lint.Package) []*lint.Package {
	return slices.DeleteFunc(slices.Clone(packages), func(p *lint.Package) bool { return p.Listing })
}
