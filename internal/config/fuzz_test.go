package config_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

func FuzzParse(f *testing.F) {
	f.Add(`version: 1
exclude: ["third_party/**", "{a,b}/[c-d]?"]
rules: {muxit/CHANGELOG_MISSING: off, "*_UNKNOWN": error}
ignore:
  - &one {rule: muxit/TAGS_UNKNOWN, path: drivers/pump, pointer: /tags/2, reason: accepted}
  - {<<: *one, symbol: a}
extend:
  muxit.tags: [dmx]
baseline: known.json
`)
	findings := []lint.Finding{{Rule: "muxit/TAGS_UNKNOWN", Severity: lint.Warning, Package: "drivers/pump", Location: lint.Location{File: "drivers/pump/manifest.json"}}}
	f.Fuzz(func(t *testing.T, source string) {
		c, err := config.Parse(text.Decode("config", []byte(source)), rules.Platforms())
		if err != nil {
			if !strings.HasPrefix(err.Error(), "config:") {
				t.Errorf("%q does not start with its position", err)
			}
			return
		}
		result := &lint.Result{Findings: slices.Clone(findings), Packages: []*lint.Package{{Path: "drivers/pump"}}}
		c.Apply(result, true)
		for _, finding := range result.Findings {
			if finding.Severity < lint.Notice || finding.Severity > lint.Error || finding.Source != nil && finding.Span.End > len(finding.Source.Text) {
				t.Errorf("got %+v", finding)
			}
		}
	})
}
