package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
)

// A ref is an expression that stands for a global or a field below one, such as "ext.net.tcp".
type ref struct {
	script *script
	node   lua.Node
	path   string
	role   role
	// tested says that the code checks whether the value exists.
	tested bool
	// call is set for the role called.
	call *lua.Call
}

// A role is what the code does with a ref.
type role int

const (
	escaped  role = iota // it goes where it cannot be followed, or is indexed by a computed key
	called               // directly or through pcall
	indexed              // by a constant key, which makes a longer ref
	written              // it is assigned to
	harmless             // it is only checked, given an alias, or passed as a method's self
)

func (r ref) Place() text.Place { return r.script.at(r.node) }

// root is the global that the path starts with.
func (r ref) root() string {
	if dot := strings.IndexByte(r.path, '.'); dot >= 0 {
		return r.path[:dot]
	}
	return r.path
}

// shown is the path as users write it.
func (r ref) shown() string { return strings.Replace(r.path, "device.", "device:", 1) }

// appendRefs adds the ref of a name, after those of the fields that are taken from it: a.b.c, a.b, a.
func appendRefs(refs []ref, name ref) []ref {
	first, n := len(refs), name.node
	refs = append(refs, name)
	for range maxClimb {
		if n = outer(n); n == nil {
			break
		}
		if _, isField := n.(*lua.Index); isField {
			if path := lua.Path(n); path != "" {
				refs = append(refs, ref{script: name.script, node: n, path: path})
			}
		}
	}
	slices.Reverse(refs[first:])
	return refs
}

// outer returns the parent of n if lua.Path would look through that to n, or nil.
func outer(n lua.Node) lua.Node {
	switch parent := n.Parent().(type) {
	case *lua.Paren:
		return parent
	case *lua.Index:
		if parent.Object == n {
			return parent
		}
	case *lua.Binary:
		if parent.Op == "and" && parent.Right == n {
			return parent
		}
	}
	return nil
}

func (r *ref) classify() {
	n := r.node
	for range maxClimb {
		switch parent := n.Parent().(type) {
		case *lua.Paren:
		case *lua.Binary:
			if parent.Op != "and" && parent.Op != "or" {
				if isNil(parent.Left) || isNil(parent.Right) {
					r.role, r.tested = harmless, true
				}
				return
			}
			if r.tested = r.tested || parent.Left == n; parent.Left == n && parent.Op == "and" {
				r.role = harmless
				return
			}
		default:
			r.classifyIn(parent, n)
			return
		}
		n = n.Parent()
	}
}

// classifyIn judges by the parent of n, an expression that may have the ref's value.
func (r *ref) classifyIn(parent, n lua.Node) {
	followed := n == r.node || lua.Path(n) == r.path
	switch parent := parent.(type) {
	case *lua.If:
		r.role, r.tested = harmless, true
	case *lua.Unary:
		if parent.Op == "not" {
			r.role, r.tested = harmless, true
		}
	case *lua.Index:
		if _, constant := lua.StringOf(parent.Key); constant && followed && parent.Object == n {
			r.role = indexed
		}
	case *lua.Assign:
		if slices.Contains(parent.Targets, n) {
			r.role = written
		}
	case *lua.Local:
		if followed && slices.ContainsFunc(parent.Variables, func(v *lua.Variable) bool { return v.Value == n && !v.Reassigned }) {
			r.role = harmless
		}
	case *lua.Call:
		switch function, _, _ := parent.Target(); {
		case function == n:
			r.role, r.call = called, parent
		case lua.Path(function) == "type":
			r.role, r.tested = harmless, true
		case below(lua.Path(function), r.path):
			r.role = harmless
		}
	}
}

// below reports whether a path is a field of a table, at any depth.
func below(path, table string) bool {
	return len(path) > len(table) && path[len(table)] == '.' && strings.HasPrefix(path, table)
}

func isNil(n lua.Node) bool {
	literal, ok := n.(*lua.Literal)
	return ok && literal.Text == "nil"
}

func (prog *program) findUses() (uses []ref) {
	for i := range prog.refs {
		if r := &prog.refs[i]; r.role != harmless && apiRoots()[r.root()] && !prog.defined[r.root()] && !prog.defined[r.path] {
			uses = append(uses, *r)
		}
	}
	return uses
}

// mayReach reports whether the code names an API, or hands on a table that holds it.
func (prog *program) mayReach(api string) bool {
	return slices.ContainsFunc(prog.refs, func(r ref) bool {
		return r.path == api || r.role == escaped && below(api, r.path)
	})
}

// A once lets a rule report each thing a single time.
type once map[string]bool

func (o once) first(key string) bool {
	seen := o[key]
	o[key] = true
	return !seen
}
