package config

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
)

// UnusedIgnore is the rule that Apply reports.
const UnusedIgnore = "common/IGNORE_UNUSED"

func cleanGlob(glob *jsontree.Node) string {
	return path.Clean(strings.TrimPrefix(strings.ReplaceAll(glob.Str(), `\`, "/"), "/"))
}

// covers reports whether a glob matches a path, or a folder that holds it.
func (c *Config) covers(glob *jsontree.Node, name string) bool {
	pattern := cleanGlob(glob)
	for name = c.rebase(name); name != "." && name != "/" && path.Base(name) != ".."; name = path.Dir(name) {
		if doublestar.MatchUnvalidated(pattern, name) {
			return true
		}
	}
	return name == "." && (pattern == "." || pattern == "**")
}

// Excludes reports whether findings in a package or file are hidden.
func (c *Config) Excludes(name string) bool {
	return slices.ContainsFunc(c.root.Get("exclude").Items(), func(glob *jsontree.Node) bool { return c.covers(glob, name) })
}

// silences reports whether an ignore of the finding's rule applies to it.
func (c *Config) silences(ignore *jsontree.Node, f lint.Finding) bool {
	glob, pointer, symbol := ignore.Get("path"), ignore.Get("pointer"), ignore.Get("symbol")
	return (pointer.Absent() || f.Pointer == pointer.Str() || pointer.Str() != "" && strings.HasPrefix(f.Pointer, pointer.Str()+"/")) &&
		(symbol.Absent() || f.Symbol == symbol.Str()) &&
		(glob.Absent() || c.covers(glob, path.Join(f.File, f.Member)) || c.covers(glob, f.Package))
}

// Apply hides and regrades findings, and adds one for each ignore that silenced nothing.
// Whole says that the run covered every package that the config is for.
func (c *Config) Apply(result *lint.Result, whole bool) {
	ignores, used := c.root.Get("ignore").Items(), map[*jsontree.Node]bool{}
	kept := make([]lint.Finding, 0, len(result.Findings))
	keep := func(f lint.Finding) {
		if severity, set := c.severities[f.Rule]; set {
			f.Severity = severity
		}
		if f.Severity != 0 {
			kept = append(kept, f)
		}
	}
	byRule := map[string][]*jsontree.Node{}
	for _, f := range result.Findings {
		if _, known := byRule[f.Rule]; !known {
			byRule[f.Rule] = slices.DeleteFunc(slices.Clone(ignores), func(ignore *jsontree.Node) bool { return !matchesRule(ignore.Get("rule").Str(), f.Rule) })
		}
		hidden := c.Excludes(path.Join(f.File, f.Member))
		for _, ignore := range byRule[f.Rule] {
			if c.silences(ignore, f) {
				hidden, used[ignore] = true, true
			}
		}
		if !hidden {
			keep(f)
		}
	}
	for _, ignore := range ignores {
		if !used[ignore] && c.wasPutToTest(ignore, result, whole) {
			keep(c.unused(ignore))
		}
	}
	result.Findings = kept
}

// situational rules fire only with build products, --release or --since, so one quiet run says nothing about them.
var situational = []string{
	"common/LFS_POINTER", "common/PRIVATE_KEY_SHIPPED", "common/ENV_FILE_SHIPPED", "common/VERSION_NOT_RAISED", "common/VERSION_LOWERED",
	"muxit/PREMIUM_NOT_SIGNED", "muxit/FREE_DRIVER_CAPABILITIES", "muxit/FREE_DRIVER_CAPABILITY_SCAN_FAILED",
	"muxit/ENTRY_FILE_MISSING", "muxit/DLL_INVALID", "haptique/DRIVER_FILE_NOT_FOUND", "skydimo/ENTRY_FILE_MISSING", "skydimo/PAGE_FILE_MISSING",
	"skydimo/NOT_BUILT", "skydimo/NATIVE_FILE_MISSING",
}

// wasPutToTest reports whether the run would have shown a finding for this ignore, had there been one.
func (c *Config) wasPutToTest(ignore *jsontree.Node, result *lint.Result, whole bool) bool {
	glob := ignore.Get("path")
	if slices.Contains(situational, ignore.Get("rule").Str()) || len(result.Problems) > 0 {
		return false
	}
	owner, target := (*lint.Package)(nil), cleanGlob(glob)
	for _, p := range result.Packages {
		if name := c.rebase(p.Path); !glob.Absent() && (name == target || name != "." && strings.HasPrefix(target, name+"/")) {
			owner = p
		}
	}
	if owner != nil && !matchesRule(ignore.Get("rule").Str(), "common/DUPLICATE_ID") { // that one needs the other packages too
		return owner.Manifest != nil // a manifest that does not parse hides its other findings
	}
	return whole
}

func (c *Config) unused(ignore *jsontree.Node) lint.Finding {
	rule := ignore.Get("rule")
	place := rule.Place()
	place.Name = path.Base(c.Path)
	return lint.Finding{
		Rule:     UnusedIgnore,
		Severity: lint.Warning,
		Message:  fmt.Sprintf("this ignore of %s silences no finding, and could hide a future one", rule.Show()),
		Hint:     "remove it, or correct its path or pointer",
		Location: (&lint.Package{Path: path.Dir(c.Path)}).Locate(place),
		Pointer:  ignore.Pointer(),
	}
}
