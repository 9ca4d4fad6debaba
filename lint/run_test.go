package lint_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

func Example() {
	opts := lint.Options{Platforms: rules.Platforms(), FS: fstest.MapFS{
		"lamp/lamp.driver.json": {Data: []byte(`{"driverKey": "lamp", "driverType": "lua", "driverFile": "driver.lua", "name": "Lamp", "version": "1.0.0"}`)},
		"lamp/driver.lua":       {},
	}}
	found := lint.Find([]string{"."}, opts)
	for _, f := range lint.Run(found.Packages, opts).Findings {
		fmt.Printf("%s:%d:%d: %s %s\n", f.File, f.Line, f.Column, f.Severity, f.Rule)
	}
	// Output: lamp/lamp.driver.json:1:15: error haptique/KEY_INVALID
}

func TestACrashingRuleIsAProblemAndTheOthersStillRun(t *testing.T) {
	_, opts := linttest.Build(t, "muxit", []example.Step{{Verb: "unset", Name: "/id"}})
	crash := &lint.Rule{ID: "test/CRASH", Check: func(*lint.Pass) { panic("boom") }}
	opts.Platforms = append([]*lint.Platform{{Rules: []*lint.Rule{crash}}}, rules.Platforms()...)
	result := lint.Run(lint.Find([]string{"."}, opts).Packages, opts)
	if len(result.Findings) != 1 || len(result.Problems) != 1 || !strings.HasPrefix(result.Problems[0].Error(), "manifest.json: rule test/CRASH crashed") {
		t.Errorf("got %v and %v", result.Findings, result.Problems)
	}
}

func TestOrderDoesNotDependOnTiming(t *testing.T) {
	files := fstest.MapFS{}
	for i := range 100 {
		files[fmt.Sprintf("g%d/p%d/manifest.json", i%7, i)] = &fstest.MapFile{Data: []byte(`{"id": "same", "type": "effect", "language": "lua"}`)}
	}
	lines := func() (lines []string) {
		for _, f := range linttest.Lint(t, lint.Options{Platforms: rules.Platforms(), FS: files}).Findings {
			lines = append(lines, linttest.Line(f))
		}
		return lines
	}
	first := lines()
	for range 5 {
		if len(first) < 400 || !reflect.DeepEqual(first, lines()) {
			t.Fatalf("runs differ, or gave only %d findings", len(first))
		}
	}
}

func TestAFolderAndItsArchiveAreNotDuplicates(t *testing.T) {
	files, opts := linttest.Build(t, "muxit", nil)
	for _, version := range []string{"1.0.0", "1.1.0"} {
		zipped, _ := linttest.Build(t, "muxit", []example.Step{
			{Verb: "replace", Name: "pump.driver.js", Rest: `"1.0.0" "` + version + `"`},
			{Verb: "set", Name: "/version", Rest: `"` + version + `"`}, {Verb: "remove", Name: "CHANGELOG.md"}, {Verb: "zip", Name: "a"}})
		files["pkg/dist/"+version+".muxdriver"] = zipped["pkg/a"]
	}
	opts.Platforms = rules.Platforms()
	if result := linttest.Lint(t, opts); len(result.Packages) != 3 || len(result.Findings) != 0 {
		t.Errorf("got %d packages and %v", len(result.Packages), result.Findings)
	}
}

type room struct{ recycled *int }

func (r room) Recycle() { *r.recycled++ }

func TestAMemoIsRecycledOnceAfterTheLastRule(t *testing.T) {
	_, opts := linttest.Build(t, "muxit", nil)
	recycled := 0
	roomOf := lint.Memo(func(*lint.Package) room { return room{&recycled} })
	use := &lint.Rule{ID: "test/USE", Check: func(pass *lint.Pass) {
		if roomOf(pass.Package); recycled > 0 {
			t.Error("it was recycled while rules ran")
		}
	}}
	opts.Platforms = append(rules.Platforms(), &lint.Platform{Rules: []*lint.Rule{use, use}})
	if lint.Run(lint.Find([]string{"."}, opts).Packages, opts); recycled != 1 {
		t.Errorf("it was recycled %d times", recycled)
	}
}

func TestByPackageJoinsGroupsWithoutOverwritingFindings(t *testing.T) {
	a1, b, a2 := lint.Finding{Package: "a", Rule: "1"}, lint.Finding{Package: "b"}, lint.Finding{Package: "a", Rule: "2"}
	result := &lint.Result{Findings: []lint.Finding{a1, b, b, a2}}
	if got := result.ByPackage(); !reflect.DeepEqual(got, map[string][]lint.Finding{"a": {a1, a2}, "b": {b, b}}) {
		t.Errorf("got %v", got)
	}
}
