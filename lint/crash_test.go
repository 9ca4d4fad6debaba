package lint_test

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// crashingFS panics when one folder is listed.
type crashingFS struct {
	fstest.MapFS
	folder string
}

func (c crashingFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == c.folder {
		panic("boom")
	}
	return c.MapFS.ReadDir(name)
}

func TestACrashIsAProblemThatNamesItsPlace(t *testing.T) {
	crashIn := func(p *lint.Package, file string) {
		if p.Dir.Entry(file) != nil {
			p.Text(file)
			panic("boom")
		}
	}
	recognizing := func(file string) *lint.Platform {
		return &lint.Platform{Recognize: func(p *lint.Package) lint.Claim {
			crashIn(p, file)
			return lint.Claim{}
		}}
	}
	parsed := lint.Memo(func(p *lint.Package) int {
		crashIn(p, "main.lua")
		return 0
	})
	useParsed := func(pass *lint.Pass) { parsed(pass.Package) }
	for name, c := range map[string]struct {
		platform *lint.Platform
		folder   string
		want     []string
	}{
		"a shared parse": {
			platform: &lint.Platform{Rules: []*lint.Rule{{ID: "test/A", Check: useParsed}, {ID: "test/B", Check: useParsed}}},
			want:     []string{"glow/main.lua: rule test/A crashed", "glow/main.lua: rule test/B crashed"},
		},
		"a folder":   {platform: recognizing("main.lua"), want: []string{"glow: the search for packages crashed"}},
		"an archive": {platform: recognizing("driver.js"), want: []string{"lamp.zip: the search for packages crashed"}},
		"a listing": {
			platform: &lint.Platform{Registry: &lint.Registry{Recognize: func(p *lint.Package, _ []string) []string {
				crashIn(p, "data.json")
				return nil
			}}},
			want: []string{"other: the search for packages crashed"},
		},
		"a walk": {platform: &lint.Platform{}, folder: "other", want: []string{"other: the search for packages crashed"}},
		"a schema": {
			platform: func() *lint.Platform {
				platform := *rules.Platforms()[1]
				platform.Schema, platform.Rules, platform.Registry = (*shape.Shape)(nil), nil, nil
				platform.Recognize = func(p *lint.Package) (claim lint.Claim) {
					if p.Dir.Entry("data.json") != nil {
						claim.Manifest = "data.json"
					}
					return claim
				}
				return &platform
			}(),
			want: []string{"other/data.json: the check against the schema crashed"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			files := fstest.MapFS{"other/data.json": {Data: []byte("{}")}}
			for platform, steps := range map[string][]example.Step{
				"muxit":    {{Verb: "folder", Name: "pump"}, {Verb: "unset", Name: "/id"}},
				"skydimo":  {{Verb: "folder", Name: "glow"}},
				"haptique": {{Verb: "folder", Name: "."}, {Verb: "zip", Name: "lamp.zip"}},
			} {
				built, _ := linttest.Build(t, platform, steps)
				for name, file := range built {
					files[name] = file
				}
			}
			opts := lint.Options{FS: crashingFS{files, c.folder}, Platforms: append(rules.Platforms(), c.platform)}
			found := lint.Find([]string{"."}, opts)
			result := lint.Run(found.Packages, opts)
			problems := slices.Concat(found.Problems, result.Problems)
			if !slices.EqualFunc(problems, c.want, func(p lint.Problem, want string) bool { return strings.HasPrefix(p.Error(), want) }) {
				t.Errorf("got %v, want %q", problems, c.want)
			}
			if !slices.ContainsFunc(result.Findings, func(f lint.Finding) bool { return f.Package == "pump" }) {
				t.Errorf("the other package went unchecked: %v", result.Findings)
			}
		})
	}
}
