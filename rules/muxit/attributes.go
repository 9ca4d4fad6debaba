package muxit

import (
	"strings"

	"github.com/driverlint/driverlint/internal/source/csharp"
	"github.com/driverlint/driverlint/internal/source/msbuild"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// groupMembers are the SDK's DriverGroup enum, in the order of its numbers.
var groupMembers = []string{"Instruments", "Motion", "Communication", "Utilities"}

// A declaration is one assembly attribute, from source or from the DLL.
type declaration struct {
	place text.Place
	// args holds nil for a value that only a build could tell.
	args        []*csharp.Value
	conditional bool
}

// A witness is what the source, or the DLL, says about the assembly.
type witness struct {
	// name is how a message refers to it.
	name  string
	built bool
	// complete says that an attribute which is not listed does not exist.
	complete bool
	ids      []declaration
	groups   []declaration
}

var sourceWitness = lint.Memo(func(p *lint.Package) *witness {
	pr := projectOf(p)
	if !pr.exists {
		return nil
	}
	var files []*text.File
	for _, name := range pr.sources {
		if file := p.Code(name); file != nil {
			files = append(files, file)
		}
	}
	w := &witness{name: "the source", complete: !pr.incomplete && len(files) == len(pr.sources)}
	program := csharp.Parse(files)
	known := func(value csharp.Value, ok bool) *csharp.Value {
		if !ok {
			return nil
		}
		return &value
	}
	for _, a := range program.Attributes("DriverId") {
		w.ids = append(w.ids, declaration{a.Place, []*csharp.Value{known(program.String(a, 0, "id")), known(program.String(a, 1, "idHash"))}, a.Conditional})
	}
	for _, a := range program.Attributes("DriverGroup") {
		w.groups = append(w.groups, declaration{a.Place, []*csharp.Value{known(program.Enum(a, 0, "group", groupMembers))}, a.Conditional})
	}
	if pr.csproj != nil {
		w.addGenerated(pr.csproj)
	}
	return w
})

// addGenerated adds the attributes that MSBuild writes for <AssemblyAttribute> items.
func (w *witness) addGenerated(csproj *msbuild.Project) {
	for _, item := range csproj.Items("AssemblyAttribute") {
		d := declaration{place: item.Place, args: make([]*csharp.Value, 2), conditional: item.Conditional}
		switch class := strings.TrimSuffix("."+item.Attr("Include"), "Attribute"); {
		case strings.HasSuffix(class, ".DriverGroup"):
			w.groups = append(w.groups, d)
		case strings.HasSuffix(class, ".DriverId"):
			for _, child := range item.Children {
				position, isArgument := map[string]int{"_Parameter1": 0, "_Parameter2": 1}[child.Name]
				if value, ok := csproj.Value(child); ok && isArgument {
					d.args[position] = &csharp.Value{Text: value, Place: child.Place}
				}
			}
			w.ids = append(w.ids, d)
		}
	}
}

var dllWitness = lint.Memo(func(p *lint.Package) *witness {
	assembly := dllOf(p).assembly
	if assembly == nil {
		return nil
	}
	// Nobody can look at a line of a DLL, so its findings sit on the value that names it.
	entry := entryPoint(p)
	at := entry.Place()
	w := &witness{name: entry.Str(), built: true, complete: true}
	for _, attribute := range assembly.Attributes {
		switch attribute.Type {
		case sdkName + ".DriverIdAttribute":
			if args, ok := attribute.Strings(2); ok {
				w.ids = append(w.ids, declaration{place: at, args: []*csharp.Value{{Text: args[0], Place: at}, {Text: args[1], Place: at}}})
			}
		case sdkName + ".DriverGroupAttribute":
			d := declaration{place: at, args: []*csharp.Value{nil}}
			if number, ok := attribute.Int32(); ok && number >= 0 && int(number) < len(groupMembers) {
				d.args[0] = &csharp.Value{Text: groupMembers[number], Place: at}
			}
			w.groups = append(w.groups, d)
		}
	}
	return w
})

// askWitnesses puts a question to the source, and to the DLL only if the source was not at fault:
// a DLL that was built from a faulty source is the same fault again.
func askWitnesses(p *lint.Package, atFault func(*witness) bool) {
	for _, w := range []*witness{sourceWitness(p), dllWitness(p)} {
		if w != nil && atFault(w) {
			return
		}
	}
}

// differing returns the declaration whose argument is surely not the wanted one. Of
// several under #if, one that may be right is enough, since the release build may choose it.
func differing(declarations []declaration, position int, want string) *declaration {
	var wrong *declaration
	mayBeRight := false
	for i := range declarations {
		switch d := &declarations[i]; {
		case d.args[position] == nil || d.args[position].Text == want:
			mayBeRight = true
		case !d.conditional:
			return d
		case wrong == nil:
			wrong = d
		}
	}
	if mayBeRight {
		return nil
	}
	return wrong
}

// remedy is the hint for a fault in the source, or the one for a DLL that does not match it.
func (w *witness) remedy(p *lint.Package, inSource string) string {
	if !w.built {
		return inSource
	}
	if sourceWitness(p) != nil {
		return "rebuild the DLL from this source"
	}
	return inSource + " in the source, then rebuild"
}

var driverGroupMissing = &lint.Rule{
	ID:       "muxit/DRIVER_GROUP_MISSING",
	Severity: lint.Warning,
	Summary:  "a C# driver has no [assembly: DriverGroup]",
	Why:      "At run time the attribute decides the group, and without it the driver is listed under Instruments.",
	Check: func(pass *lint.Pass) {
		member, at := "Instruments", pass.Home()
		if group := pass.Manifest.Get("group"); pass.Sound(group) && group.Str() != "" {
			member, at = strings.ToUpper(group.Str()[:1])+group.Str()[1:], group.Place()
		}
		askWitnesses(pass.Package, func(w *witness) bool {
			if w.complete && len(w.groups) == 0 {
				pass.Reportf(at, "%s has no [assembly: DriverGroup] attribute, so Muxit falls back on Instruments", w.name).
					Hintf("%s", w.remedy(pass.Package, "add [assembly: DriverGroup(DriverGroup."+member+")] above the namespace"))
				return true
			}
			return false
		})
	},
}

var driverGroupMismatch = &lint.Rule{
	ID:       "muxit/DRIVER_GROUP_MISMATCH",
	Severity: lint.Warning,
	Summary:  "DriverGroup and the manifest name different groups",
	Why:      "The attribute wins at run time, while the marketplace shows the manifest's group.",
	Check: func(pass *lint.Pass) {
		group := pass.Manifest.Get("group")
		if !pass.Sound(group) {
			return
		}
		member := strings.ToUpper(group.Str()[:1]) + group.Str()[1:]
		askWitnesses(pass.Package, func(w *witness) bool {
			d := differing(w.groups, 0, member)
			if d != nil {
				pass.Reportf(d.args[0].Place, "DriverGroup in %s is %s, which overrides the manifest's group %s at run time", w.name, d.args[0].Text, group.Show()).
					Hintf("%s", w.remedy(pass.Package, "make the two agree")).See(group, "the manifest's group")
			}
			return d != nil
		})
	},
}
