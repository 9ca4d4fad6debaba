package haptique

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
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
		return check.Has(doc.Root, "driverKey", "driverType", "driverFile", "envMap") == 0 &&
			check.Has(doc.Root, "key", "properties", "commands", "io") < 2 && len(p.Dir.Files(sourceSuffixes...)) == 0
	})
}

// evidence returns a source file that HOS would launch, or "". Opening every script in
// a repository would be slow, so only likely names are tried unless the folder was named.
func evidence(p *lint.Package) string {
	names := p.Dir.Files(sourceSuffixes...)
	for _, name := range names {
		stem := strings.TrimSuffix(name, path.Ext(name))
		if stem != "driver" && !spell.Same(stem, path.Base(p.Dir.Path)) && (len(names) > 3 || !p.Named && p.Archive == nil) {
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
