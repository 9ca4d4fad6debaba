package common

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// versions returns the version now and at the base, if both are of one package and can be compared.
func versions(pass *lint.Pass) (now *jsontree.Node, before string, order int, ok bool) {
	if pass.Base == nil {
		return nil, "", 0, false
	}
	id, _ := pass.Platform.Identify(pass.Base.Manifest)
	now, before = pass.Manifest.Get("version"), pass.Base.Manifest.Get("version").Str()
	ok = id.Str() == pass.ID && pass.Sound(now) && semver.IsValid("v"+now.Str()) && semver.IsValid("v"+before)
	return now, before, semver.Compare("v"+now.Str(), "v"+before), ok
}

// aside reports whether a file is documentation, a test or tooling, whose changes need no release.
func aside(name string) bool {
	for _, dir := range strings.Split(strings.ToLower(path.Dir(name)), "/") {
		if slices.Contains([]string{"doc", "docs", "test", "tests", "hwtest"}, dir) || dir != "." && dir[0] == '.' {
			return true
		}
	}
	base := strings.ToUpper(path.Base(name))
	return base[0] == '.' && name != ".skyignore" || check.HasSuffix(name, ".md", ".rst", ".rec", "hwtest.yaml", "hwtest.yml") ||
		slices.Contains([]string{"README", "LICENSE", "LICENCE", "COPYING", "NOTICE", "CHANGELOG", "AUTHORS"}, strings.TrimSuffix(base, ".TXT"))
}

var versionNotRaised = &lint.Rule{
	ID:       "common/VERSION_NOT_RAISED",
	Severity: lint.Warning,
	Summary:  "shipped files changed, but the version did not",
	Why:      "Users who have the old version are never offered the change. This needs a base, from `--since` or `changed-only`. Documentation, tests, test plans and recordings do not count.",
	Check: func(pass *lint.Pass) {
		now, before, _, ok := versions(pass)
		if !ok || now.Str() != before {
			return
		}
		shipped := slices.DeleteFunc(slices.Clone(pass.Base.Changed), func(name string) bool { return aside(name) || !pass.Platform.Ships(pass.Package, name) })
		if len(shipped) > 0 {
			pass.Reportf(now, "%s changed, but the version is still %s, so users get no update", text.List(shipped, "and"), now.Show()).Hintf("raise the version")
		}
	},
}

var versionLowered = &lint.Rule{
	ID:       "common/VERSION_LOWERED",
	Severity: lint.Warning,
	Summary:  "the version went down",
	Why:      "Users who have the higher version are never offered this one. This needs a base, from `--since` or `changed-only`.",
	Check: func(pass *lint.Pass) {
		if now, before, order, ok := versions(pass); ok && order < 0 {
			pass.Reportf(now, "version %s is lower than the base's %q, so users get no update", now.Show(), before).Hintf("write a version above %s", before)
		}
	},
}

var ignoreUnused = &lint.Rule{
	ID:       config.UnusedIgnore,
	Severity: lint.Warning,
	Summary:  "an ignore in the config silences nothing",
	Why:      "It is stale or mistyped, and could hide a later finding. It is reported only by a run that checked what it names, and never for a rule that needs a build, `--release` or a base.",
}
