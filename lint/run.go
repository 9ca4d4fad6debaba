package lint

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/driverlint/driverlint/internal/heap"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

type run struct {
	opts     Options
	packages []*Package
	checked  map[*Package]bool
	indexes  sync.Map // *Rule to func() map[string][]*Package
}

// Run applies the rules to packages that Find returned, several at once.
func Run(packages []*Package, opts Options) *Result {
	r := &run{opts: opts, packages: packages, checked: make(map[*Package]bool, len(packages))}
	for _, p := range packages {
		r.checked[p] = true
	}
	if opts.Peers != nil {
		r.packages = opts.Peers
	}
	findings := make([][]Finding, len(packages))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(packages)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(packages); i = int(next.Add(1)) - 1 {
				heap.Pause()
				findings[i] = r.lint(packages[i])
			}
		})
	}
	workers.Wait()
	result := &Result{Packages: packages, Findings: slices.Concat(findings...)}
	for _, p := range packages {
		result.Problems = append(result.Problems, p.problems...)
	}
	return result
}

func (r *run) lint(p *Package) []Finding {
	p.arena = jsontree.NewArena()
	defer p.release()
	pass := &Pass{Package: p, run: r, schema: &shape.Result{}}
	defer pass.survive()
	if p.Manifest != nil {
		pass.schema = p.Platform.Schema.Check(p.Manifest, r.opts.Extend)
	}
	// The platform's rules go first: the shared ones report on the files that those have read.
	for _, rule := range p.Platform.Rules {
		if registry := p.Platform.Registry; registry == nil || !slices.Contains(registry.Platform.Rules, rule) {
			pass.apply(rule)
		}
	}
	for _, shared := range r.opts.Platforms {
		if shared.Recognize == nil {
			for _, rule := range shared.Rules {
				if !p.Listing || rule.Listings || rule.Check == nil {
					pass.apply(rule)
				}
			}
		}
	}
	sortFindings(pass.findings)
	return pass.findings
}

func (p *Pass) apply(rule *Rule) {
	defer p.survive()
	p.rule, p.lastRead, p.reported = rule, "", 0
	for i := range p.schema.Issues {
		if issue := &p.schema.Issues[i]; issue.Rule == rule.ID {
			p.Reportf(issue.Place, "%s", issue.Message).Hintf("%s", issue.Hint).About(issue.Symbol).Fix(issue.Fix...)
		}
	}
	if rule.Check != nil && (p.Manifest != nil || rule.Always) {
		rule.Check(p)
	}
}

func (r *run) index(rule *Rule, keys func(*Package) []string) map[string][]*Package {
	build, known := r.indexes.Load(rule)
	if !known {
		build, _ = r.indexes.LoadOrStore(rule, sync.OnceValue(func() map[string][]*Package {
			index := map[string][]*Package{}
			for _, p := range r.packages {
				for _, key := range keys(p) {
					index[key] = append(index[key], p)
				}
			}
			return index
		}))
	}
	return build.(func() map[string][]*Package)()
}
