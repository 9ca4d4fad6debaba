// Package linttest runs the cases that package example reads.
package linttest

import (
	"bytes"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Update makes tests rewrite what they expect.
var Update = flag.Bool("update", false, "rewrite the expected output")

// Run checks every case of a platform's rules, whose files are in dir. All
// findings must be as listed, and fixes must end them without causing new errors.
func Run(t *testing.T, dir string, platform *lint.Platform, all []*lint.Platform) {
	for _, rule := range platform.Rules {
		t.Run(rule.ID, func(t *testing.T) {
			t.Parallel()
			cases, err := example.Load(platform, rule)
			if err != nil {
				t.Fatal(err)
			}
			if bad, good, _ := example.Pair(platform, rule); bad == "" || good == "" || bad == good {
				t.Errorf("the first bad and good cases must both have steps, and differ:\n%s\n%s", bad, good)
			}
			for i, c := range cases {
				t.Run(c.Name, func(t *testing.T) { runCase(t, &cases[i], platform, rule, all) })
			}
			if *Update {
				rewrite(t, dir+"/"+example.Path(rule), cases)
			}
		})
	}
}

func runCase(t *testing.T, c *example.Case, platform *lint.Platform, rule *lint.Rule, all []*lint.Platform) {
	files, opts := Build(t, platform.Name, c.Steps)
	opts.Platforms = all
	findings := Lint(t, opts).Findings
	var got []string
	for _, finding := range findings {
		if finding.Hint == "" {
			t.Errorf("%s has no hint", finding.Rule)
		}
		got = append(got, Line(finding))
	}
	if fires := slices.ContainsFunc(findings, func(f lint.Finding) bool { return f.Rule == rule.ID }); fires != c.Bad {
		t.Errorf("the rule fires: %v; findings:\n%s", fires, strings.Join(got, "\n"))
	}
	if *Update {
		c.Want = got
	} else if !slices.Equal(got, c.Want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(c.Want, "\n"))
	}
	checkFixes(t, files, opts, findings)
}

// Lint lints the working directory, and fails on any problem.
func Lint(t testing.TB, opts lint.Options) *lint.Result {
	t.Helper()
	found := lint.Find([]string{"."}, opts)
	files, _ := opts.FS.(fstest.MapFS)
	for _, p := range found.Packages {
		p.Base = revision(files, p)
	}
	result := lint.Run(found.Packages, opts)
	if file := files[opts.WorkDir+"/"+config.Name]; file != nil {
		settings, err := config.Parse(text.Decode(config.Name, file.Data), opts.Platforms)
		if err != nil {
			t.Fatal(err)
		}
		settings.Apply(result, true)
	}
	for _, problem := range slices.Concat(found.Problems, result.Problems) {
		t.Error(problem)
	}
	return result
}

// revision compares a package with the copy that a "commit" step kept, if there was one.
func revision(files fstest.MapFS, p *lint.Package) *lint.Revision {
	manifest := files[committed+p.Claim.Manifest]
	if manifest == nil || p.Path != "." {
		return nil
	}
	base := &lint.Revision{Manifest: jsontree.Parse(text.Decode("", manifest.Data)).Root}
	p.Walk(func(name string, entry fs.DirEntry) bool {
		if old := files[committed+name]; !entry.IsDir() && (old == nil || !bytes.Equal(old.Data, files[p.Dir.Join(name)].Data)) {
			base.Changed = append(base.Changed, name)
		}
		return true
	})
	return base
}

// Line is a finding as a case lists it.
func Line(f lint.Finding) string {
	name := f.File
	if f.Member != "" {
		name += "!" + f.Member
	}
	_, code, _ := strings.Cut(f.Rule, "/")
	line := fmt.Sprintf("%s:%d:%d %s %s: %s [%s]", strings.ReplaceAll(name, "\x00", "?"), f.Line, f.Column, f.Severity, code, f.Message, f.Hint)
	for _, related := range f.Related {
		line += fmt.Sprintf(" see %s:%d", related.File, related.Line)
	}
	for _, edit := range f.Edits {
		line += fmt.Sprintf(" fix %#q", edit.Text)
	}
	if f.Recode {
		line += " fix encoding"
	}
	return line
}

func checkFixes(t *testing.T, files fstest.MapFS, opts lint.Options, before []lint.Finding) {
	after := before
	for round := 0; len(fix.Plan(after)) > 0; round++ {
		if round == 3 {
			t.Fatal("the fixes do not come to an end")
		}
		for _, change := range fix.Plan(after) {
			files[opts.WorkDir+"/"+change.File].Data = change.New
		}
		after = Lint(t, opts).Findings
	}
	for _, finding := range after {
		if finding.Severity == lint.Error && !slices.ContainsFunc(before, func(f lint.Finding) bool { return f.Rule == finding.Rule }) {
			t.Errorf("a fix caused %s", Line(finding))
		}
	}
}

func rewrite(t *testing.T, name string, cases []example.Case) {
	var out strings.Builder
	section := -1
	flush := func() {
		if section >= 0 {
			for _, want := range cases[section].Want {
				out.WriteString("=> " + want + "\n")
			}
		}
	}
	for line := range strings.Lines(string(testtool.Read(t, name))) {
		if strings.HasPrefix(line, "-- ") {
			flush()
			section++
		}
		if !strings.HasPrefix(line, "=> ") {
			out.WriteString(line)
		}
	}
	flush()
	if err := os.WriteFile(name, []byte(out.String()), 0o644); err != nil {
		t.Fatal(err)
	}
}
