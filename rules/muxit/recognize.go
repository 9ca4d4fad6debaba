package muxit

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/csharp"
	"github.com/driverlint/driverlint/internal/source/msbuild"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

func recognize(p *lint.Package) lint.Claim {
	name := check.ManifestFile(p.Dir)
	if name == "" {
		return recognizeBare(p)
	}
	fields := p.Fields(name)
	marks := check.Has(fields, "formatVersion", "entryPoint", "tier", "driverIdSha256")
	claim := lint.Claim{Manifest: name, Strength: 1 + marks}
	entry := fields.Get("entryPoint").Str()
	switch {
	case marks >= 3, check.HasSuffix(entry, ".driver.js", ".driver.py"), check.HasSuffix(p.Path, ".muxdriver"):
		return claim
	case marks == 2 && (check.Has(fields, "formatVersion", "tier") == 2 || check.HasSuffix(entry, ".dll") && fields.Get("tier") != nil || p.Dir.Entry(templateName) != nil):
		return claim
	case check.Foreign(fields):
		return lint.Claim{}
	case evidence(p) != "":
		return claim
	case (marks > 0 || fields.Members() == nil || p.JSON(name) == nil || p.JSON(name).Err != nil) && len(p.Dir.Files(".driver.js", ".driver.py")) > 0:
		return claim
	}
	return lint.Claim{}
}

// recognizeBare judges a folder that has no manifest.json.
func recognizeBare(p *lint.Package) lint.Claim {
	file := evidence(p)
	if file == "" || strings.HasSuffix("/"+p.Dir.Path, "/workspace/drivers") { // the server runs loose files there
		return lint.Claim{}
	}
	if named := p.Dir.Files(".manifest.json"); len(named) > 0 {
		return lint.Claim{Manifest: named[0], Strength: 1}
	}
	return lint.Claim{Evidence: file, Strength: 1}
}

// Test kits and database libraries name files *.driver.js too, so the content must agree.
var (
	driverCode = shape.Match(`\bmuxit_driver\b|\b(create(Serial|Tcp)Transport|__emitStream)\(|` +
		`\bmeta\s*[:=]\s*\{\s*(//[^\n]*\s*)*(\}|["']?(name|version|description|group|properties|actions)\b)`)
	connectorCode = shape.Match(`^\s*$|\bexport\s+default\s*\{|\bdriver["']?\s*:`)
)

// evidence returns a file that only a Muxit driver would have, or "".
func evidence(p *lint.Package) string {
	hasTemplate := p.Dir.Entry(templateName) != nil
	for _, name := range p.Dir.Files(".driver.js", ".driver.py") {
		if hasTemplate && connectorCode.Matches(p.Sniff(templateName)) || driverCode.Matches(p.Sniff(name)) {
			return name
		}
	}
	for _, name := range p.Dir.Files(".csproj") {
		project, _ := msbuild.Parse(&text.File{Name: name, Text: p.Sniff(name)})
		if project != nil && referencesSDK(project) && (hasTemplate || isLibrary(project) && implementsDriver(p)) {
			return name
		}
	}
	if dlls := p.Dir.Files(".dll"); hasTemplate && len(dlls) > 0 && strings.Contains(p.Sniff(templateName), "driver:") {
		return dlls[0]
	}
	return ""
}

func isLibrary(project *msbuild.Project) bool {
	output, _ := project.Value(project.Property("OutputType"))
	isTests := slices.ContainsFunc(project.Items("PackageReference"), func(item *msbuild.Element) bool {
		return item.Attr("Include") == "Microsoft.NET.Test.Sdk"
	})
	return !isTests && !check.HasSuffix(output, "exe") && !check.HasSuffix(project.Stem(), "Tests", "Test")
}

func implementsDriver(p *lint.Package) bool {
	var files []*text.File
	for _, name := range p.Dir.Files("Driver.cs") {
		files = append(files, &text.File{Name: name, Text: p.Sniff(name)})
	}
	program := csharp.Parse(files)
	return program.Implements("IConnectorDriver") || program.Attributes("DriverId") != nil || program.Attributes("DriverGroup") != nil
}

// A language is what a driver is written in.
type language struct {
	tier   int64
	name   string
	suffix string
}

var (
	jsDriver     = &language{1, "JavaScript", ".driver.js"}
	pythonDriver = &language{2, "Python", ".driver.py"}
	csharpDriver = &language{3, "C#", ".dll"}
	languages    = []*language{jsDriver, pythonDriver, csharpDriver}
)

func languageByEntry(entry string) *language {
	for _, l := range languages {
		if check.HasSuffix(entry, l.suffix) {
			return l
		}
	}
	return nil
}

func languageByTier(p *lint.Package) *language {
	if tier, _ := p.Manifest.Get("tier").Int(); tier >= 1 && tier <= 3 {
		return languages[tier-1]
	}
	return nil
}

// languageOf is nil if the tier and the entry point contradict each other:
// that is reported once, and the rules for either language stay silent.
func languageOf(p *lint.Package) *language {
	byTier, byEntry := languageByTier(p), languageByEntry(p.Manifest.Get("entryPoint").Str())
	switch {
	case byTier == nil:
		return byEntry
	case byEntry == nil || byEntry == byTier:
		return byTier
	}
	return nil
}
