package skydimo

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// A program is a Lua plugin's entry and every module that require reaches from it.
type program struct {
	// scripts has the entry first. It is empty for any other kind of package.
	scripts  []*script
	requires []require
	refs     []ref
	// defined holds the globals, and paths below them, that the code sets. tested holds those that it checks for.
	defined, tested map[string]bool
	// words counts each string and field name.
	words map[string]int
	// partial says that code may run which was not read, so that the absence of something proves nothing.
	partial bool
	// ownLoader says that the code changes how require finds modules.
	ownLoader bool
}

// A script is one file. It has neither chunk nor fault if it cannot be judged.
type script struct {
	file    *text.File
	chunk   *lua.Chunk
	fault   *lua.SyntaxError
	parents map[lua.Node]lua.Node
	// certain says that the file runs whenever the plugin loads.
	certain bool
}

func (s *script) at(n lua.Node) text.Place { return s.file.At(n.Span()) }

// A require is a call of require with a constant name.
type require struct {
	script *script
	arg    lua.Node
	name   string
	found  vfs.Found
	// certain says that the call runs whenever the plugin loads, and protected that pcall catches its failure.
	certain, protected bool
}

var standardModules = strings.Fields("_G coroutine debug io math os package string table utf8")

var programOf = lint.Memo(func(p *lint.Package) *program {
	prog := &program{defined: map[string]bool{}, tested: map[string]bool{}, words: map[string]int{}}
	entry := p.Manifest.Get("entry")
	name := vfs.Clean(entry.Str())
	if p.Manifest.Get("language").Str() != "lua" || callbacks[p.Manifest.Get("type").Str()] == nil ||
		vfs.Escapes(entry.Str()) || wrongLanguage(p.Manifest, entry) || !p.Dir.Find(name).Present() {
		return prog
	}
	prog.load(p, name, true)
	for done := 0; done < len(prog.requires); { // loading a module adds to the list
		r := &prog.requires[done]
		done++
		if r.found = findModule(p, r.name, path.Dir(name)); r.found.Present() || r.found.Status == vfs.WrongCase {
			prog.load(p, r.found.Name, r.certain)
		} else {
			prog.partial = true
		}
	}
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

func (prog *program) load(p *lint.Package, name string, certain bool) {
	if slices.ContainsFunc(prog.scripts, func(s *script) bool { return s.file.Name == name }) {
		return
	}
	file := p.Text(name)
	if file == nil {
		prog.partial = true
		return
	}
	s := &script{file: file, certain: certain, parents: map[lua.Node]lua.Node{}}
	prog.scripts = append(prog.scripts, s)
	if !strings.HasPrefix(file.Text, "\x1bLua") { // compiled code
		s.chunk, s.fault = lua.Parse(file.Text)
	}
	if s.chunk == nil {
		prog.partial = true
		return
	}
	lua.Walk(s.chunk.Body, func(n, parent lua.Node) bool {
		s.parents[n] = parent
		switch n := n.(type) {
		case *lua.String:
			prog.words[n.Value]++
		case *lua.Name, *lua.Index:
			prog.note(s, n)
		}
		return true
	})
}

func (prog *program) note(s *script, n lua.Node) {
	r := ref{script: s, node: n, path: lua.Path(n)}
	if r.path == "" {
		return
	}
	r.classify()
	prog.refs = append(prog.refs, r)
	prog.defined[r.path] = prog.defined[r.path] || r.role == written
	prog.tested[r.path] = prog.tested[r.path] || r.tested
	switch r.path {
	case "require":
		prog.noteRequire(r)
	case "load", "loadfile", "dofile", "package.loadlib":
		prog.partial = true
	case "_G", "_ENV":
		prog.partial = prog.partial || r.role == escaped || r.role == written
	case "package.path", "package.preload", "package.searchers", "package.loaded":
		prog.partial, prog.ownLoader = true, true
	}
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
	if !constant {
		prog.partial = true
	} else if !slices.Contains(standardModules, name) {
		conditional, protected := r.script.context(r.node)
		prog.requires = append(prog.requires, require{
			script: r.script, arg: args[0], name: name, protected: protected, certain: r.script.certain && !conditional && !protected,
		})
	}
}

// maxClimb bounds a walk up the tree, which is as deep as a chain of operators is long.
const maxClimb = 200

// context says whether a node may not run when its file does, and whether pcall is around it.
func (s *script) context(n lua.Node) (conditional, protected bool) {
	for range maxClimb {
		switch parent := s.parents[n].(type) {
		case nil:
			return conditional, protected
		case *lua.Function, *lua.If, *lua.Loop, *lua.Binary:
			conditional = true
		case *lua.Call:
			function, _, catches := parent.Target()
			protected = protected || catches && function == n
		}
		n = s.parents[n]
	}
	return true, protected
}

// moduleFiles lists the files that require reaches, without the entry.
func moduleFiles(p *lint.Package) []string {
	var names []string
	for _, r := range programOf(p).requires {
		if r.found.Present() && !r.protected {
			names = append(names, r.found.Name)
		}
	}
	return names
}
