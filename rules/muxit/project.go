package muxit

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/msbuild"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// A project is the C# source of a driver.
type project struct {
	// exists is false for other languages, and for built output with no source beside it.
	exists bool
	// csproj is nil if the file is absent or malformed.
	csproj     *msbuild.Project
	hasCsproj  bool
	malformed  *msbuild.SyntaxError
	sources    []string
	incomplete bool // some of its source is outside the package
}

var projectOf = lint.Memo(func(p *lint.Package) *project {
	if languageOf(p) != csharpDriver || p.Archive != nil {
		return &project{}
	}
	pr := &project{}
	for _, name := range p.Dir.Files(".csproj") {
		file := p.Code(name)
		if pr.hasCsproj = true; file == nil {
			continue
		}
		csproj, err := msbuild.Parse(file)
		if err != nil && err.TooDeep {
			p.Skip(err.Place, err.Message)
		} else if err != nil {
			pr.malformed = err
		} else if pr.csproj == nil || fitness(p, csproj) > fitness(p, pr.csproj) {
			pr.csproj = csproj
		}
	}
	if pr.csproj != nil && fitness(p, pr.csproj) > 0 {
		pr.malformed = nil // that is some other project's
	}
	pr.findSources(p)
	built := p.Shipped || p.Dir.Find(p.Manifest.Get("entryPoint").Str()).Status == vfs.File
	pr.exists = pr.hasCsproj || len(pr.sources) > 0 || !built
	return pr
})

// fitness chooses between several project files in one folder.
func fitness(p *lint.Package, csproj *msbuild.Project) int {
	score := 0
	if name, _ := assemblyName(p, csproj); name+".dll" == p.Manifest.Get("entryPoint").Str() {
		score += 2
	}
	if referencesSDK(csproj) {
		score++
	}
	return score
}

// findSources lists the files that the compiler would be given.
func (pr *project) findSources(p *lint.Package) {
	var items []*msbuild.Element
	byDefault := true
	if csproj := pr.csproj; csproj != nil {
		items = csproj.Items("Compile")
		pr.incomplete = csproj.Imports || inherits(p, "<Compile", "<AssemblyAttribute", "Alias=") ||
			slices.ContainsFunc(csproj.Items("Using"), func(item *msbuild.Element) bool { return item.Attr("Alias") != "" }) ||
			slices.ContainsFunc(items, func(item *msbuild.Element) bool {
				include := item.Attr("Include")
				return strings.Contains(include, "..") || strings.Contains(include, "$(") || vfs.Escapes(include)
			})
		for _, name := range []string{"EnableDefaultItems", "EnableDefaultCompileItems"} {
			value, _ := csproj.Value(csproj.Property(name))
			byDefault = byDefault && !strings.EqualFold(value, "false")
		}
	}
	p.Walk(func(name string, entry fs.DirEntry) bool {
		if entry.IsDir() {
			return name != "bin" && name != "obj" && entry.Name()[0] != '.' && entry.Name() != "node_modules" && len(p.Dir.Sub(name).Files(".csproj")) == 0
		}
		if check.HasSuffix(name, ".cs") && compiles(name, byDefault, items) {
			pr.sources = append(pr.sources, name)
			pr.incomplete = pr.incomplete || p.Dir.Find(name).Status == vfs.Outside
		}
		return false
	})
}

// plainMarks escapes what is special only to doublestar, where braces can take exponential time.
var plainMarks = strings.NewReplacer("{", `\{`, "}", `\}`, "[", `\[`, "]", `\]`)

// compiles plays the Compile items through in order. Where one may or may not apply, the file counts.
func compiles(name string, included bool, items []*msbuild.Element) bool {
	matches := func(globs string) bool {
		return slices.ContainsFunc(strings.Split(globs, ";"), func(glob string) bool {
			return doublestar.MatchUnvalidated(plainMarks.Replace(strings.ToLower(vfs.Clean(strings.TrimSpace(glob)))), strings.ToLower(name))
		})
	}
	for _, item := range items {
		if matches(item.Attr("Include")) && !matches(item.Attr("Exclude")) || strings.Contains(item.Attr("Include"), "$(") {
			included = true
		} else if matches(item.Attr("Remove")) && !item.Conditional {
			included = false
		}
	}
	return included
}

var namesSDK = shape.Match(`(?i)(^|[\s/\\)])Muxit\.Driver\.Sdk(\.dll|\.csproj)?($|[\s,;])`)

func referencesSDK(csproj *msbuild.Project) bool {
	return slices.ContainsFunc(csproj.Items("ProjectReference", "PackageReference", "Reference"), func(item *msbuild.Element) bool {
		texts := item.Attr("Include") + " " + item.Attr("HintPath")
		for _, child := range item.Children {
			texts += " " + child.Text
		}
		if expanded, ok := csproj.Value(&msbuild.Element{Text: texts}); ok {
			texts = expanded
		}
		return namesSDK.Matches(texts)
	})
}

// assemblyName returns the name of the DLL that the project builds, if that is certain.
func assemblyName(p *lint.Package, csproj *msbuild.Project) (string, bool) {
	for _, property := range []string{"TargetName", "AssemblyName"} {
		if element := csproj.Property(property); element != nil {
			return csproj.Value(element)
		}
	}
	return csproj.Stem(), !csproj.Imports && !inherits(p, "<AssemblyName", "<TargetName")
}

// inherits reports whether a file that MSBuild pulls in from the folders above mentions one of the words, or imports more.
func inherits(p *lint.Package, words ...string) bool {
	for dir := p.Dir; dir != nil; dir = dir.Parent() {
		for _, name := range []string{"Directory.Build.props", "Directory.Build.targets"} {
			content := (&lint.Package{Dir: dir}).Sniff(name)
			if strings.Contains(content, "<Import") || slices.ContainsFunc(words, func(word string) bool { return strings.Contains(content, word) }) {
				return true
			}
		}
		if dir.Entry(".git") != nil {
			break
		}
	}
	return false
}

var csprojMissing = &lint.Rule{
	ID:       "muxit/CSPROJ_MISSING",
	Severity: lint.Error,
	Summary:  "a C# driver's source has no .csproj",
	Why:      "Muxit builds the project file that stands beside the manifest. A folder that holds the built DLL and no source needs none.",
	Check: func(pass *lint.Pass) {
		if pr := projectOf(pass.Package); pr.exists && !pr.hasCsproj {
			pass.Reportf(pass.Home(), "there is no .csproj beside the manifest, so this C# driver cannot be built").
				Hintf("add the project file, or move the manifest beside it")
		}
	},
}

var csprojInvalid = &lint.Rule{
	ID:       "muxit/CSPROJ_INVALID",
	Severity: lint.Error,
	Summary:  "the .csproj is not well-formed XML",
	Why:      "MSBuild cannot load the project.",
	Check: func(pass *lint.Pass) {
		if err := projectOf(pass.Package).malformed; err != nil {
			pass.Reportf(err.Place, "invalid XML, so the project cannot be built: %s", err.Message).Hintf("correct the XML here")
		}
	},
}

var csprojSDKMissing = &lint.Rule{
	ID:       "muxit/CSPROJ_SDK_MISSING",
	Severity: lint.Error,
	Summary:  "the .csproj does not reference Muxit.Driver.Sdk",
	Why:      "A driver implements the SDK's interface. Muxit's validator looks in the project file itself; where an import or a `Directory.Build.props` could add the reference, this is a warning.",
	Check: func(pass *lint.Pass) {
		if csproj := projectOf(pass.Package).csproj; csproj != nil && !referencesSDK(csproj) {
			draft := pass.Reportf(csproj.Root, "the project does not reference %s, which defines what a driver is", sdkName).
				Hintf("add a ProjectReference to the SDK, or a Reference with its HintPath")
			if csproj.Imports || inherits(pass.Package, sdkName) {
				draft.As(lint.Warning)
			}
		}
	},
}

var csprojFramework = &lint.Rule{
	ID:       "muxit/CSPROJ_FRAMEWORK",
	Severity: lint.Notice,
	Summary:  "the project does not target net8.0",
	Why:      "Muxit's SDK and templates target .NET 8, and a runtime cannot load a DLL built for a newer one.",
	Check: func(pass *lint.Pass) {
		if csproj := projectOf(pass.Package).csproj; csproj != nil {
			element := csproj.Property("TargetFramework")
			if framework, ok := csproj.Value(element); ok && !strings.HasPrefix(framework, "net8.0") {
				pass.Reportf(element.Place, "the project targets %q, but Muxit's drivers target net8.0", framework).
					Hintf("target net8.0, unless you know that your users' servers load this")
			}
		}
	},
}

var assemblyNameMismatch = &lint.Rule{
	ID:       "muxit/ASSEMBLY_NAME_MISMATCH",
	Severity: lint.Error,
	Summary:  "the project builds another DLL than entryPoint names",
	Why:      "The DLL takes its name from `<AssemblyName>`, or else from the project file. After a rename the packer finds no entry, or packs a stale one.",
	Check: func(pass *lint.Pass) {
		csproj, entry := projectOf(pass.Package).csproj, entryPoint(pass.Package)
		if csproj == nil || languageByEntry(entry.Str()) != csharpDriver {
			return
		}
		name, certain := assemblyName(pass.Package, csproj)
		if _, found := pass.Product(entry.Str()); !certain || name+".dll" == entry.Str() || found.Status == vfs.WrongCase {
			return
		}
		draft := pass.Reportf(entry, "entryPoint is %s, but %s builds %q", entry.Show(), csproj.File.Name, name+".dll").
			Hintf("write %q here, or set <AssemblyName> to %s", name+".dll", entry.Str()[:len(entry.Str())-len(".dll")])
		if element := csproj.Property("AssemblyName"); element != nil {
			draft.See(element.Place, "the assembly is named here")
		}
		if strings.EqualFold(name+".dll", entry.Str()) && !pass.Dir.Find(entry.Str()).Present() {
			draft.Fix(entry.SetString(name + ".dll"))
		}
	},
}

var driverCSMissing = &lint.Rule{
	ID:       "muxit/DRIVER_CS_MISSING",
	Severity: lint.Warning,
	Summary:  "no source file is named *Driver.cs",
	Why:      "Muxit's own tools look for the driver's class and attributes in a file of that name.",
	Check: func(pass *lint.Pass) {
		pr := projectOf(pass.Package)
		if pr.exists && !slices.ContainsFunc(pr.sources, func(name string) bool { return strings.HasSuffix(name, "Driver.cs") }) {
			pass.Reportf(pass.Home(), "no source file is named *Driver.cs, which is where Muxit's tools look for the driver").
				Hintf("name the file that holds the driver's class <Name>Driver.cs")
		}
	},
}
