package haptique

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

const manifestSuffix = ".driver.json"

var sourceSuffixes = []string{".js", ".py", ".lua"}

func recognize(p *lint.Package) lint.Claim {
	if names := manifests(p); len(names) > 0 {
		return lint.Claim{Manifest: names[0], Strength: 3}
	}
	file := evidence(p)
	for _, entry := range p.Dir.Entries() {
		stem, isJSON := check.JSONStem(entry.Name())
		if isJSON && !entry.IsDir() && (file != "" || stem == "manifest" || strings.Contains(stem, "driver")) {
			if fields := p.Fields(entry.Name()); fields.Get("driverFile") != nil && check.Has(fields, "driverKey", "driverType") > 0 {
				return lint.Claim{Manifest: entry.Name(), Strength: 3}
			}
		}
	}
	if file != "" {
		return lint.Claim{Evidence: file, Strength: 1}
	}
	return lint.Claim{}
}

// manifests lists the *.driver.json files that are not plainly another product's.
func manifests(p *lint.Package) []string {
	return slices.DeleteFunc(p.Dir.Files(manifestSuffix), func(name string) bool {
		doc := p.JSON(name)
		if doc == nil || doc.Root == nil || doc.Root.Is(jsontree.Object) && len(doc.Root.Members()) == 0 {
			return false
		}
		stem := strings.TrimSuffix(name, manifestSuffix)
		besideEntry := slices.ContainsFunc(p.Dir.Files(sourceSuffixes...), func(source string) bool {
			return slices.Contains([]string{"driver", stem}, strings.TrimSuffix(source, path.Ext(source)))
		})
		return check.Has(doc.Root, "driverKey", "driverType", "driverFile", "envMap") == 0 &&
			check.Has(doc.Root, "key", "properties", "commands", "io") < 2 && !besideEntry && evidence(p) == ""
	})
}

var helperName = shape.Match(`(?i)test|spec|mock|fake|simulat|script`)

// worthOpening keeps the search from reading every script in a repository.
func worthOpening(p *lint.Package, name string, scripts int) bool {
	stem, folder := strings.TrimSuffix(name, path.Ext(name)), path.Base(p.Dir.Path)
	if stem == "driver" || spell.Same(stem, folder) || scripts <= 3 && (p.Named || p.Archive != nil) {
		return true
	}
	parent := p.Dir.Parent()
	return scripts == 1 && p.Dir.Entry(check.ManifestName) == nil && (parent == nil || parent.Entry(check.ManifestName) == nil) && !helperName.Matches(folder+"/"+stem)
}

// evidence returns a source file that HOS would launch, or "".
func evidence(p *lint.Package) string {
	names := p.Dir.Files(sourceSuffixes...)
	for _, name := range names {
		if !worthOpening(p, name, len(names)) {
			continue
		}
		// An external driver registers over a WebSocket by itself, and needs no manifest.
		source := p.Sniff(name)
		external := (strings.Contains(source, "driver.register") || strings.Contains(source, "@haptique/")) && !strings.Contains(source, "HAPTIQUE_DRIVER_ID")
		if !external && strings.Contains(source, "DEVICE_DISCOVERED") && (strings.Contains(source, "device_id") || strings.Contains(source, "ACTION_RESULT")) {
			return name
		}
	}
	return ""
}
