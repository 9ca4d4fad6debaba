package skydimo

import (
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// A program is a Lua plugin's entry and every module that require reaches from it.
type program struct {
	// scripts has the entry first. It is empty for any other kind of package.
	scripts  []*script
	byName   map[string]*script
	requires []require
	refs     []ref
	// uses are the refs to APIs that need their value to exist, without what the plugin defines itself.
	uses []ref
	// defined holds the globals, and paths below them, that the code sets. tested holds those that it checks for.
	defined, tested map[string]bool
	// words counts each string and field name, once a rule has asked.
	words map[string]int
	// exports are the fields that the entry sets in the table that it returns.
	// finalExports are those whose values surely reach Core as they are written, rather than wrapped.
	exports, finalExports []field
	// partial says that code may run which was not read, so that the absence of something proves nothing.
	partial bool
	// ownLoader says that the code changes how require finds modules.
	ownLoader bool
	// ownGlobals says that the code may set globals that it does not name.
	ownGlobals bool
	// unread says that code which was not read may have changed that.
	unread bool
	// portable covers the code that depends on which Lua runs it.
	portable guards

	arena *lua.Arena // nil if there are no scripts
}

// spareRefs holds empty lists, since a program's refs are as large as its source.
var spareRefs = sync.Pool{New: func() any { return new([]ref) }}

// Recycle gives up the program's room, once its package has been linted.
func (prog *program) Recycle() {
	const maxSpare = 4096
	if prog.arena == nil {
		return
	}
	prog.arena.Recycle()
	if spare := prog.refs[:0]; cap(spare) <= maxSpare {
		clear(prog.refs)
		spareRefs.Put(&spare)
	}
}

// A script is one file. It has neither chunk nor fault if it cannot be judged.
type script struct {
	file  *text.File
	chunk *lua.Chunk
	fault *lua.SyntaxError
	// returns are the statements that end the file itself.
	returns []*lua.Return
	// exit is the first statement that may skip the rest of the file, or nil.
	exit lua.Node
	// certain says that the file runs whenever the plugin loads, and needed that requires reach it which are not optional.
	certain, needed bool
}

func (s *script) at(n lua.Node) text.Place { return s.file.At(n.Span()) }

// A require is a call of require with a constant name.
type require struct {
	script      *script
	callee, arg lua.Node
	name        string
	found       vfs.Found
	// certain says that the call runs whenever the plugin loads.
	certain bool
	// optional says that the plugin can do without it: pcall or a test for another Lua is on the way to it.
	optional bool
}

var standardModules = strings.Fields("_G coroutine debug io math os package string table utf8")

var programOf = lint.Memo(func(p *lint.Package) *program {
	prog := &program{byName: map[string]*script{}, defined: map[string]bool{}, tested: map[string]bool{}}
	entry := p.Manifest.Get("entry")
	name := vfs.Clean(entry.Str())
	if p.Manifest.Get("language").Str() != "lua" || callbacks[p.Manifest.Get("type").Str()] == nil ||
		vfs.Escapes(entry.Str()) || wrongLanguage(p.Manifest, entry) || !p.Dir.Find(name).Present() {
		return prog
	}
	prog.arena, prog.refs = lua.NewArena(), *spareRefs.Get().(*[]ref)
	prog.load(p, name)
	for done := 0; done < len(prog.requires); { // loading a module adds to the list
		r := &prog.requires[done]
		done++
		if r.found = findModule(p, r.name, path.Dir(name)); r.found.Present() || r.found.Status == vfs.WrongCase {
			prog.load(p, r.found.Name)
		} else {
			prog.partial = true
		}
	}
	prog.settle()
	prog.uses, prog.exports = prog.findUses(), prog.findExports()
	prog.finalExports = prog.findFinalExports()
	return prog
})

// findModule also looks in lib/ and beside the entry, since Core does not document its whole search path.
func findModule(p *lint.Package, module, entryDir string) vfs.Found {
	var best vfs.Found
	stem := strings.ReplaceAll(module, ".", "/")
	for _, dir := range []string{".", entryDir, "lib"} {
		for _, ending := range []string{".lua", "/init.lua"} {
			found := p.Dir.Find(vfs.Clean(dir + "/" + stem + ending))
			if found.Present() {
				return found
			}
			if best.Status == vfs.Missing && found.Status != vfs.Folder {
				best = found
			}
		}
	}
	return best
}

func (prog *program) load(p *lint.Package, name string) {
	if prog.byName[name] != nil {
		return
	}
	file := p.Code(name)
	if file == nil {
		prog.partial, prog.unread = true, true
		return
	}
	s := &script{file: file}
	prog.scripts, prog.byName[name] = append(prog.scripts, s), s
	if strings.HasPrefix(file.Text, "\x1bLua") { // compiled code, which may do anything
		prog.ownLoader = true
	} else {
		s.chunk, s.fault = prog.arena.Parse(file.Text)
	}
	if s.fault != nil && s.fault.TooDeep {
		p.Skip(file.At(s.fault.Span), s.fault.Message)
	}
	if s.chunk == nil {
		prog.partial, prog.unread = true, true
		return
	}
	s.returns, s.exit = exits(s.chunk)
	first := len(prog.refs)
	prog.refs = slices.Grow(prog.refs, len(s.chunk.Names)/4)
	for _, name := range s.chunk.Names {
		if name.OwnEnv { // it may still be any global
			prog.partial = true
			prog.ownLoader = prog.ownLoader || name.Name == "package"
		}
		if path := lua.Path(name); path != "" {
			prog.refs = appendRefs(prog.refs, ref{script: s, node: name, path: path})
		}
	}
	refs := prog.refs[first:]
	if inOrder := func(a, b ref) int { return lua.InSourceOrder(a.node, b.node) }; !slices.IsSortedFunc(refs, inOrder) {
		slices.SortFunc(refs, inOrder) // only after "(a and a.b).c"
	}
	for i := range refs {
		refs[i].classify()
		prog.note(refs[i])
	}
}

// mentions counts the strings and field names that are this word.
func (prog *program) mentions(word string) int {
	if prog.words == nil {
		prog.words = map[string]int{}
		for _, s := range prog.scripts {
			if s.chunk == nil {
				continue
			}
			lua.Walk(s.chunk.Body, func(n, _ lua.Node) bool {
				if n, ok := n.(*lua.String); ok {
					prog.words[n.Value]++
				}
				return true
			})
		}
	}
	return prog.words[word]
}

func (prog *program) note(r ref) {
	if r.role == written {
		prog.defined[r.path] = true
	}
	if r.tested {
		prog.tested[r.path] = true
	}
	switch r.path {
	case "require":
		prog.noteRequire(r)
	case "load", "loadfile", "dofile", "package.loadlib":
		prog.noteUnread(r)
	case "package":
		if r.role == escaped {
			prog.partial, prog.ownLoader = true, true
		}
	case "_G", "_ENV":
		if r.role == escaped || r.role == written {
			prog.partial, prog.ownGlobals = true, true
		}
	case "package.path", "package.preload", "package.searchers", "package.loaded":
		prog.partial, prog.ownLoader = true, true
	}
}

// noteUnread records code that is chosen at run time. While the plugin loads, that is often to set the search path.
func (prog *program) noteUnread(r ref) {
	conditional, _ := r.script.context(r.node)
	prog.partial, prog.unread = true, true
	prog.ownLoader = prog.ownLoader || !conditional && r.path != "require"
}

func (prog *program) noteRequire(r ref) {
	if r.role != called {
		prog.partial = prog.partial || r.role == escaped || r.role == written
		prog.ownLoader = prog.ownLoader || r.role == written
		return
	}
	_, args, _ := r.call.Target()
	if len(args) == 0 {
		return
	}
	name, constant := lua.StringOf(args[0])
	switch {
	case !constant:
		prog.noteUnread(r)
	case name == "package":
		prog.partial, prog.ownLoader = true, true
	case name == "_G":
		prog.partial, prog.ownGlobals = true, true
	case name == "debug": // Core's sandbox may lack it, so that a file of this name is loaded
		prog.partial = true
	case !slices.Contains(standardModules, name):
		prog.requires = append(prog.requires, require{script: r.script, callee: r.node, arg: args[0], name: name})
	}
}

// moduleFiles lists the files that require reaches, without the entry.
func moduleFiles(p *lint.Package) []string {
	var names []string
	for _, r := range programOf(p).requires {
		if r.found.Present() && !r.optional {
			names = append(names, r.found.Name)
		}
	}
	return names
}
