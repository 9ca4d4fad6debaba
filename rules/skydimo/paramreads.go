package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

var paramUndeclared = &lint.Rule{
	ID:       "skydimo/PARAM_UNDECLARED",
	Severity: lint.Warning,
	Summary:  "on_params reads a parameter that the manifest does not declare",
	Why:      "Users get no control for it, so it stays nil. Keys that start with `__` are Core's. An older key that is read only when a declared one gives nothing is left alone.",
	Check:    checkParamReads,
}

func checkParamReads(pass *lint.Pass) {
	prog, params := programOf(pass.Package), pass.Manifest.Get("params")
	if typeOf(pass) != effect || !params.Absent() && !params.Is(jsontree.Array) {
		return
	}
	var keys []string
	var guesser spell.Guesser
	for _, param := range params.Items() {
		if !pass.Sound(param.Get("key")) {
			return
		}
		keys = append(keys, param.Get("key").Str())
	}
	reads, seen, byKey := prog.paramReads(), once{}, paramsByKey(pass.Package)
	for _, f := range reads {
		seen[f.key.Value] = seen[f.key.Value] || f.set
	}
	declared := slices.DeleteFunc(slices.Clone(reads), func(f field) bool { return byKey[f.key.Value] == nil })
	for _, f := range reads {
		name := f.key.Value
		if byKey[name] != nil || strings.HasPrefix(name, "__") || !seen.first(name) || isFallback(f, declared) {
			continue
		}
		draft := pass.Reportf(prog.entry().at(f.key), "parameter %q is not in the manifest's params, so users cannot set it", name).
			Hintf("declare it, or stop reading it").About(name).See(keyOrHome(pass, "params"), "parameters are declared here")
		if near := guesser.Nearest(name, keys); near != "" {
			draft.Hintf("did you mean %q?", near)
		}
	}
}

// paramReads lists the fields that the entry takes from the argument of on_params.
func (prog *program) paramReads() []field {
	for _, f := range prog.finalExports {
		function, ok := lua.Resolve(f.value).(*lua.Function)
		if ok && f.key.Value == "on_params" && len(function.Params) > 0 && function.Params[0].Name != "self" && keeps(function.Params[0]) {
			holders := holdersOf(function.Params[0])
			holds := func(n lua.Node) bool {
				name, ok := n.(*lua.Name)
				return ok && name.Local != nil && holders[name.Local]
			}
			if !prog.entry().mayFill(holds) {
				return prog.entry().fieldsOf(holds)
			}
		}
	}
	return nil
}

// holdersOf returns a parameter and the variables that get its value and no other:
// a local that is set only to it, or the parameter of a local function that is called only with it.
func holdersOf(param *lua.Variable) map[*lua.Variable]bool {
	holders := map[*lua.Variable]bool{param: true}
	for _, use := range param.Uses {
		switch parent := use.Parent().(type) {
		case *lua.Assign:
			target, ok := parent.Targets[0].(*lua.Name)
			if ok && parent.Values[0] == use && target.Local != nil && !holders[target.Local] && startsEmpty(target.Local) &&
				!slices.ContainsFunc(target.Local.Uses, func(other *lua.Name) bool { return other.Write && other != target }) {
				holders[target.Local] = true
			}
		case *lua.Call:
			callee, named := parent.Func.(*lua.Name)
			function, ok := lua.Resolve(parent.Func).(*lua.Function)
			if !named || !ok || callee.Local.Value != function || len(callee.Local.Uses) > 1 {
				continue
			}
			for i, receiver := range function.Params {
				if i < len(parent.Args) && parent.Args[i] == use && keeps(receiver) {
					holders[receiver] = true
				}
			}
		}
	}
	return holders
}

func startsEmpty(variable *lua.Variable) bool {
	table, ok := variable.Value.(*lua.Table)
	return variable.Value == nil || isNil(variable.Value) || ok && len(table.Fields) == 0
}

func names(n lua.Node, variable *lua.Variable) bool {
	name, ok := n.(*lua.Name)
	return ok && name.Local == variable
}

// keeps reports whether a variable is never assigned to, other than by "p = p or default".
func keeps(variable *lua.Variable) bool {
	return !slices.ContainsFunc(variable.Uses, func(use *lua.Name) bool {
		if !use.Write {
			return false
		}
		assign := use.Parent().(*lua.Assign)
		value, ok := assign.Values[0].(*lua.Binary)
		return !ok || len(assign.Targets) > 1 || value.Op != "or" || !names(value.Left, variable)
	})
}

// isFallback reports whether a read counts only when a declared key gives nothing: after its "or", or in its "else".
func isFallback(f field, declared []field) bool {
	var n lua.Node = f.key
	for range maxClimb {
		var first lua.Node
		switch parent := n.Parent().(type) {
		case nil:
			return false
		case *lua.Binary:
			if parent.Op == "or" && parent.Right == n {
				first = parent.Left
			}
		case *lua.If:
			if n != parent.Conditions[0] && n != parent.Blocks[0] {
				first = parent.Conditions[0]
			}
		}
		if first != nil && anyWithin(declared, first.Span()) {
			return true
		}
		n = n.Parent()
	}
	return false
}

// anyWithin reports whether one of the fields, which are in source order, is in a span.
func anyWithin(fields []field, span text.Span) bool {
	i, _ := slices.BinarySearchFunc(fields, span.Start, func(f field, start int) int { return f.key.Span().Start - start })
	return i < len(fields) && fields[i].key.Span().End <= span.End
}
