package muxit

import (
	"slices"
	"strconv"
	"strings"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// onDriverScript runs a check on a JavaScript driver that could be parsed.
func onDriverScript(check func(*lint.Pass, *muxitcode.Script)) func(*lint.Pass) {
	return func(pass *lint.Pass) {
		if s := muxitcode.JavaScript(pass.Package); s.File != nil {
			check(pass, s)
		}
	}
}

var jsSyntax = &lint.Rule{
	ID:       "muxit/JS_SYNTAX",
	Severity: lint.Error,
	Summary:  "the JavaScript driver has a syntax error",
	Why:      "Muxit cannot load the file. Only the first error is reported, and none near syntax that V8 may know and driverlint's parser does not.",
	Check: func(pass *lint.Pass) {
		if fault := muxitcode.JavaScript(pass.Package).Fault; fault != nil {
			pass.Reportf(fault.Place, "syntax error: %s, so Muxit cannot load the driver", fault.Message).Hintf("correct the JavaScript here or just before")
		}
	},
}

var jsDefaultExportMissing = &lint.Rule{
	ID:       "muxit/JS_DEFAULT_EXPORT_MISSING",
	Severity: lint.Error,
	Summary:  "the JavaScript driver has no export default",
	Why:      "The default export is the driver. Muxit does not read `module.exports`.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		if s.Export == nil {
			pass.Reportf(wantOfExport(s), "%s has no \"export default\", so Muxit finds no driver in it", s.Text.Name).
				Hintf("write export default { meta: { … }, … }").See(pass.Manifest.Get("entryPoint"), "the entry is named here")
		}
	}),
}

// wantOfExport is where a file that lacks a default export uses module.exports, or else the whole file.
func wantOfExport(s *muxitcode.Script) text.Place {
	for member := range js.All[*ast.DotExpression](s.File) {
		if s.Global(member) == "module.exports" {
			return s.At(member)
		}
	}
	return text.Whole(s.Text.Name)
}

var jsMetaMissing = &lint.Rule{
	ID:       "muxit/JS_META_MISSING",
	Severity: lint.Error,
	Summary:  "the default export has no meta",
	Why:      "The scan reads the driver's name, properties and actions from `meta`.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		if value, certain := s.Lookup("meta"); value == nil && certain {
			draft := pass.Reportf(s.At(s.Export), "the default export has no \"meta\", so Muxit's scan cannot tell what the driver offers").
				Hintf("add meta: { name, version, properties, actions }")
			if near := spell.Nearest("meta", s.Default.Names()); near != "" {
				draft.Hintf("rename %q to \"meta\"", near)
			}
		} else if s.Export != nil && (s.Export.ClassDeclaration != nil || s.Export.HoistableDeclaration != nil) && !strings.Contains(s.Text.Text, "meta") {
			pass.Reportf(s.At(s.Export), "the default export is a class or function with no \"meta\", and Muxit needs an object that has one").
				Hintf("write export default { meta: { … }, … }")
		}
	}),
}

var jsMethodMissing = &lint.Rule{
	ID:       "muxit/JS_METHOD_MISSING",
	Severity: lint.Error,
	Summary:  "the driver lacks a method that Muxit calls",
	Why: "Muxit reads properties through `get`, writes them through `set` and runs actions through `execute`, so what `meta` declares cannot work without them. " +
		"A missing `init` is a warning. A missing `shutdown` is a notice, or a warning if it looks misspelt.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		if s.Meta() == nil {
			return
		}
		callers := map[string]string{"init": "to start the driver", "shutdown": "to stop the driver"}
		for _, property := range scriptAccesses(s) {
			for letter, method := range map[string][2]string{"R": {"get", "read"}, "W": {"set", "write"}} {
				if slices.Contains(strings.Split(property.access, "/"), letter) && callers[method[0]] == "" {
					callers[method[0]] = "to " + method[1] + " " + strconv.Quote(property.name)
				}
			}
		}
		if actions := s.Declared("actions"); actions != nil && len(actions.List) > 0 {
			callers["execute"] = "to run " + strconv.Quote(actions.List[0])
		}
		for _, call := range []string{"init(config)", "get(property)", "set(property, value)", "execute(action, args)", "shutdown()"} {
			name, _, _ := strings.Cut(call, "(")
			if value, certain := s.Lookup(name); value != nil || !certain || callers[name] == "" || name != "init" && handsOnThis(s) {
				continue
			}
			draft := pass.Reportf(s.At(s.Export), "the driver has no method %q, which Muxit calls %s", name, callers[name]).Hintf("add async %s { … }", call).About(name)
			near := spell.Nearest(name, s.Default.Names())
			if near != "" {
				draft.Hintf("rename %q to %q", near, name)
			}
			if name == "shutdown" && near == "" {
				draft.As(lint.Notice)
			} else if name == "shutdown" || name == "init" {
				draft.As(lint.Warning)
			}
		}
	}),
}

// handsOnThis reports whether a call, such as Object.assign(this, …), may add methods while the driver runs.
func handsOnThis(s *muxitcode.Script) bool {
	for this := range js.All[*ast.ThisExpression](s.File) {
		if object, name := s.Member(s.Parent(this)); object == nil || name == "" && s.Written(s.Parent(this)) {
			return true
		}
	}
	return false
}

type scriptAccess struct {
	name, access string
	node         ast.Expression
}

// scriptAccesses lists the properties whose access is a known string.
func scriptAccesses(s *muxitcode.Script) []scriptAccess {
	for _, n := range s.Nodes {
		if _, name := s.Member(n); name == "access" && s.Written(n) {
			return nil
		}
	}
	var list []scriptAccess
	if properties := s.Object(s.Meta().Get("properties").Value); properties != nil {
		for _, property := range properties.Fields {
			node := s.Resolve(s.Object(property.Value).Get("access").Value)
			if access, known := s.String(node); known {
				list = append(list, scriptAccess{property.Name, access, node})
			}
		}
	}
	return list
}

var accessSpellings = map[string]string{
	"r": "R", "ro": "R", "read": "R", "readonly": "R",
	"w": "W", "wo": "W", "write": "W", "writeonly": "W",
	"rw": "R/W", "wr": "R/W", "readwrite": "R/W",
}

// meantAccess returns Muxit's spelling of an access, or "".
func meantAccess(written string) string {
	return accessSpellings[strings.NewReplacer("/", "", "-", "", "_", "", " ", "").Replace(strings.ToLower(written))]
}

var jsAccessInvalid = &lint.Rule{
	ID:       "muxit/JS_ACCESS_INVALID",
	Severity: lint.Warning,
	Summary:  "a property's access is not R, W or R/W",
	Why:      "Muxit polls a property only if its access is exactly `R` or `R/W`. With any other spelling the driver loads, and the value silently never updates.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		seen := map[ast.Expression]bool{} // properties may share a constant
		for _, property := range scriptAccesses(s) {
			if slices.Contains([]string{"R", "W", "R/W"}, property.access) || seen[property.node] {
				continue
			}
			seen[property.node] = true
			at := s.At(property.node)
			draft := pass.Reportf(at, "access %q of %q is not a spelling that Muxit knows, so it never polls the property", property.access, property.name).
				Hintf(`write "R", "W" or "R/W"`).About(property.name)
			if meant := meantAccess(property.access); meant != "" {
				draft.Hintf("write %q", meant).Fix(text.Edit{Span: text.Span{Start: at.Span.Start + 1, End: at.Span.End - 1}, Text: meant})
			}
		}
	}),
}

var jsArrowThis = &lint.Rule{
	ID:       "muxit/JS_ARROW_THIS",
	Severity: lint.Error,
	Summary:  "a method is an arrow function that uses this",
	Why:      "Muxit calls each method with the driver as `this`, but an arrow function keeps the `this` of the file, which is not the driver.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		if s.Default == nil {
			return
		}
		methods := map[ast.Node]string{}
		for _, field := range s.Default.Fields {
			if arrow, ok := s.Resolve(field.Value).(*ast.ArrowFunctionLiteral); ok && s.Function(arrow) == nil {
				methods[arrow] = field.Name
			}
		}
		for this := range js.All[*ast.ThisExpression](s.File) {
			owner := s.Function(this)
			for isArrow(owner) && s.Function(owner) != nil {
				owner = s.Function(owner)
			}
			if _, handedOn := s.Parent(this).(*ast.CallExpression); handedOn {
				continue // compilers pass it to their async helpers, used or not
			}
			if name, ok := methods[owner]; ok {
				delete(methods, owner)
				pass.Reportf(s.At(this), "%q is an arrow function, so \"this\" in it is not the driver", name).Hintf("write it as a method: %s(…) { … }", name).About(name)
			}
		}
	}),
}

func isArrow(n ast.Node) bool {
	_, ok := n.(*ast.ArrowFunctionLiteral)
	return ok
}

var jsVersionMismatch = &lint.Rule{
	ID:       "muxit/JS_VERSION_MISMATCH",
	Severity: lint.Warning,
	Summary:  "meta.version is not the manifest's version",
	Why:      "The marketplace goes by the manifest, and the running driver reports `meta.version`, so users see two versions of one driver.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		manifest := pass.Manifest.Get("version")
		if version, at := s.MetaString("version"); version != "" && pass.Sound(manifest) && version != manifest.Str() {
			pass.Reportf(at, "meta.version %q is not the manifest's %s, so the driver reports another version than was installed", version, manifest.Show()).
				Hintf("give both the same version").See(manifest, "the manifest's version")
		}
	}),
}
