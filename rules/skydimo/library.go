package skydimo

import (
	"errors"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

const entrySymbol = "skydimo_plugin_get_api"

var libraryFormats = map[string]string{"windows": binfile.PE, "linux": binfile.ELF, "macos": binfile.MachO}

// A builtLibrary is a native-c entry whose file is at hand.
type builtLibrary struct {
	entry *jsontree.Node
	// parts are one for each CPU, and none if err is set.
	parts []binfile.Library
	err   error
}

var builtLibraries = lint.Memo(func(p *lint.Package) []builtLibrary {
	if !isNative(p.Manifest) {
		return nil
	}
	var libraries []builtLibrary
	for _, entry := range inside(entries(p.Manifest)) {
		name := vfs.Clean(entry.Str())
		if _, found := p.Product(name); !found.Present() || wrongLanguage(p.Manifest, entry) {
			continue
		}
		if data, ok := p.ReadProduct(name); ok && !lfs.IsPointer(data) {
			parts, err := binfile.ReadLibrary(data)
			libraries = append(libraries, builtLibrary{entry, parts, err})
		}
	}
	return slices.DeleteFunc(slices.Clone(libraries), func(l builtLibrary) bool { return l.builtForAnother(p, libraries) })
})

// builtForAnother reports whether the file is another entry's. The build folder is searched by file name,
// which the entries of several CPUs may share.
func (l builtLibrary) builtForAnother(p *lint.Package, all []builtLibrary) bool {
	name := vfs.Clean(l.entry.Str())
	dir, found := p.Product(name)
	return dir == p.BuildDir && found.Name != name && len(l.loaded()) == 0 && slices.ContainsFunc(all, func(other builtLibrary) bool {
		otherDir, theirs := p.Product(vfs.Clean(other.entry.Str()))
		return otherDir == dir && theirs.Name == found.Name && len(other.loaded()) > 0
	})
}

// loaded returns the parts that Core would load for the entry's key. Any may do for "default" or a lone path.
func (l builtLibrary) loaded() []binfile.Library {
	if !slices.Contains(platformKeys, l.entry.Key) {
		return l.parts
	}
	os, cpu, _ := strings.Cut(l.entry.Key, "-")
	return slices.DeleteFunc(slices.Clone(l.parts), func(part binfile.Library) bool { return part.Format != libraryFormats[os] || part.CPU != cpu })
}

var libraryInvalid = &lint.Rule{
	ID:       "skydimo/LIBRARY_INVALID",
	Severity: lint.Error,
	Summary:  "a native-c entry is not a shared library",
	Why:      "Core hands the file to the system's loader, which takes a PE DLL, an ELF shared object, or a Mach-O library or bundle.",
	Check: func(pass *lint.Pass) {
		for _, l := range builtLibraries(pass.Package) {
			if l.err != nil && !errors.Is(l.err, binfile.ErrUnknown) {
				pass.Reportf(l.entry, "%s %s %v, so Core cannot load it", l.entry.Path(), l.entry.Show(), l.err).
					Hintf(`build it again as a shared library: "-shared" for C, or crate-type "cdylib" for Rust`)
			}
		}
	},
}

var libraryTargetMismatch = &lint.Rule{
	ID:       "skydimo/LIBRARY_TARGET_MISMATCH",
	Severity: lint.Error,
	Summary:  "a library is built for another system or CPU than its platform key",
	Why:      "Core picks the entry by the key, and the system's loader refuses another format or CPU. A universal macOS library serves each CPU that it holds. `default` may be for any platform.",
	Check: func(pass *lint.Pass) {
		for _, l := range builtLibraries(pass.Package) {
			if l.err != nil || len(l.loaded()) > 0 {
				continue
			}
			var cpus []string
			for _, part := range l.parts {
				cpus = append(cpus, part.CPU)
			}
			system := map[string]string{binfile.PE: "Windows", binfile.ELF: "Linux", binfile.MachO: "macOS"}[l.parts[0].Format]
			pass.Reportf(l.entry, "%s %s is a %s (%s) library for %s, so Core cannot load it on %s",
				l.entry.Path(), l.entry.Show(), system, l.parts[0].Format, text.Join(cpus, "and"), l.entry.Key).
				Hintf("build it for %s, or list it under its own platform's key", l.entry.Key)
		}
	},
}

var libraryExportMissing = &lint.Rule{
	ID:       "skydimo/LIBRARY_EXPORT_MISSING",
	Severity: lint.Error,
	Summary:  "a library does not export " + entrySymbol,
	Why:      "It is the one symbol that Core looks up, by exactly that name. A library whose symbol table was removed is left alone.",
	Check: func(pass *lint.Pass) {
		for _, l := range builtLibraries(pass.Package) {
			parts := l.loaded()
			at := slices.IndexFunc(parts, func(part binfile.Library) bool { return part.Complete && !slices.Contains(part.Exports, entrySymbol) })
			if at < 0 {
				continue
			}
			draft := pass.Reportf(l.entry, "%s %s does not export %q, so Core cannot start the plugin", l.entry.Path(), l.entry.Show(), entrySymbol).
				Hintf(`export it: __declspec(dllexport) or default visibility in C, #[no_mangle] pub extern "C" in Rust`)
			for _, name := range parts[at].Exports {
				if strings.Contains(name, entrySymbol) && strings.ContainsAny(name[:1], "_?") {
					draft.Hintf(`it is exported as %q; declare it extern "C", so that the name is not mangled`, name)
				} else if spell.Nearest(name, []string{entrySymbol}) != "" {
					draft.Hintf("rename %q", name)
				}
			}
		}
	},
}
