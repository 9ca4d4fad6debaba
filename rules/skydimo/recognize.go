package skydimo

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/gitignore"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/vfs"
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
	unreadable := doc == nil || len(doc.Root.Members())+len(doc.Root.Items()) == 0
	switch {
	case marked(fields, hasUsualEntry(p) && !check.Foreign(fields)):
		return lint.Claim{Manifest: name, Strength: 3}
	case check.Foreign(fields):
	case evidence(p) != "", unreadable && (hasUsualEntry(p) || holdsPlugin(p)), packOf(p).pack != nil:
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
		return check.Has(fields, "id", "publisher", "plugins") >= 2
	case kind == controller && check.Has(fields.Get("match"), "protocol", "rules")+check.Has(fields, "baud_rate", "vid") > 0:
		return true
	case kind != extension && slices.Contains(types, kind) && check.Has(fields, "id", "language", "entry") == 3 && check.Has(fields, "publisher", "permissions", "params") > 0:
		return true
	case slices.Contains(types, kind):
		return ourLanguage || ourEntry || besideLua
	case fields.Get("plugins").Is(jsontree.Array) && fields.Get("id") != nil:
		if spell.Nearest(kind, []string{pack}) != "" || kind == "" && fields.Get("publisher") != nil {
			return true
		}
	}
	return (language == "lua" || language == "native-c") && entry != nil
}

// holdsPlugin reports whether a folder just below has a plugin, which makes a broken manifest here a pack's.
func holdsPlugin(p *lint.Package) bool {
	return slices.ContainsFunc(p.Dir.Entries(), func(entry fs.DirEntry) bool {
		return entry.IsDir() && marked(p.Fields(entry.Name()+"/"+check.ManifestName), false)
	})
}

// A packView is what a child needs to know of its pack. It is shared, and never changes.
type packView struct {
	members map[string]bool
	ignores *gitignore.Rules
}

// A membership is a plugin's pack, and its folder in that.
type membership struct {
	pack   *packView
	folder string
}

// packOf looks in the folders just above for a pack that lists this one.
var packOf = lint.Memo(func(p *lint.Package) membership {
	const levels = 3
	relative, dir := path.Base(p.Dir.Path), p.Dir.Parent()
	for level := 0; level < levels && dir != nil; level++ {
		if dir.Entry(check.ManifestName) != nil {
			if view := vfs.Once(dir, (*packView)(nil), func() *packView { return viewOf(dir) }); view.members[relative] {
				return membership{view, relative}
			}
			break
		}
		relative, dir = path.Base(dir.Path)+"/"+relative, dir.Parent()
	}
	return membership{}
})

func viewOf(dir *vfs.Dir) *packView {
	outer := &lint.Package{Dir: dir}
	outer.Manifest = outer.Fields(check.ManifestName)
	view := &packView{members: map[string]bool{}, ignores: skyignore(outer)}
	for _, name := range members(outer) {
		view.members[name] = true
	}
	return view
}

var (
	// usesCore matches a callback together with something that only Core provides.
	usesCore = shape.Match(`(?s)\bon_(tick|init|validate)\b.*\b(device:(add_output|get_rgb_bytes|write)|buffer:set)\b|` +
		`\bon_tick\s*(=\s*function\s*)?\(\s*\w+\s*,\s*buf|\bon_start\b.*\bext\.(log|info|on_|register|get_devices|page_emit)`)
	returnsTable = shape.Match(`(?m)^return\b`)
)

// evidence returns an entry file that only a Skydimo plugin would have, or "".
func evidence(p *lint.Package) string {
	kind, _ := folderName(p)
	for _, name := range usualEntries {
		if p.Dir.Entry(name) == nil {
			continue
		}
		if source := p.Sniff(name); usesCore.Matches(source) || (kind != "" || p.Dir.Entry(skyignoreName) != nil) && returnsTable.Matches(source) {
			return name
		}
	}
	if p.Dir.Entry("native") != nil && (kind != "" || p.Dir.Entry(skyignoreName) != nil || p.Dir.Entry(check.ManifestName) != nil) {
		for _, key := range platformKeys {
			if libraries := p.Dir.Sub("native/"+key).Files(".dll", ".so", ".dylib"); len(libraries) > 0 {
				return "native/" + key + "/" + libraries[0]
			}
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
