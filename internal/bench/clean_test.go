package bench

import (
	"testing"

	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// An error would hide a package from the rules that follow it, and make the benchmark easy.
func TestCorpusIsClean(t *testing.T) {
	check := func(t *testing.T, dir string, packages int) {
		opts := lint.Options{Platforms: rules.Platforms()}
		found := lint.Find([]string{dir}, opts)
		result := lint.Run(found.Packages, opts)
		if len(found.Packages) != packages || len(found.Problems)+len(result.Problems) > 0 {
			t.Fatalf("found %d packages, want %d; problems: %v %v", len(found.Packages), packages, found.Problems, result.Problems)
		}
		for _, f := range result.Findings {
			if f.Severity > lint.Notice {
				t.Errorf("%s: %s: %s", f.File, f.Rule, f.Message)
			}
		}
	}
	t.Run("effects", func(t *testing.T) {
		dir := t.TempDir()
		writeEffects(t, dir, 20)
		check(t, dir, 20)
	})
	for _, g := range growths {
		t.Run(g.name, func(t *testing.T) {
			dir := t.TempDir()
			g.make(t, 30).write(t, dir)
			check(t, dir, 1)
		})
	}
}

func TestEffectsHaveTheStatedShape(t *testing.T) {
	seen := map[string]bool{}
	for seed := range 20 {
		pkg, size := effect(seed, effectParams, effectLuaSize), 0
		for name, content := range pkg {
			if size += len(content); seen[content] {
				t.Errorf("effect %d repeats another's %s", seed, name)
			}
			seen[content] = true
		}
		if len(pkg) != 10 || size < 24_000 || size > 26_000 {
			t.Errorf("effect %d has %d files and %d bytes, want 10 files and 24 KB", seed, len(pkg), size)
		}
	}
}
