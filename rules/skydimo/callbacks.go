package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// entry returns the entry's script if it compiles.
func (prog *program) entry() *script {
	if len(prog.scripts) == 0 || prog.scripts[0].chunk == nil {
		return nil
	}
	return prog.scripts[0]
}

// A field is a constant key of a table where it is read, or where it is set.
type field struct {
	key *lua.String
	set bool
	// value is nil if it is not known.
	value lua.Node
}

// fieldsOf lists the constant keys that the file applies to the expressions which is accepts.
func (s *script) fieldsOf(is func(lua.Node) bool) []field {
	var fields []field
	for _, index := range s.chunk.Indexes {
		if key, ok := index.Key.(*lua.String); ok && is(lua.Resolve(index.Object)) {
			value, set := assigned(index)
			fields = append(fields, field{key, set, value})
		}
	}
	return fields
}

// assigned reports whether a node is the target of an assignment, and gives its value if that is known.
func assigned(n lua.Node) (value lua.Node, set bool) {
	assign, ok := n.Parent().(*lua.Assign)
	if !ok {
		return nil, false
	}
	i := slices.Index(assign.Targets, n)
	if i >= 0 && i < len(assign.Values) {
		value = assign.Values[i]
	}
	return value, i >= 0
}

// returned gives the constructor of the table that the entry returns, or nil.
func (prog *program) returned() *lua.Table {
	s := prog.entry()
	if s == nil {
		return nil
	}
	returns := s.returns
	if len(returns) == 0 || len(returns[len(returns)-1].Values) == 0 {
		return nil
	}
	table, _ := lua.Resolve(returns[len(returns)-1].Values[0]).(*lua.Table)
	return table
}

func (prog *program) findFinalExports() []field {
	table := prog.returned()
	if table == nil || prog.entry().mayFill(func(n lua.Node) bool { return n == table }) {
		return nil
	}
	fields, times := slices.Clone(prog.exports), map[string]int{}
	for _, f := range fields {
		times[f.key.Value]++
	}
	return slices.DeleteFunc(fields, func(f field) bool { return times[f.key.Value] > 1 })
}

func (prog *program) findExports() []field {
	s, table := prog.entry(), prog.returned()
	if table == nil {
		return nil
	}
	var fields []field
	for _, item := range table.Fields {
		if key, ok := item.Key.(*lua.String); ok {
			fields = append(fields, field{key, true, item.Value})
		}
	}
	later := s.fieldsOf(func(n lua.Node) bool { return n == table })
	return append(fields, slices.DeleteFunc(later, func(f field) bool { return !f.set })...)
}

var entryReturnsNoTable = &lint.Rule{
	ID:       "skydimo/ENTRY_RETURNS_NO_TABLE",
	Severity: lint.Error,
	Summary:  "the entry does not return a table",
	Why:      "Core takes the callbacks from the table that the entry returns. Global functions are never called.",
	Check: func(pass *lint.Pass) {
		s := programOf(pass.Package).entry()
		if s == nil {
			return
		}
		returns := s.returns
		if slices.ContainsFunc(returns, mayReturnTable) {
			return
		}
		end := len(strings.TrimRight(s.file.Text, " \t\r\n"))
		line, _ := s.file.Position(end)
		at, what := s.file.At(s.file.Line(line)), "nothing"
		if len(returns) > 0 {
			last := returns[len(returns)-1]
			if at = s.at(last); len(last.Values) > 0 {
				what = "something other than a table"
			}
		}
		pass.Reportf(at, "the entry returns %s, so Core finds no callbacks", what).
			Hintf(`put the callbacks in a table, and end the file with "return" and that table`).See(pass.Manifest.Get("entry"), "the entry is named here")
	},
}

func mayReturnTable(statement *lua.Return) bool {
	if len(statement.Values) == 0 {
		return false
	}
	switch value := lua.Resolve(statement.Values[0]).(type) {
	case *lua.String, *lua.Function:
		return false
	case *lua.Literal:
		return value.Text == "..."
	}
	return true
}

func isCallback(name string) bool {
	return slices.Contains(callbacks[controller], name) || slices.Contains(callbacks[effect], name) || slices.Contains(callbacks[extension], name)
}

var callbackUnknown = &lint.Rule{
	ID:       "skydimo/CALLBACK_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "a callback is misspelt, or belongs to another type of plugin",
	Why:      "Core calls only the exact names of the plugin's type, and ignores other fields. A function that the plugin itself uses is left alone.",
	Check: func(pass *lint.Pass) {
		prog, kind := programOf(pass.Package), typeOf(pass)
		known, exports := callbacks[kind], prog.exports
		for _, f := range exports {
			name := f.key.Value
			if slices.Contains(known, name) || prog.mentions(name) > 1 {
				continue
			}
			near := spell.Nearest(name, known)
			foreign := isCallback(name)
			if !foreign && (near == "" || slices.ContainsFunc(exports, func(other field) bool { return other.key.Value == near })) {
				continue
			}
			draft := pass.Reportf(prog.entry().at(f.key), "%q is not a callback of type %q, so Core never calls it", name, kind).About(name)
			if foreign {
				draft.Hintf("use %s", text.List(known, "or")).See(pass.Manifest.Get("type"), "the type is set here")
			} else {
				draft.Hintf("did you mean %q?", near)
			}
		}
	},
}

var callbackTakesSelf = &lint.Rule{
	ID:       "skydimo/CALLBACK_TAKES_SELF",
	Severity: lint.Warning,
	Summary:  "a callback is written as a method",
	Why:      "Core passes no `self`, so `self` takes the first argument and each parameter gets the next one's value. A method that uses no parameter is left alone.",
	Check: func(pass *lint.Pass) {
		prog := programOf(pass.Package)
		for _, f := range prog.finalExports {
			function, ok := lua.Resolve(f.value).(*lua.Function)
			if !ok || !slices.Contains(callbacks[typeOf(pass)], f.key.Value) || len(function.Params) == 0 || function.Params[0].Name != "self" {
				continue
			}
			if slices.ContainsFunc(function.Params, func(v *lua.Variable) bool { return len(v.Uses) > 0 }) {
				pass.Reportf(prog.entry().at(f.key), "%q takes self, but Core passes none, so its parameters get the wrong values", f.key.Value).
					Hintf(`define it with "." rather than ":", and without self`).About(f.key.Value)
			}
		}
	},
}

var outputMissing = &lint.Rule{
	ID:       "skydimo/OUTPUT_MISSING",
	Severity: lint.Error,
	Summary:  "a controller never adds an output",
	Why:      "Core demands at least one output after `on_init`. Without one the device has no LEDs to light.",
	Check: func(pass *lint.Pass) {
		const api = "device.add_output"
		prog := programOf(pass.Package)
		if typeOf(pass) != controller || prog.entry() == nil || prog.partial || prog.mentions("add_output") > 0 || prog.mayReach(api) ||
			!slices.ContainsFunc(prog.entry().returns, mayReturnTable) ||
			slices.ContainsFunc(prog.refs, func(r ref) bool { return r.root()+"."+meant(r) == api }) {
			return
		}
		at := prog.entry().at(prog.entry().returns[0])
		for _, f := range prog.exports {
			if f.key.Value == "on_init" {
				at = prog.entry().at(f.key)
			}
		}
		pass.Reportf(at, "the controller never calls device:add_output, so its device has no LEDs").
			Hintf(`add an output in on_init, such as device:add_output("out1", 60)`).See(pass.Manifest.Get("type"), "the type is set here")
	},
}

// keyOrHome is the place of a manifest's field, or the manifest if it has none.
func keyOrHome(pass *lint.Pass, key string) text.Place {
	if value := pass.Manifest.Get(key); value != nil {
		return value.KeyPlace()
	}
	return pass.Home()
}
