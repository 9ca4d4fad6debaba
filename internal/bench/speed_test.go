package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

// binary builds driverlint as a release does. The ending lets Windows run it.
func binary(b *testing.B) string {
	return shared("driverlint.exe", func(path string) {
		command{dir: "../..", args: []string{"go", "build", "-trimpath", "-ldflags=-s -w", "-o", path, "."}, env: []string{"CGO_ENABLED=0"}}.run(b)
	})
}

func linting(b *testing.B, dir string, packages int) command {
	return command{dir: dir, args: []string{binary(b), "lint"}, want: "Checked " + text.Count(packages, "package") + ": no errors or warnings"}
}

func effects(b *testing.B, count int) string {
	return shared(fmt.Sprint(count), func(dir string) { writeEffects(b, dir, count) })
}

func BenchmarkOnePackage(b *testing.B) {
	ajv := need(b, "ajv", `run "npm install --global ajv-cli"`)
	schema, _, _ := command{args: []string{binary(b), "schema", "skydimo"}, want: "$schema"}.run(b)
	schemaFile := files{"schema.json": schema}.write(b, b.TempDir())[0]
	dir := filepath.Join(effects(b, 1), "Effect0")
	validating := command{dir: dir, args: []string{ajv, "validate", "--strict=false", "-s", schemaFile, "-d", "manifest.json"}, want: "manifest.json valid"}
	recordRatio(b, "ajv-cli on one manifest / its whole package", atLeast(20), validating, linting(b, dir, 1))
}

func BenchmarkThousandPackages(b *testing.B) {
	cat, dir := need(b, "cat", "install coreutils"), b.TempDir()
	reading := command{dir: dir, args: append([]string{cat}, writeEffects(b, dir, 1000)...)}
	recordRatio(b, "1,000 packages / cat", atMost(3), linting(b, dir, 1000), reading)
}

func BenchmarkTenTimes(b *testing.B) {
	b.Run("packages", func(b *testing.B) {
		recordRatio(b, "10,000 packages / 1,000", atMost(12), linting(b, effects(b, 10_000), 10_000), linting(b, effects(b, 1000), 1000))
	})
	for _, g := range growths {
		b.Run(g.name, func(b *testing.B) {
			large, small := b.TempDir(), b.TempDir()
			g.make(b, 10*g.base).write(b, large)
			g.make(b, g.base).write(b, small)
			recordRatio(b, "ten times the "+g.name, atMost(12), linting(b, large, 1), linting(b, small, 1))
		})
	}
}

func BenchmarkHook(b *testing.B) {
	git, dir := need(b, "git", "install it"), effects(b, 10_000)
	run := func(args ...string) {
		command{dir: dir, args: append([]string{git, "-c", "user.name=bench", "-c", "user.email=bench@example.com", "-c", "gc.auto=0"}, args...)}.run(b)
	}
	b.Cleanup(func() { must(b, os.RemoveAll(filepath.Join(dir, ".git"))) })
	run("init")
	run("-c", "core.bigFileThreshold=1", "add", ".") // one pack, as in a clone
	run("commit", "--quiet", "--message", "Add effects")
	// A changed manifest is the harder case: its id must be compared with every other.
	for _, name := range []string{"main.lua", "manifest.json"} {
		b.Run(name, func(b *testing.B) {
			path := "Effect5000/" + name
			files{path: effect(5000, effectParams, effectLuaSize)[name] + "\n"}.write(b, dir)
			run("add", path)
			defer run("checkout", "HEAD", "--", path)
			hook := command{dir: dir, args: []string{binary(b), "hook"}, env: []string{"GIT_INDEX_FILE=.git/index"}, want: "Checked 1 package"}
			status := command{dir: dir, args: []string{git, "status"}, want: path}
			recordRatio(b, "hook, "+name+" staged among 10,000 packages / git status", atMost(3), hook, status)
		})
	}
}
