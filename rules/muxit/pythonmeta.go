package muxit

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// pythonMeta returns the driver's META, or nil if it is absent or the code may change it.
func pythonMeta(p *lint.Package) (*muxitcode.PythonEntry, *python.Value) {
	e := pythonEntryOf(p)
	if e == nil {
		return nil, nil
	}
	return e, e.Meta()
}

var pythonMetaMissing = &lint.Rule{
	ID:       "muxit/PYTHON_META_MISSING",
	Severity: lint.Error,
	Summary:  "a Python driver's class has no META",
	Why:      "The scan reads the class attribute `META`, without making an instance, to learn the driver's name, properties and actions.",
	Check: func(pass *lint.Pass) {
		e := pythonEntryOf(pass.Package)
		if e == nil || e.Mentions("setattr")+e.Mentions("locals")+e.Mentions("vars")+e.Mentions("metaclass") > 0 {
			return
		}
		class := e.DriverClass()
		if class == nil || !e.ExtendsDriver(class) {
			return
		}
		// Only two forms are certain not to reach the class: a variable of the module, and one of an instance.
		harmless := 0
		e.Walk(func(s *python.Statement) {
			name, _ := s.Assignment()
			if name.Is("META") && s.Parent == nil || s.Tokens[0].Is("self") && python.At(s.Tokens, 2).Is("META") {
				harmless++
			}
		})
		if e.Mentions("META") > harmless {
			return
		}
		draft := pass.Reportf(e.File.At(class.Name.Span), "the class %q has no META, so Muxit's scan learns nothing about the driver", class.Name.Text).
			Hintf(`add META = {"name": ..., "properties": {...}, "actions": {...}} to the body of the class`).
			About("META").See(entryPoint(pass.Package), "the entry is named here")
		for _, s := range class.Body {
			if name, _ := s.Assignment(); strings.EqualFold(name.Text, "META") {
				draft.Hintf("rename %q to META", name.Text)
			}
		}
	},
}

// misfit reports whether a value is known to be of another kind. None may stand for "absent".
func misfit(v *python.Value, want python.Kind) bool {
	return v != nil && v.Kind != want && v.Kind != python.Unknown && v.Kind != python.None
}

var pythonMetaInvalid = &lint.Rule{
	ID:       "muxit/PYTHON_META_INVALID",
	Severity: lint.Error,
	Summary:  "a part of META has the wrong type",
	Why:      "The scan sends `META` as JSON. `properties`, `actions` and `args` are dicts of dicts by name, `streams` is a list of names, and `name` and `version` are strings.",
	Check: func(pass *lint.Pass) {
		e, meta := pythonMeta(pass.Package)
		expect := func(v *python.Value, want python.Kind, path, example string) {
			empty := v != nil && (v.Kind == python.List || v.Kind == python.Dict) && len(v.Items) == 0 && v != meta
			if misfit(v, want) && !empty {
				pass.Reportf(e.File.At(v.Span), "%s is %s, but Muxit's scan needs %s", path, v.Kind, want).
					Hintf("write it like %s", example).About(path).See(entryPoint(pass.Package), "the entry is named here")
			}
		}
		expect(meta, python.Dict, "META", `{"name": "Pump"}, with no comma after it`)
		expect(meta.Get("name"), python.String, "META.name", `"Pump"`)
		expect(meta.Get("version"), python.String, "META.version", `"1.0.0"`)
		expect(meta.Get("properties"), python.Dict, "META.properties", `{"rate": {"type": "double", "access": "R"}}`)
		for _, property := range meta.Get("properties").Members() {
			expect(property, python.Dict, "META.properties."+property.Key.Text, `{"type": "double", "access": "R"}`)
		}
		expect(meta.Get("actions"), python.Dict, "META.actions", `{"stop": {"description": "Stop"}}`)
		for _, action := range meta.Get("actions").Members() {
			expect(action, python.Dict, "META.actions."+action.Key.Text, `{"description": "Stop"}`)
			expect(action.Get("args"), python.Dict, "META.actions."+action.Key.Text+".args", `{"speed": {"type": "double"}}`)
		}
		if streams := meta.Get("streams"); !streams.Is(python.Set) && !streams.Is(python.Dict) {
			expect(streams, python.List, "META.streams", `["readings"]`)
		}
	},
}

var pythonArgumentInvalid = &lint.Rule{
	ID:       "muxit/PYTHON_ARGUMENT_INVALID",
	Severity: lint.Error,
	Summary:  "an action's argument in META is not a dict",
	Why:      "JavaScript drivers may give a bare type name, but in Python that breaks the scan and the driver is never listed.",
	Check: func(pass *lint.Pass) {
		e, meta := pythonMeta(pass.Package)
		for _, action := range meta.Get("actions").Members() {
			for _, argument := range action.Get("args").Members() {
				if !misfit(argument, python.Dict) {
					continue
				}
				written := e.File.Slice(argument.Span)
				draft := pass.Reportf(e.File.At(argument.Span), "the argument %q of %q is %s, which breaks Muxit's scan: it must be a dict", argument.Key.Text, action.Key.Text, written).
					Hintf(`write it like {"type": "double", "description": "Speed"}`).
					About(action.Key.Text+"."+argument.Key.Text).See(entryPoint(pass.Package), "the entry is named here")
				// A string that comes from a constant may have other uses.
				if argument.Is(python.String) && argument.Span.Start > argument.Key.Span.End && strings.TrimSpace(e.File.Text[argument.Key.Span.End:argument.Span.Start]) == ":" {
					fixed := `{"type": ` + written + `}`
					draft.Hintf("write %s", fixed).Fix(text.Edit{Span: argument.Span, Text: fixed})
				}
			}
		}
	},
}

var pythonAccessInvalid = &lint.Rule{
	ID:       "muxit/PYTHON_ACCESS_INVALID",
	Severity: lint.Warning,
	Summary:  "a property's access in META is not R, W or R/W",
	Why:      jsAccessInvalid.Why,
	Check: func(pass *lint.Pass) {
		e, meta := pythonMeta(pass.Package)
		seen := map[text.Span]bool{} // properties may share a constant
		for _, property := range meta.Get("properties").Members() {
			access := property.Get("access")
			if !access.Is(python.String) || slices.Contains([]string{"R", "W", "R/W"}, access.Text) || seen[access.Span] {
				continue
			}
			seen[access.Span] = true
			draft := pass.Reportf(e.File.At(access.Span), "access %q of %q is not a spelling that Muxit knows, so it never polls the property", access.Text, property.Key.Text).
				Hintf(`write "R", "W" or "R/W"`).About(property.Key.Text)
			if meant := meantAccess(access.Text); meant != "" {
				inside := text.Span{Start: access.Span.Start + 1, End: access.Span.End - 1}
				if draft.Hintf("write %q", meant); e.File.Slice(inside) == access.Text {
					draft.Fix(text.Edit{Span: inside, Text: meant})
				}
			}
		}
	},
}

var pythonVersionMismatch = &lint.Rule{
	ID:       "muxit/PYTHON_VERSION_MISMATCH",
	Severity: lint.Warning,
	Summary:  "the version in META is not the manifest's",
	Why:      "The marketplace goes by the manifest, and the running driver reports the version in `META`, so users see two versions of one driver.",
	Check: func(pass *lint.Pass) {
		e, meta := pythonMeta(pass.Package)
		version, manifest := meta.Get("version"), pass.Manifest.Get("version")
		if version.Is(python.String) && pass.Sound(manifest) && version.Text != manifest.Str() {
			pass.Reportf(e.File.At(version.Span), "META's version %q is not the manifest's %s, so the driver reports another version than was installed", version.Text, manifest.Show()).
				Hintf("give both the same version").About("version").See(manifest, "the manifest's version")
		}
	},
}

// pythonStreams lists the streams in META, and says whether that is all of them.
func pythonStreams(meta *python.Value) (names []string, complete bool) {
	streams := meta.Get("streams")
	if streams == nil {
		return nil, meta.Is(python.Dict) && !meta.Open
	}
	complete = streams.Is(python.List) && !streams.Open
	for _, stream := range streams.Items {
		names, complete = append(names, stream.Text), complete && stream.Is(python.String)
	}
	return names, complete
}

var pythonStreamUndeclared = &lint.Rule{
	ID:       "muxit/PYTHON_STREAM_UNDECLARED",
	Severity: lint.Warning,
	Summary:  "the driver emits a stream that META does not declare",
	Why:      "Dashboards and scripts learn of a driver's streams from `streams` in `META`.",
	Check: func(pass *lint.Pass) {
		e, meta := pythonMeta(pass.Package)
		declared, complete := pythonStreams(meta)
		if !complete || e.Bindings("emit") > 0 {
			return
		}
		class := e.DriverClass()
		e.Walk(func(s *python.Statement) {
			owner := s.Parent
			for owner != nil && owner.Keyword() != "class" {
				owner = owner.Parent
			}
			if owner != class.Statement {
				return
			}
			python.Scan(s.Tokens, func(list []python.Token, i int) {
				name, end := e.Dotted(list, i)
				if name != "self.emit" || !python.At(list, end).Is("(") {
					return
				}
				arguments, _ := python.Arguments(list[end])
				if len(arguments) == 0 {
					return
				}
				if stream := e.Value(arguments[0]); stream.Is(python.String) && !slices.Contains(declared, stream.Text) {
					draft := pass.Reportf(e.File.At(python.SpanOf(arguments[0])), "the stream %q is not among META's streams, so Muxit offers it to nobody", stream.Text).
						Hintf(`add %q to "streams" in META`, stream.Text).About(stream.Text).See(e.File.At(meta.Span), "META is here")
					if near := spell.Nearest(stream.Text, declared); near != "" {
						draft.Hintf("write %q, as META does", near)
					}
				}
			})
		})
	},
}
