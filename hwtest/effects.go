package hwtest

import (
	"context"
	"path"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/lint"
)

// isEffect reports whether a package is a Skydimo effect, which needs neither a device nor a plan.
func isEffect(p *lint.Package) bool {
	return p.Platform.Name == "skydimo" && p.Manifest.Get("type").Str() == "effect"
}

func runEffect(_ context.Context, p *lint.Package, opts *Options, result *Result) {
	r := runner{opts: opts, pkg: p, secrets: &secrets{}}
	r.run = PackageRun{Package: path.Join(p.Path, p.Member), Platform: p.Platform.Name, Variant: plan.DefaultVariant, Mode: NoDevice, Tests: []Test{}}
	r.report("setup", time.Now(), r.findHost(), nil, nil)
	result.Runs = append(result.Runs, r.run)
}
