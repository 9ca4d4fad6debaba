package skydimo

import (
	"cmp"
	"slices"

	"github.com/driverlint/driverlint/internal/source/lua"
)

// maxClimb bounds a walk up the tree, which is as deep as a chain of operators is long.
const maxClimb = 200

// context says whether a node may not run when its file does, and whether pcall is around it.
func (s *script) context(n lua.Node) (conditional, protected bool) {
	conditional = s.exit != nil && n.Span().Start >= s.exit.Span().End
	for range maxClimb {
		switch parent := n.Parent().(type) {
		case nil:
			return conditional, protected
		case *lua.Function:
			conditional = true
			if variable := localOf(parent); variable != nil && len(variable.Uses) == 1 {
				protected = protected || catches(variable.Uses[0].Parent(), variable.Uses[0])
			}
		case *lua.If, *lua.Loop, *lua.Binary:
			conditional = true
		case *lua.Call:
			protected = protected || catches(parent, n)
		}
		n = n.Parent()
	}
	return true, protected
}

// catches reports whether parent runs n through pcall.
func catches(parent, n lua.Node) bool {
	call, ok := parent.(*lua.Call)
	if !ok {
		return false
	}
	function, _, protected := call.Target()
	return protected && function == n
}

// localOf returns the local that is declared as a function, or nil.
func localOf(function *lua.Function) *lua.Variable {
	if local, ok := function.Parent().(*lua.Local); ok && local.Variables[0].Value == function {
		return local.Variables[0]
	}
	return nil
}

// exits returns the statements that end a file itself, and the first return or goto that may skip the rest of it, or nil.
func exits(chunk *lua.Chunk) (returns []*lua.Return, first lua.Node) {
	lua.Walk(chunk.Body, func(n, _ lua.Node) bool {
		switch n := n.(type) {
		case *lua.Block, *lua.If, *lua.Loop:
			return true
		case *lua.Return:
			returns, first = append(returns, n), cmp.Or(first, lua.Node(n))
		case *lua.Jump:
			if n.Label != "break" {
				first = cmp.Or(first, lua.Node(n))
			}
		}
		return false
	})
	return returns, first
}

// A guards value gives, for a node, the offset from which its code depends on a test of the surroundings.
type guards map[lua.Node]int

// guardsBy finds the code that depends on the globals which probe accepts, as in "if jit then".
func (prog *program) guardsBy(probe func(ref) bool) guards {
	g := guards{}
	for _, r := range prog.refs {
		if probe(r) && r.path == r.root() {
			g.add(r)
		}
	}
	return g
}

func (g guards) add(r ref) {
	mark := func(n lua.Node) {
		if from, ok := g[n]; !ok || r.node.Span().End < from {
			g[n] = r.node.Span().End
		}
	}
	n := r.node
	for range maxClimb {
		n = n.Parent()
		switch n := n.(type) {
		case *lua.Binary:
			if n.Op == "and" || n.Op == "or" {
				mark(n)
			}
		case *lua.Paren, *lua.Unary, *lua.Call, *lua.Index:
		case *lua.If:
			if mark(n); endsInReturn(n.Blocks[0]) {
				mark(n.Parent())
			}
			return
		default:
			return
		}
	}
}

func endsInReturn(block *lua.Block) bool {
	return slices.ContainsFunc(block.Statements, func(n lua.Node) bool {
		_, ok := n.(*lua.Return)
		return ok
	})
}

func (g guards) cover(n lua.Node) bool {
	if len(g) == 0 {
		return false
	}
	start := n.Span().Start
	for range maxClimb {
		if n = n.Parent(); n == nil {
			break
		}
		if from, ok := g[n]; ok && start >= from {
			return true
		}
	}
	return false
}

// probesLua reports whether a ref asks which Lua this is, as portable libraries do.
func (prog *program) probesLua(r ref) bool {
	return r.path == "_VERSION" || r.tested && !prog.defined[r.path] && !knownGlobals()[r.path]
}

// settle works out which files always load, and which the plugin can do without.
func (prog *program) settle() {
	prog.portable = prog.guardsBy(prog.probesLua)
	outgoing := map[*script][]*require{}
	for i := range prog.requires {
		r := &prog.requires[i]
		conditional, protected := r.script.context(r.callee)
		r.certain, r.optional = !conditional, protected || prog.portable.cover(r.arg)
		outgoing[r.script] = append(outgoing[r.script], r)
	}
	var reach func(s *script, certain bool)
	reach = func(s *script, certain bool) {
		if s == nil || s.needed && (s.certain || !certain) {
			return
		}
		s.needed, s.certain = true, certain
		for _, r := range outgoing[s] {
			if !r.optional {
				reach(prog.byName[r.found.Name], certain && r.certain)
			}
		}
	}
	if len(prog.scripts) > 0 {
		reach(prog.scripts[0], true)
	}
	for i := range prog.requires {
		r := &prog.requires[i]
		r.optional = r.optional || !r.script.needed
		r.certain = r.certain && r.script.certain && !r.optional && !prog.unread
	}
}

// mayBeIdle reports whether a ref is in a module's function that nothing names, like most of a shared library.
func (prog *program) mayBeIdle(r ref) bool {
	if r.script == prog.entry() {
		return false
	}
	n := r.node
	for range maxClimb {
		if function, ok := n.(*lua.Function); ok {
			key := keyOf(function)
			if key != "" && prog.mentions(key) == 1 && !isCallback(key) {
				return true
			}
			if variable := localOf(function); variable != nil && len(variable.Uses) == 0 {
				return true
			}
		}
		if n = n.Parent(); n == nil {
			break
		}
	}
	return false
}

// keyOf returns the constant key that a function is stored under, or "".
func keyOf(function *lua.Function) (key string) {
	switch parent := function.Parent().(type) {
	case *lua.Assign:
		if index, ok := parent.Targets[0].(*lua.Index); ok && parent.Values[0] == function {
			key, _ = lua.StringOf(index.Key)
		}
	case *lua.Table:
		key = parent.KeyOf(function)
	}
	return key
}

// mayFill reports whether the file gives fields that it does not name to a table which is accepts.
func (s *script) mayFill(is func(lua.Node) bool) bool {
	return slices.ContainsFunc(s.chunk.Indexes, func(index *lua.Index) bool {
		if _, constant := index.Key.(*lua.String); constant || !is(lua.Resolve(index.Object)) {
			return false
		}
		_, set := assigned(index)
		return set
	}) || slices.ContainsFunc(s.chunk.Calls, func(call *lua.Call) bool {
		return len(call.Args) > 0 && is(lua.Resolve(call.Args[0])) && slices.Contains([]string{"setmetatable", "rawset"}, lua.Path(call.Func))
	})
}
