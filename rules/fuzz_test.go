package rules_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"flag"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
	"github.com/driverlint/driverlint/rules/muxit"
)

var mutations = flag.Int("mutations", 1500, "how many mutated packages TestMutatedPackages lints")

// A sample is the package of one of the rules' cases.
type sample struct {
	files fstest.MapFS
	names []string
	opts  lint.Options
}

// samples returns every case that is small, and needs no compiler and no folder on disk.
func samples(t testing.TB) []sample {
	var all []sample
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			cases, err := example.Load(platform, rule)
			if err != nil {
				t.Fatal(err)
			}
			for _, c := range cases {
				if !slices.ContainsFunc(c.Steps, func(s example.Step) bool { return slices.Contains([]string{"compile", "builddir", "pad"}, s.Verb) }) {
					files, opts := linttest.Build(t, platform.Name, c.Steps)
					opts.Platforms = rules.Platforms()
					if len(files) > 0 {
						all = append(all, sample{files, slices.Sorted(maps.Keys(files)), opts})
					}
				}
			}
		}
	}
	return all
}

// with returns the options that lint the sample with one file's content replaced.
func (s sample) with(name string, content []byte) lint.Options {
	files := maps.Clone(s.files)
	files[name] = &fstest.MapFile{Data: content}
	s.opts.FS = files
	return s.opts
}

// FuzzPackage replaces one file of a case by any bytes.
func FuzzPackage(f *testing.F) {
	all := samples(f)
	for i := 0; i < len(all); i += 7 {
		for j, name := range all[i].names {
			f.Add(uint16(i), uint8(j), all[i].files[name].Data)
		}
	}
	f.Fuzz(func(t *testing.T, which uint16, file uint8, content []byte) {
		s := all[int(which)%len(all)]
		checkPackage(t, s.with(s.names[int(file)%len(s.names)], content))
	})
}

// TestMutatedPackages changes whole values and tokens, which reaches rules that broken syntax hides.
func TestMutatedPackages(t *testing.T) {
	all := samples(t)
	m := newMutator(all)
	for seed := range uint64(*mutations) {
		m.Rand = rand.New(rand.NewPCG(seed, 1))
		s := all[m.IntN(len(all))]
		name := s.names[m.IntN(len(s.names))]
		content := m.mutate(name, s.files[name].Data)
		if checkPackage(t, s.with(name, content)); t.Failed() {
			t.Fatalf("seed %d made this %s:\n%s", seed, name, text.Clip(string(content), 4000))
		}
	}
}

// checkPackage holds what must be true of any package: no crash, findings that are in their
// files, reports that parse, and safe fixes.
func checkPackage(t *testing.T, opts lint.Options) {
	result := lintAll(t, opts)
	for _, f := range result.Findings {
		if f.Source != nil && (f.Span.Start < 0 || f.Span.Start > f.Span.End || f.Span.End > len(f.Source.Text)) {
			t.Fatalf("%s is at %v, outside its file", f.Rule, f.Span)
		}
		if f.Hint == "" || text.Printable(f.Message+f.Hint) != f.Message+f.Hint {
			t.Errorf("%s says %q, with the hint %q", f.Rule, f.Message, f.Hint)
		}
	}
	checkReports(t, result, opts)
	checkFixes(t, opts, result.Findings)
}

func lintAll(t *testing.T, opts lint.Options) *lint.Result {
	found := lint.Find([]string{"."}, opts)
	result := lint.Run(found.Packages, opts)
	for _, problem := range slices.Concat(found.Problems, result.Problems) {
		if strings.Contains(problem.Message, "crashed") {
			t.Error(problem)
		}
	}
	return result
}

func checkReports(t *testing.T, result *lint.Result, opts lint.Options) {
	run := &report.Run{Result: result, Least: lint.Notice, Prefix: ".", Rules: map[string]*lint.Rule{}}
	for _, platform := range opts.Platforms {
		for _, rule := range platform.Rules {
			if slices.ContainsFunc(result.Findings, func(f lint.Finding) bool { return f.Rule == rule.ID }) {
				run.Rules[rule.ID] = rule
			}
		}
	}
	for _, p := range result.Packages {
		if driver, ok := muxit.Readiness(p, result.ByPackage()[p.Path]); ok {
			run.Drivers = append(run.Drivers, driver)
		}
	}
	report.Summary(run, 1<<20)
	for name, format := range report.Formats {
		var out bytes.Buffer
		format(&out, run)
		valid := utf8.Valid(out.Bytes()) && !bytes.ContainsAny(out.Bytes(), "\x00\x1b\r")
		switch name {
		case "json", "sarif", "rdjson", "gitlab":
			valid = valid && json.Valid(out.Bytes())
		case "junit":
			valid = valid && xml.Unmarshal(out.Bytes(), new(struct{})) == nil
		}
		if !valid {
			t.Errorf("the %s report is malformed:\n%q", name, out.Bytes())
		}
	}
}
