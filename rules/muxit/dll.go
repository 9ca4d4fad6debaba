package muxit

import (
	"errors"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A dll is a driver's built entry. All its fields are zero if there is none.
type dll struct {
	assembly *binfile.Assembly
	err      error
	pointer  bool // a Git LFS pointer stands in its place
}

var dllOf = lint.Memo(func(p *lint.Package) dll {
	entry := entryPoint(p)
	if languageOf(p) != csharpDriver || languageByEntry(entry.Str()) != csharpDriver {
		return dll{}
	}
	data, ok := p.ReadProduct(entry.Str())
	if !ok || lfs.IsPointer(data) {
		return dll{pointer: ok}
	}
	assembly, err := binfile.ReadAssembly(data)
	return dll{assembly: assembly, err: err}
})

// onlyUnscannable follows upstream, which warns when it cannot analyse a free driver.
func onlyUnscannable(p *lint.Package) bool {
	return isFree(p) && errors.Is(dllOf(p).err, binfile.ErrMetadata)
}

var dllInvalid = &lint.Rule{
	ID:       "muxit/DLL_INVALID",
	Severity: lint.Error,
	Summary:  "the entry DLL is not a .NET assembly",
	Why:      "Tier 3 loads a managed class library. A native DLL, or a file that was cut short, cannot be loaded.",
	Check: func(pass *lint.Pass) {
		if err := dllOf(pass.Package).err; err != nil && !onlyUnscannable(pass.Package) {
			entry := entryPoint(pass.Package)
			pass.Reportf(entry, "%s %s, so Muxit cannot load it", entry.Show(), err).
				Hintf("use the class library that \"dotnet build\" makes from the driver's project")
		}
	},
}

var freeScanFailed = &lint.Rule{
	ID:       "muxit/FREE_DRIVER_CAPABILITY_SCAN_FAILED",
	Severity: lint.Warning,
	Summary:  "a free driver's DLL cannot be analysed",
	Why:      "Muxit advises caution when it cannot tell which APIs a free driver uses. Obfuscators are the usual cause.",
	Check: func(pass *lint.Pass) {
		if onlyUnscannable(pass.Package) {
			entry := entryPoint(pass.Package)
			pass.Reportf(entry, "%s %s, so Muxit may advise users against it", entry.Show(), dllOf(pass.Package).err).
				Hintf("rebuild it without an obfuscator")
		}
	},
}

// sensitive maps Muxit's capabilities to types. Muxit does not publish its own table, so this
// lists only types whose whole purpose is the capability. A name that ends in "." is a namespace.
var sensitive = []struct {
	capability string
	types      []string
}{
	{"FileSystem", []string{"System.IO.File", "System.IO.FileInfo", "System.IO.FileStream", "System.IO.Directory", "System.IO.DirectoryInfo", "System.IO.FileSystemWatcher"}},
	{"Network", []string{"System.Net.Sockets.", "System.Net.Http.", "System.Net.WebSockets.", "System.Net.HttpListener", "System.Net.WebClient", "System.Net.WebRequest"}},
	{"Process", []string{"System.Diagnostics.Process", "System.Diagnostics.ProcessStartInfo"}},
	{"Reflection", []string{"System.Reflection.Emit.", "System.Runtime.Loader.AssemblyLoadContext"}},
	{"Registry", []string{"Microsoft.Win32.Registry", "Microsoft.Win32.RegistryKey"}},
}

var freeCapabilities = &lint.Rule{
	ID:       "muxit/FREE_DRIVER_CAPABILITIES",
	Severity: lint.Warning,
	Summary:  "a free driver's DLL uses sensitive .NET APIs",
	Why:      "None is forbidden, but Muxit asks each user to approve file, network, process, reflection or registry access at install. Muxit's own list of types is not public, so it may name more.",
	Check: func(pass *lint.Pass) {
		assembly := dllOf(pass.Package).assembly
		if assembly == nil || !isFree(pass.Package) {
			return
		}
		var uses []string
		for _, group := range sensitive {
			for _, used := range assembly.TypeRefs {
				if slices.ContainsFunc(group.types, func(t string) bool { return used == t || strings.HasSuffix(t, ".") && strings.HasPrefix(used, t) }) {
					uses = append(uses, group.capability+" ("+used+")")
					break
				}
			}
		}
		if entry := entryPoint(pass.Package); len(uses) > 0 {
			pass.Reportf(entry, "%s uses %s, so Muxit asks each user for approval at install", entry.Show(), text.Join(uses, "and")).
				Hintf("drop what the driver does not need, and tell users why it needs the rest")
		}
	},
}
