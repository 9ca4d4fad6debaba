package lint

import (
	"errors"
	"io/fs"
	"maps"
	"path"
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/vfs"
)

// folder returns the packages whose root is dir. Each folder is judged once.
func (f *finder) folder(dir *vfs.Dir, named bool) []*Package {
	type key struct{}
	return vfs.Once(dir, key{}, func() []*Package {
		defer f.survive(dir.Path)
		return f.recognize(f.blank(dir, named))
	})
}

func (f *finder) blank(dir *vfs.Dir, named bool) *Package {
	return &Package{Path: f.display(dir.Path), Dir: dir, Shipped: f.opts.Release, Named: named, overlay: f.opts.Overlay}
}

// recognize asks each platform about a folder. A claim with a manifest beats any without.
func (f *finder) recognize(probe *Package) []*Package {
	probe.arena = jsontree.NewArena()
	defer probe.forget()
	var packages []*Package
	for _, platform := range f.opts.Platforms {
		if platform.Recognize == nil {
			continue
		}
		claim := platform.Recognize(probe)
		if claim == (Claim{}) {
			continue
		}
		rival := slices.IndexFunc(packages, func(p *Package) bool { return p.Claim.Manifest == claim.Manifest })
		if rival < 0 {
			packages = append(packages, probe.claimed(platform, claim))
		} else if claim.Strength > packages[rival].Claim.Strength {
			packages[rival] = probe.claimed(platform, claim)
		}
	}
	if slices.ContainsFunc(packages, func(p *Package) bool { return !p.guessed() }) {
		packages = slices.DeleteFunc(packages, (*Package).guessed)
	}
	if len(packages) == 0 {
		f.reportUnjudged(probe)
	}
	return packages
}

// reportUnjudged keeps a manifest that could not be opened from passing as "not ours".
func (f *finder) reportUnjudged(probe *Package) {
	for name, file := range probe.texts {
		if file == nil {
			if _, err := probe.Dir.Head(name, 1); errors.Is(err, fs.ErrPermission) {
				f.problem(path.Join(probe.Path, name), "cannot read the file: "+vfs.Cause(err).Error())
			}
		}
	}
}

// claimed returns a copy of the probe, with what it has read, as one platform's package.
func (p *Package) claimed(platform *Platform, claim Claim) *Package {
	claimed := *p
	claimed.Platform, claimed.Claim, claimed.lastRead = platform, claim, ""
	claimed.texts, claimed.problems = maps.Clone(p.texts), nil
	claimed.documents, claimed.arena, claimed.memos, claimed.recyclers = nil, nil, nil, nil
	if claim.Manifest == "" {
		return &claimed
	}
	if claimed.texts[claim.Manifest] == nil {
		delete(claimed.texts, claim.Manifest) // read it again, to learn why it failed
	}
	doc := p.documents[claim.Manifest]
	if doc == nil {
		doc = claimed.JSON(claim.Manifest)
	}
	if doc != nil && doc.Root.Is(jsontree.Object) {
		claimed.outline = doc.Outline()
		id, _ := platform.Identify(claimed.outline.Root)
		claimed.Manifest, claimed.ID, claimed.documents = claimed.outline.Root, id.Str(), nil
		if delete(claimed.texts, claim.Manifest); len(claimed.texts) == 0 {
			claimed.texts = nil
		}
	}
	return &claimed
}

// guessed reports whether only its other files show the folder to be a package.
func (p *Package) guessed() bool { return p.Claim.Manifest == "" }

func (p *Package) members() []string {
	if p.Manifest == nil || p.Platform.Members == nil {
		return nil
	}
	return p.Platform.Members(p)
}

// memberDirs returns the folders that a pack lists and that exist.
func (p *Package) memberDirs() []*vfs.Dir {
	var dirs []*vfs.Dir
	for _, name := range p.members() {
		if found := p.Dir.Find(name); found.Status == vfs.Folder && found.Target != "." {
			dirs = append(dirs, p.Dir.Sub(found.Target))
		}
	}
	return dirs
}

func (f *finder) chooseWithMembers(packages []*Package) {
	f.choose(packages...)
	for _, p := range packages {
		for _, dir := range p.memberDirs() {
			f.choose(f.folder(dir, false)...)
		}
	}
}

// settle drops guesses that a real package explains, and tells each package which folders are others'.
func (f *finder) settle(packages []*Package) []*Package {
	holdsPackage := map[*vfs.Dir]bool{}
	byDir := map[*vfs.Dir][]*Package{}
	for _, p := range packages {
		byDir[p.Dir] = append(byDir[p.Dir], p)
		for dir := p.Dir.Parent(); dir != nil && !p.guessed() && !holdsPackage[dir]; dir = dir.Parent() {
			holdsPackage[dir] = true
		}
	}
	var kept []*Package
	for _, p := range packages {
		if p.guessed() && p.Archive == nil {
			// A stray entry file is a helper or a test of the package around or below it.
			if holdsPackage[p.Dir] {
				continue
			}
			if outer := f.owners(p.Dir); len(outer) > 0 && !outer[0].guessed() {
				if !f.selected[outer[0]] {
					f.selected[outer[0]] = true
					kept = append(kept, outer[0])
				}
				continue
			}
		}
		kept = append(kept, p)
		for dir := p.Dir.Parent(); dir != nil; dir = dir.Parent() {
			for _, outer := range byDir[dir] {
				if outer.nested == nil {
					outer.nested = map[string]bool{}
				}
				outer.nested[p.Dir.Path] = true
			}
		}
	}
	slices.SortFunc(kept, byPath)
	return kept
}
