package cli

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/git"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// A change is the files that a commit or a branch touches, the deleted ones too.
type change struct {
	repo *git.Repo
	// files are named as in findings.
	files []string
	// base is the commit to compare versions with, or "".
	base string
	// partial says that this is one commit of several, which need not raise the version itself.
	partial bool
}

func newChange(repo *git.Repo, fromRoot []string, base string) *change {
	c := &change{repo: repo, files: []string{}, base: base}
	for _, name := range fromRoot {
		if relative, err := filepath.Rel(repo.Prefix, name); err == nil {
			c.files = append(c.files, filepath.ToSlash(relative))
		}
	}
	return c
}

func changeSince(ref string) (*change, error) {
	repo, err := git.Open()
	if err != nil {
		return nil, fmt.Errorf("--since: %w", err)
	}
	base, err := repo.MergeBase(ref, "HEAD")
	if err != nil {
		return nil, fmt.Errorf("--since: %w", err)
	}
	return changeFrom(repo, base)
}

func changeFrom(repo *git.Repo, base string) (*change, error) {
	files, err := repo.ChangedSince(base)
	return newChange(repo, files, base), err
}

func (c *change) set() map[string]bool {
	set := map[string]bool{}
	for _, name := range c.files {
		set[name] = true
	}
	return set
}

// touchesSettings reports whether the config or the baseline changed, which bears on every package.
func (c *change) touchesSettings(j *job) bool {
	set := c.set()
	return set[j.config.Path] || j.baselineFile != "" && set[vfs.FromWorkDir(j.baselineFile)]
}

// needsOthers reports whether these packages cannot be judged alone: an id may have changed, code may have a rival,
// a listing may offer an archive, a stray file may belong to a package below, or a submodule may hold any number.
func (c *change) needsOthers(packages []*lint.Package) bool {
	set := c.set()
	return slices.ContainsFunc(packages, func(p *lint.Package) bool {
		return p.Claim.Manifest == "" || set[p.File(p.Claim.Manifest)] || p.Archive != nil ||
			p.Platform.ComparesCode != nil && p.Platform.ComparesCode(p)
	}) || slices.ContainsFunc(c.files, isFolder)
}

func isFolder(name string) bool {
	info, err := os.Lstat(name)
	return err == nil && info.IsDir()
}

// touched returns the packages that hold a changed file, with their listings, and tells each what it was at the base.
func (c *change) touched(packages []*lint.Package) map[*lint.Package]bool {
	fromRoot := func(name string) string { return path.Join(c.repo.Prefix, name) }
	byPath := map[string][]*lint.Package{}
	for _, p := range packages {
		byPath[fromRoot(p.Path)] = append(byPath[fromRoot(p.Path)], p)
	}
	touched, own := map[*lint.Package]bool{}, map[*lint.Package][]string{}
	for _, name := range c.files {
		if isFolder(name) { // a submodule
			for _, p := range packages {
				touched[p] = touched[p] || strings.HasPrefix(p.Path, name+"/")
			}
		}
		name = fromRoot(name)
		var inner []*lint.Package
		for dir, done := name, false; !done; dir, done = path.Dir(dir), dir == "." {
			for _, p := range byPath[dir] {
				// A file is its innermost package's, but a pack also answers for its children's manifests.
				if inner == nil {
					touched[p], own[p] = true, append(own[p], strings.TrimPrefix(name, dir+"/"))
				} else if p.Platform.Members != nil && path.Base(name) == p.Claim.Manifest {
					touched[p] = true
				}
			}
			if inner == nil {
				inner = byPath[dir]
			}
		}
	}
	for _, p := range packages {
		if slices.ContainsFunc(p.Subjects, func(subject *lint.Package) bool {
			return subject.Archive != nil && touched[subject] || slices.Contains(own[subject], subject.Claim.Manifest)
		}) {
			touched[p] = true
		}
	}
	objects := c.repo.Objects()
	defer objects.Close()
	for p, files := range own {
		if c.base == "" || p.Archive != nil || p.Listing || p.Manifest == nil {
			continue
		}
		// A package that is new, or has moved, has no manifest there and nothing to compare with.
		if raw, err := objects.Read(c.base + ":" + fromRoot(path.Join(p.Path, p.Claim.Manifest))); err == nil {
			p.Base = &lint.Revision{Manifest: jsontree.Parse(text.Decode("", raw)).Root, Changed: files}
			if c.partial {
				p.Base.Changed = nil
			}
		}
	}
	return touched
}
