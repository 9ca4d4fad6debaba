package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// replacements gives what Lua 5.4 has for each global of older versions.
var replacements = map[string]string{
	"unpack": "table.unpack", "loadstring": "load", "setfenv": "_ENV", "getfenv": "_ENV",
	"bit": "the bitwise operators", "bit32": "the bitwise operators",
}

var globalUndefined = &lint.Rule{
	ID:       "skydimo/GLOBAL_UNDEFINED",
	Severity: lint.Warning,
	Summary:  "the code reads a global that nothing defines",
	Why: "Its value is nil. The usual causes are a typing slip and a `local` that is declared further down. " +
		"Nothing is reported for a name that the code checks for, or if the plugin loads code that cannot be read.",
	Check: func(pass *lint.Pass) {
		prog, seen := programOf(pass.Package), once{}
		if prog.partial {
			return
		}
		portable, explainer := prog.mayReach("_VERSION"), explainer{}
		for _, r := range prog.refs {
			name, ok := r.node.(*lua.Name)
			if !ok || name.Local != nil || knownGlobals()[r.path] || prog.defined[r.path] || prog.tested[r.path] {
				continue
			}
			if prog.portable.cover(name) {
				continue
			}
			_, alternative := name.Parent().(*lua.Binary)
			if replacements[r.path] != "" && (portable || alternative) || !seen.first(r.script.file.Name+" "+r.path) {
				continue
			}
			explainer.explain(pass.Reportf(r, "%q is not defined here, so it is nil", r.path).About(r.path), r)
		}
	},
}

// An explainer says why a global may be undefined. It keeps the names of the script at hand.
type explainer struct {
	script     *script
	candidates []string
	locals     map[string][]*lua.Variable
	guesser    spell.Guesser
}

func (e *explainer) explain(draft lint.Draft, r ref) {
	if e.script != r.script {
		e.script, e.candidates, e.locals = r.script, slices.Clone(standardGlobals), map[string][]*lua.Variable{}
		for _, local := range r.script.chunk.Locals {
			if e.locals[local.Name] = append(e.locals[local.Name], local); len(e.locals[local.Name]) == 1 {
				e.candidates = append(e.candidates, local.Name)
			}
		}
	}
	for _, local := range e.locals[r.path] {
		if local.Span.Start > r.node.Span().Start {
			draft.Hintf("declare the local above this line").See(r.script.file.At(local.Span), "a local of that name is declared later")
			return
		}
	}
	switch near := e.guesser.Nearest(r.path, e.candidates); {
	case replacements[r.path] != "":
		draft.Hintf("Core runs Lua 5.4; use %s", replacements[r.path])
	case near == r.path:
		draft.Hintf("the local of that name is out of scope; declare it in a block around both places")
	case near != "":
		draft.Hintf("did you mean %q?", near)
	default:
		draft.Hintf("define it, or correct the name")
	}
}

var apiUnavailable = &lint.Rule{
	ID:       "skydimo/API_UNAVAILABLE",
	Severity: lint.Error,
	Summary:  "the code uses an API of another type of plugin, or of another protocol",
	Why: "Core gives `device` to controllers, `screen`, `audio` and `media` to effects, and `ext` to extensions. " +
		"It is a warning in a module, which other plugins may share, for `host`, and for a method of the other protocol. An API that the code checks for is left alone.",
	Check: func(pass *lint.Pass) {
		prog, kind, seen := programOf(pass.Package), typeOf(pass), once{}
		protocol := pass.Manifest.Get("match", "protocol")
		adaptive := prog.guardsBy(func(r ref) bool { return r.tested && hostGlobals[r.path] != nil })
		for _, r := range prog.uses {
			owners, only := hostGlobals[r.path], protocolOnly[r.path]
			switch {
			case prog.tested[r.path], owners != nil && (adaptive.cover(r.node) || prog.portable.cover(r.node)):
			case owners != nil && !slices.Contains(owners, kind) && !prog.partial && seen.first(r.path):
				draft := pass.Reportf(r, "%q exists only for type %s, so it is nil in this %s", r.path, text.List(owners, "or"), kind).
					Hintf("remove it, or correct the type").About(r.path).See(pass.Manifest.Get("type"), "the type is set here")
				if _, protected := r.script.context(r.node); protected || r.script != prog.entry() || r.role != indexed || r.path == "host" {
					draft.As(lint.Warning)
				}
			case r.path == "host.system" && kind == effect && seen.first(r.path):
				pass.Reportf(r, "%q is not offered to effects, so it is nil", r.path).Hintf("remove it").
					About(r.path).As(lint.Warning).See(pass.Manifest.Get("type"), "the type is set here")
			case only != "" && kind == controller && wired(protocol.Str()) && only != protocol.Str() && seen.first(r.path):
				pass.Reportf(r, "%s is for protocol %q, but this controller matches %s", r.shown(), only, protocol.Show()).
					Hintf("remove it, or correct the protocol").About(r.path).As(lint.Warning).See(protocol, "the protocol is set here")
			}
		}
	},
}

func wired(protocol string) bool { return protocol == "serial" || protocol == "hid" }

// meant returns the member of a host global that a ref misspells, or "".
func meant(r ref) string {
	root, member, _ := strings.Cut(r.path, ".")
	if strings.Contains(member, ".") || slices.Contains(hostMembers[root], member) {
		return ""
	}
	return spell.Nearest(member, hostMembers[root])
}

var apiMisspelt = &lint.Rule{
	ID:       "skydimo/API_MISSPELT",
	Severity: lint.Warning,
	Summary:  "the code uses a name that is nearly one of Core's",
	Why:      "The member is nil, so a call raises an error. A name that is far from any known one is left alone, since Core's API grows.",
	Check: func(pass *lint.Pass) {
		prog, seen := programOf(pass.Package), once{}
		for _, r := range prog.uses {
			if near := meant(r); near != "" && slices.Contains(hostGlobals[r.root()], typeOf(pass)) && !prog.tested[r.path] && seen.first(r.path) {
				pass.Reportf(r, "Core is not known to have %s, so it is nil", r.shown()).Hintf("did you mean %q?", near).About(r.path)
			}
		}
	},
}
