package skydimo

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var usualEntries = []string{"main.lua", "init.lua"}

func recognize(p *lint.Package) lint.Claim {
	name := check.ManifestFile(p.Dir)
	if name == "" {
		if file := evidence(p); file != "" {
			return lint.Claim{Evidence: file, Strength: 1}
		}
		return lint.Claim{}
	}
	fields := p.Fields(name)
	doc := p.JSON(name)
	unreadable := doc == nil || len(doc.Root.Members()) == 0
	switch {
	case check.Foreign(fields):
	case marked(fields, hasUsualEntry(p)):
		return lint.Claim{Manifest: name, Strength: 3}
	case evidence(p) != "", unreadable && hasUsualEntry(p), packOf(p).pack != nil:
		return lint.Claim{Manifest: name, Strength: 1}
	case check.HasSuffix(p.Path, ".skyplugin") && (unreadable || p.Named):
		return lint.Claim{Manifest: name, Strength: 1}
	}
	return lint.Claim{}
}

func hasUsualEntry(p *lint.Package) bool {
	return slices.ContainsFunc(usualEntries, func(name string) bool { return p.Dir.Entry(name) != nil })
}

// marked reports whether a manifest is Skydimo's by its fields. Many products have "type": "extension" and an "entry".
func marked(fields *jsontree.Node, besideLua bool) bool {
	kind, language, entry := fields.Get("type").Str(), strings.ToLower(fields.Get("language").Str()), fields.Get("entry")
	ourLanguage := slices.Contains(languages, language) || slices.Contains(reservedLanguages, language)
	ourEntry := check.HasSuffix(entry.Str(), ".lua", ".dll", ".so", ".dylib") || check.Has(entry, platformKeys...) > 0
	switch {
	case strings.HasPrefix(fields.Get("abi").Str(), "skydimo-"):
		return true
	case kind == pack:
		return fields.Get("plugins") != nil || check.Has(fields, "id", "publisher") == 2
	case kind == controller && fields.Get("match") != nil, kind == effect && check.Has(fields, "id", "language", "entry") == 3:
		return true
	case slices.Contains(types, kind):
		return ourLanguage || ourEntry || besideLua
	case strings.EqualFold(kind, pack), kind == "" && check.Has(fields, "id", "publisher") == 2:
		if fields.Get("plugins").Is(jsontree.Array) {
			return true
		}
	}
	return (language == "lua" || language == "native-c") && entry != nil
}

// A membership is a plugin's pack, and its folder in that.
type membership struct {
	pack   *lint.Package
	folder string
}

// packOf looks in the folders just above for a pack that lists this one.
var packOf = lint.Memo(func(p *lint.Package) membership {
	const levels = 3
	relative, dir := path.Base(p.Dir.Path), p.Dir.Parent()
	for level := 0; level < levels && dir != nil; level++ {
		if dir.Entry(check.ManifestName) != nil {
			outer := &lint.Package{Dir: dir}
			outer.Manifest = outer.Fields(check.ManifestName)
			if slices.Contains(members(outer), relative) {
				return membership{outer, relative}
			}
			break
		}
		relative, dir = path.Base(dir.Path)+"/"+relative, dir.Parent()
	}
	return membership{}
})

// usesCore matches a callback together with something that only Core provides.
var usesCore = shape.Match(`(?s)\bon_(tick|init|validate)\b.*\b(device:(add_output|get_rgb_bytes|write)|buffer:set)\b|` +
	`\bon_tick\b[^\n]*\bbuffer\b|\bon_start\b.*\bext\.(log|info|on_|register|get_devices|page_emit)`)

// evidence returns an entry file that only a Skydimo plugin would have, or "".
func evidence(p *lint.Package) string {
	for _, name := range usualEntries {
		if p.Dir.Entry(name) == nil {
			continue
		}
		if kind, _ := folderName(p); kind != "" || p.Dir.Entry(skyignoreName) != nil || usesCore.Matches(p.Sniff(name)) {
			return name
		}
	}
	return ""
}

// folderName splits a folder's name that has the form <type>.<id>.
func folderName(p *lint.Package) (kind, id string) {
	if kind, id, _ = strings.Cut(path.Base(p.Dir.Path), "."); id == "" || !slices.Contains(types, kind) {
		return "", ""
	}
	return kind, id
}
