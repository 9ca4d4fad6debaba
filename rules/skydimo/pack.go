package skydimo

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// children returns the values that name a pack's plugins.
func children(manifest *jsontree.Node) []*jsontree.Node {
	if manifest.Get("type").Str() != pack {
		return nil
	}
	var values []*jsontree.Node
	for _, item := range manifest.Get("plugins").Items() {
		if item.Is(jsontree.String) {
			values = append(values, item)
		} else if value := item.Get("path"); strings.TrimSpace(value.Str()) != "" {
			values = append(values, value)
		}
	}
	return values
}

func members(p *lint.Package) []string {
	var names []string
	for _, child := range inside(children(p.Manifest)) {
		names = append(names, vfs.Clean(child.Str()))
	}
	return names
}

var packRuntimeField = &lint.Rule{
	ID:       "skydimo/PACK_RUNTIME_FIELD",
	Severity: lint.Error,
	Summary:  "a pack has language, abi or entry",
	Why:      "A pack only groups plugins. Code that it names is never run.",
	Check: func(pass *lint.Pass) {
		for _, name := range []string{"language", "abi", "entry"} {
			if field := pass.Manifest.Get(name); typeOf(pass) == pack && !field.Absent() {
				pass.Reportf(field.KeyPlace(), "a pack has no %q: it runs no code of its own", name).Hintf("remove it, or move it to a child's manifest")
			}
		}
	},
}

var packVersionMissing = &lint.Rule{
	ID:       "skydimo/PACK_VERSION_MISSING",
	Severity: lint.Notice,
	Summary:  "a pack has no version",
	Why:      "Core does not need one, but recommends it for distribution.",
	Check: func(pass *lint.Pass) {
		if typeOf(pass) == pack && pass.Manifest.Get("version").Absent() && !shape.Misspelt(pass.Manifest, "version") {
			pass.Reportf(pass.Manifest.Brace(), `the pack has no "version", so its releases cannot be told apart`).Hintf(`add "version": "1.0.0"`)
		}
	},
}

var packEmpty = &lint.Rule{
	ID:       "skydimo/PACK_EMPTY",
	Severity: lint.Warning,
	Summary:  "a pack lists no plugins",
	Why:      "Installing it adds nothing.",
	Check: func(pass *lint.Pass) {
		if list := pass.Manifest.Get("plugins"); typeOf(pass) == pack && pass.Sound(list) && len(list.Items()) == 0 {
			pass.Reportf(list, "plugins is empty, so installing the pack adds nothing").Hintf("list the plugins' folders")
		}
	},
}

var packChildMissing = &lint.Rule{
	ID:       "skydimo/PACK_CHILD_MISSING",
	Severity: lint.Error,
	Summary:  "a pack lists a folder that holds no plugin",
	Why:      "Each item of `plugins` is a folder, inside the pack, with a `manifest.json` of its own.",
	Check: func(pass *lint.Pass) {
		for _, child := range inside(children(pass.Manifest)) {
			switch found := pass.Dir.Find(vfs.Clean(child.Str())); {
			case found.Status == vfs.WrongCase:
				check.WrongCase(pass, child, found)
			case found.Status == vfs.Outside:
				pass.Reportf(child, "%s %s is a link out of the pack, and a pack's plugins must be inside it", child.Path(), child.Show()).
					Hintf("move the plugin into the pack")
			case found.Status != vfs.Folder || found.Target == ".":
				pass.Reportf(child, "%s %s is not a folder inside the pack, so Core cannot load that plugin", child.Path(), child.Show()).
					Hintf("give the plugin's folder, or remove it from the list")
			case !showsPlugin(pass.Dir.Sub(found.Target)):
				pass.Reportf(child, "%s %s has no %s, so Core cannot load that plugin", child.Path(), child.Show(), check.ManifestName).
					Hintf("add the manifest, or remove the folder from the list")
			}
		}
	},
}

// showsPlugin is true for a misnamed manifest too, which the child reports itself.
func showsPlugin(dir *vfs.Dir) bool { return check.ManifestFile(dir) != "" }

var packChildNested = &lint.Rule{
	ID:       "skydimo/PACK_CHILD_NESTED",
	Severity: lint.Warning,
	Summary:  "a pack lists another pack",
	Why:      "Core ignores nested packs, and with them their plugins.",
	Check: func(pass *lint.Pass) {
		for _, child := range inside(children(pass.Manifest)) {
			if name := vfs.Clean(child.Str()); name != "." && pass.Fields(path.Join(name, check.ManifestName)).Get("type").Str() == pack {
				pass.Reportf(child, "%s %s is itself a pack, which Core ignores", child.Path(), child.Show()).Hintf("list its plugins here, one by one")
			}
		}
	},
}

var packChildDuplicate = &lint.Rule{
	ID:       "skydimo/PACK_CHILD_DUPLICATE",
	Severity: lint.Warning,
	Summary:  "a pack lists one folder twice",
	Why:      "The second item adds nothing, and was probably meant to name another plugin.",
	Check: func(pass *lint.Pass) {
		seen := map[string]*jsontree.Node{}
		for _, child := range children(pass.Manifest) {
			if name := vfs.Clean(child.Str()); seen[name] != nil {
				pass.Reportf(child, "%s %s is already listed, so it adds nothing", child.Path(), child.Show()).
					Hintf("remove it, or name the plugin that was meant").See(seen[name], "first listed here")
			} else {
				seen[name] = child
			}
		}
	},
}

var packChildUnlisted = &lint.Rule{
	ID:       "skydimo/PACK_CHILD_UNLISTED",
	Severity: lint.Warning,
	Summary:  "a plugin in the pack's folder is not listed",
	Why:      "Core loads a pack's plugins from its list. Folders that `.skyignore` drops are left alone.",
	Check: func(pass *lint.Pass) {
		listed, list := members(pass.Package), pass.Manifest.Get("plugins")
		if len(listed) == 0 || len(listed) != len(list.Items()) {
			return
		}
		slices.Sort(listed)
		for _, entry := range pass.Dir.Entries() {
			name := entry.Name()
			if _, exact := slices.BinarySearch(listed, name); exact || !entry.IsDir() || slices.ContainsFunc(listed, func(child string) bool { return strings.EqualFold(child, name) }) {
				continue
			}
			if fields := pass.Fields(name + "/" + check.ManifestName); marked(fields, false) && fields.Get("type").Str() != pack && skyignore(pass.Package).Match(name, true) == nil {
				pass.Reportf(list.KeyPlace(), "the plugin in %q is not in this list, so it is not part of the pack", name).
					Hintf("add %q, or drop the folder in .skyignore", name).About(name)
			}
		}
	},
}
