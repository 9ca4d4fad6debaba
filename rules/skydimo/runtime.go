package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

func isNative(manifest *jsontree.Node) bool {
	return slices.Contains(nativeLanguages, manifest.Get("language").Str())
}

// entries returns the entry's path, or each path of its platform map.
func entries(manifest *jsontree.Node) []*jsontree.Node {
	entry := manifest.Get("entry")
	if manifest.Get("type").Str() == pack {
		return nil
	}
	if strings.TrimSpace(entry.Str()) != "" {
		return []*jsontree.Node{entry}
	}
	return strs(entry.Members())
}

func strs(values []*jsontree.Node) []*jsontree.Node {
	return slices.DeleteFunc(slices.Clone(values), func(n *jsontree.Node) bool { return !n.Is(jsontree.String) })
}

var languageInvalid = &lint.Rule{
	ID:       "skydimo/LANGUAGE_INVALID",
	Severity: lint.Error,
	Summary:  "language is not lua or native-c",
	Why:      "`c-abi` and `native` are accepted for native-c. Core parses `wasm`, `abi-stable` and `process` but never runs them.",
}

var abiMissing = &lint.Rule{
	ID:       "skydimo/ABI_MISSING",
	Severity: lint.Error,
	Summary:  "a native-c plugin has no abi",
	Why:      "Core asks the library for the interface version that the manifest names.",
}

var abiForm = shape.Match(`^skydimo-(controller|effect|extension|native)-c-v([0-9]+)$`)

var abiInvalid = &lint.Rule{
	ID:       "skydimo/ABI_INVALID",
	Severity: lint.Error,
	Summary:  "abi is not one that Core offers to this type",
	Why:      "The form is `skydimo-<family>-c-v<N>`. The family is the plugin's type or `native`, and N is 3 or 2.",
	Check: func(pass *lint.Pass) {
		abi, kind := pass.Manifest.Get("abi"), typeOf(pass)
		if !isNative(pass.Manifest) || !pass.Sound(abi) || kind == "" || kind == pack {
			return
		}
		current := "skydimo-" + kind + "-c-v3"
		switch parts := abiForm.Groups(abi.Str()); {
		case parts == nil:
			pass.Reportf(abi, "abi %s is not an identifier that Core knows, so the library is not loaded", abi.Show()).Hintf("write %q", current)
		case parts[1] != kind && parts[1] != "native":
			pass.Reportf(abi, "abi %s is for type %q, but this plugin is of type %q", abi.Show(), parts[1], kind).Hintf("write %q, or correct the type", current)
		case parts[2] != "2" && parts[2] != "3":
			pass.Reportf(abi, "abi %s names version %s, but Core supports 3 and 2", abi.Show(), parts[2]).Hintf("build against %q", current)
		}
	},
}

var platformSynonyms = strings.NewReplacer("darwin", "macos", "osx", "macos", "win32", "windows", "win-", "windows-",
	"amd64", "x86_64", "x64", "x86_64", "arm64", "aarch64")

var entryPlatformUnknown = &lint.Rule{
	ID:       "skydimo/ENTRY_PLATFORM_UNKNOWN",
	Severity: lint.Error,
	Summary:  "a key of the entry map is not a platform",
	Why:      "Core looks up exactly `" + strings.Join(platformKeys, "`, `") + "` or `default`.",
	Check: func(pass *lint.Pass) {
		entry := pass.Manifest.Get("entry")
		for _, library := range entry.Members() {
			if library.Key == "default" || slices.Contains(platformKeys, library.Key) {
				continue
			}
			draft := pass.Reportf(library.KeyPlace(), "%q is not a platform key, so Core never loads this entry", library.Key).
				Hintf("write %s", text.List(append(slices.Clone(platformKeys), "default"), "or"))
			spelt := platformSynonyms.Replace(strings.ToLower(library.Key))
			if near := spell.Nearest(spelt, platformKeys); near != "" {
				if draft.Hintf("did you mean %q?", near); spell.Same(near, spelt) && entry.Get(near) == nil {
					draft.Fix(library.Rename(near))
				}
			}
		}
	},
}

var entryEmpty = &lint.Rule{
	ID:       "skydimo/ENTRY_EMPTY",
	Severity: lint.Error,
	Summary:  "the entry map names no file",
	Why:      "Core has nothing to load on any platform.",
	Check: func(pass *lint.Pass) {
		if entry := pass.Manifest.Get("entry"); entry.Is(jsontree.Object) && len(entry.Members()) == 0 && typeOf(pass) != pack {
			pass.Reportf(entry, "entry is an empty map, so Core has nothing to load").Hintf(`add a path for a platform, such as "windows-x86_64"`)
		}
	},
}

var librarySuffixes = map[string]string{"windows": ".dll", "linux": ".so", "macos": ".dylib"}

func isLibrary(name string) bool { return check.HasSuffix(name, ".dll", ".so", ".dylib") }

// wrongLanguage reports whether an entry is plainly not what the language loads.
func wrongLanguage(manifest, entry *jsontree.Node) bool {
	name := entry.Str()
	otherSource := check.HasSuffix(name, ".js", ".ts", ".py", ".c", ".cpp", ".rs", ".exe", ".wasm")
	return isNative(manifest) && (otherSource || check.HasSuffix(name, ".lua")) || manifest.Get("language").Str() == "lua" && (otherSource || isLibrary(name))
}

var entryLanguageMismatch = &lint.Rule{
	ID:       "skydimo/ENTRY_LANGUAGE_MISMATCH",
	Severity: lint.Error,
	Summary:  "the entry is not the kind of file that the language loads",
	Why:      "`lua` runs a script, and `native-c` loads a shared library.",
	Check: func(pass *lint.Pass) {
		for _, entry := range entries(pass.Manifest) {
			if language := pass.Manifest.Get("language"); wrongLanguage(pass.Manifest, entry) {
				pass.Reportf(entry, "%s %s cannot be loaded with language %s", entry.Path(), entry.Show(), language.Show()).
					Hintf(`use "lua" for a script and "native-c" for a library`).See(language, "the language is set here")
				return
			}
		}
	},
}

var entryPlatformMismatch = &lint.Rule{
	ID:       "skydimo/ENTRY_PLATFORM_MISMATCH",
	Severity: lint.Warning,
	Summary:  "a library's ending is another platform's",
	Why:      "Windows loads `.dll`, Linux `.so` and macOS `.dylib` files. Core itself takes any name, so a library that has been built is judged by its content instead.",
	Check: func(pass *lint.Pass) {
		for _, entry := range entries(pass.Manifest) {
			os, _, _ := strings.Cut(entry.Key, "-")
			want := librarySuffixes[os]
			if slices.ContainsFunc(builtLibraries(pass.Package), func(l builtLibrary) bool { return l.entry == entry }) {
				continue
			}
			if want != "" && isLibrary(entry.Str()) && !check.HasSuffix(entry.Str(), want) && (os != "macos" || !check.HasSuffix(entry.Str(), ".so")) {
				pass.Reportf(entry, "%s %s looks like another platform's library", entry.Path(), entry.Show()).Hintf("name the %s build", want)
			}
		}
	},
}

// grant returns the edit that adds a permission, or nothing if the field is at fault.
func grant(manifest *jsontree.Node, permission string) []text.Edit {
	switch list, quoted := manifest.Get("permissions"), jsontree.Quote(permission); {
	case list == nil:
		return []text.Edit{manifest.AddMember("permissions", "["+quoted+"]")}
	case list.Is(jsontree.Null):
		return []text.Edit{list.Replace("[" + quoted + "]")}
	case list.Is(jsontree.Array):
		return []text.Edit{list.Append(quoted)}
	}
	return nil
}

// lacks reports whether a permission is surely not granted.
func lacks(pass *lint.Pass, permission string) bool {
	list := pass.Manifest.Get("permissions")
	return (list.Absent() || pass.Sound(list)) && !slices.ContainsFunc(list.Items(), func(n *jsontree.Node) bool { return n.Str() == permission })
}

var nativePermissionMissing = &lint.Rule{
	ID:       "skydimo/NATIVE_PERMISSION_MISSING",
	Severity: lint.Error,
	Summary:  "a native block lacks the native permission",
	Why:      "Loading C modules switches off the Lua sandbox, so Core demands that a plugin asks for it.",
	Check: func(pass *lint.Pass) {
		if native := pass.Manifest.Get("native"); pass.Sound(native) && pass.Manifest.Get("language").Str() == "lua" && lacks(pass, "native") {
			pass.Reportf(native.KeyPlace(), `the "native" block needs the "native" permission, or Core loads no C module`).
				Hintf(`add "native" to permissions`).Fix(grant(pass.Manifest, "native")...).ForWantOf(pass.Manifest, "permissions")
		}
	},
}

var pageConflict = &lint.Rule{
	ID:       "skydimo/PAGE_CONFLICT",
	Severity: lint.Error,
	Summary:  "both page and page_url are declared",
	Why:      "An extension has one page, and Core forbids giving both.",
	Check: func(pass *lint.Pass) {
		if page, url := pass.Manifest.Get("page"), pass.Manifest.Get("page_url"); !page.Absent() && !url.Absent() {
			pass.Reportf(url.KeyPlace(), `"page" and "page_url" are both declared, which Core forbids`).
				Hintf(`keep "page" for a packaged page, or "page_url" for a served one`).See(page.KeyPlace(), "the other one")
		}
	},
}

var pageURLInvalid = &lint.Rule{
	ID:       "skydimo/PAGE_URL_INVALID",
	Severity: lint.Error,
	Summary:  "page_url is not an http or https address",
	Why:      "Core allows only these two schemes.",
}
