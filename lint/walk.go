package lint

import (
	"errors"
	"slices"
	"sync"

	"github.com/driverlint/driverlint/internal/gitignore"
	"github.com/driverlint/driverlint/internal/heap"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
)

func (f *finder) walkFrom(root *vfs.Dir) {
	f.folder(root, true)
	var walkers sync.WaitGroup
	f.walk(root, f.ignoresFor(root), &walkers)
	walkers.Wait()
}

// ignoresFor returns the ignore rules in force inside a folder that the caller named.
func (f *finder) ignoresFor(root *vfs.Dir) *gitignore.Rules {
	var chain []*vfs.Dir
	for dir := root; dir != nil; dir = above(dir) {
		chain = append(chain, dir)
	}
	if chain[len(chain)-1].Entry(".git") == nil && f.opts.FS == nil {
		chain = chain[:1] // outside a repository, the folders above are nobody's
	}
	var rules *gitignore.Rules
	for _, dir := range slices.Backward(chain) {
		rules = f.withIgnores(rules, dir)
	}
	// A folder that is named outright is searched, even if git ignores it or all that is in it.
	if len(chain) > 1 && (rules.Match(root.Path, true) != nil || rules.Match(root.Join("\x00"), false) != nil) {
		return nil
	}
	return rules
}

func (f *finder) withIgnores(rules *gitignore.Rules, dir *vfs.Dir) *gitignore.Rules {
	if dir.Entry(".git") != nil {
		rules = f.withIgnoreFile(nil, dir, ".git/info/exclude")
	}
	return f.withIgnoreFile(rules, dir, ".gitignore")
}

// maxIgnoreSize bounds an ignore file, each of whose lines is tried on every path.
const maxIgnoreSize = 1 << 20

func (f *finder) withIgnoreFile(rules *gitignore.Rules, dir *vfs.Dir, name string) *gitignore.Rules {
	raw, err := dir.Read(name, maxIgnoreSize)
	if err != nil {
		if errors.As(err, new(*vfs.TooLargeError)) {
			f.problem(f.display(dir.Join(name)), "cannot read the file: "+err.Error())
		}
		return rules
	}
	return rules.With(dir.Path, text.Decode(name, raw))
}

func (f *finder) walk(dir *vfs.Dir, ignores *gitignore.Rules, walkers *sync.WaitGroup) {
	heap.Pause()
	if err := dir.Err(); err != nil {
		f.problem(f.display(dir.Path), "cannot search the folder: "+vfs.Cause(err).Error())
		return
	}
	f.chooseWithMembers(f.folder(dir, false))
	f.chooseListings(dir, ignores)
	for _, entry := range dir.Entries() {
		name := entry.Name()
		switch {
		case entry.IsDir() && notSource(dir, name), !entry.IsDir() && (!entry.Type().IsRegular() || !f.isArchive(name)):
		case f.toward != nil && !f.toward[dir.Join(name)]:
		case ignores.Match(dir.Join(name), entry.IsDir()) != nil:
			f.mu.Lock()
			f.found.Ignored++
			f.mu.Unlock()
		case entry.IsDir():
			f.spawn(walkers, func() {
				defer f.survive(dir.Join(name))
				if sub := dir.Sub(name); sub.Entry("pyvenv.cfg") == nil {
					f.walk(sub, f.withIgnores(ignores, sub), walkers)
				}
			})
		default:
			f.spawn(walkers, func() { f.choose(f.archive(dir.Join(name), false)...) })
		}
	}
}

// notSource reports whether a folder holds tools' copies of things rather than the author's packages.
func notSource(parent *vfs.Dir, name string) bool {
	switch name {
	case ".git", "node_modules", "__MACOSX", "__pycache__", ".venv", ".cache":
		return true
	case "bin", "obj":
		return len(parent.Files(".csproj")) > 0
	case "target":
		return parent.Entry("Cargo.toml") != nil
	}
	return false
}

// spawn runs work on another goroutine if one is free, and on this one otherwise.
func (f *finder) spawn(walkers *sync.WaitGroup, work func()) {
	select {
	case f.slots <- struct{}{}:
		walkers.Go(func() {
			defer func() { <-f.slots }()
			work()
		})
	default:
		work()
	}
}
