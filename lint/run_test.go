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
