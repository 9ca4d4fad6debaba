package lint

import (
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/archive"
	"github.com/driverlint/driverlint/internal/vfs"
)

func (f *finder) isArchive(name string) bool {
	return strings.EqualFold(path.Ext(name), ".zip") || f.byExtension(name) != nil
}

func (f *finder) byExtension(name string) *Platform {
	for _, platform := range f.opts.Platforms {
		if platform.Extension != "" && strings.EqualFold(path.Ext(name), platform.Extension) {
			return platform
		}
	}
	return nil
}

// archive returns the packages in an archive. Each archive is judged once.
func (f *finder) archive(name string, named bool) []*Package {
	f.mu.Lock()
	judge := f.archives[name]
	if judge == nil {
		judge = sync.OnceValue(func() []*Package { return f.openArchive(name, named) })
		f.archives[name] = judge
	}
	f.mu.Unlock()
	return judge()
}

func (f *finder) openArchive(name string, named bool) []*Package {
	defer f.survive(name)
	shown, owner := f.display(name), f.byExtension(name)
	a, err := archive.Open(func() (fs.File, error) { return f.fsys.Open(name) })
	if err != nil {
		f.problem(shown, "cannot read the archive: "+vfs.Cause(err).Error())
		return nil
	}
	defer a.Release()
	probe := &Package{Path: shown, Dir: a.Root, Archive: a, Shipped: true, Named: named}
	probe.hash = sync.OnceValue(func() string { return hashFile(f.fsys, name) })
	packages := f.inArchive(probe, named || owner != nil)
	if len(packages) > 0 && owner != nil && packages[0].Platform != owner { // its installer finds nothing of its own there
		packages = []*Package{probe.claimed(owner, Claim{})}
	}
	if len(packages) == 0 {
		if owner = f.ownerOfEmpty(a, owner, named); owner != nil {
			packages = append(packages, probe.claimed(owner, Claim{}))
		} else if named && a.Damage != nil {
			f.problem(shown, "the archive "+a.Damage.Cause)
		}
	}
	if len(packages) == 0 {
		return nil
	}
	if err := a.CheckLimits(); err != nil {
		f.problem(shown, "cannot examine the archive: "+err.Error())
		return nil
	}
	packages[0].firstInArchive = true
	return packages
}

// inArchive searches the root and a wrapper folder. It goes deeper only in an archive that is surely
// meant as a package: a driver deep inside any other ZIP is a backup or a source download.
func (f *finder) inArchive(root *Package, deep bool) []*Package {
	var packages, guesses []*Package
	judge := func(member string) {
		probe := *root
		probe.Member, probe.Dir = member, root.Dir.Sub(member)
		for _, p := range f.recognize(&probe) {
			if p.guessed() {
				guesses = append(guesses, p)
			} else if len(packages) == 0 || p.Platform.ManyPerArchive && p.Platform == packages[0].Platform {
				packages = append(packages, p)
			}
		}
	}
	judge("")
	var folders []string
	root.Dir.Walk(func(name string, entry fs.DirEntry) bool {
		if entry.IsDir() && entry.Name() != "node_modules" {
			folders = append(folders, name)
			return true
		}
		return false
	})
	depth := func(name string) int { return strings.Count(name, "/") }
	slices.SortStableFunc(folders, func(a, b string) int { return depth(a) - depth(b) })
	for _, name := range folders {
		if deep || len(packages) > 0 || depth(name) == 0 {
			judge(name)
		}
	}
	if len(packages) == 0 && len(guesses) > 0 {
		return guesses[:1]
	}
	for _, guess := range guesses {
		related := slices.ContainsFunc(packages, func(p *Package) bool {
			return p.Member == "" || guess.Member == "" || strings.HasPrefix(guess.Member+"/", p.Member+"/") || strings.HasPrefix(p.Member, guess.Member+"/")
		})
		if !related && guess.Platform.ManyPerArchive && guess.Platform == packages[0].Platform {
			packages = append(packages, guess)
		}
	}
	return packages
}

// ownerOfEmpty says whose an archive is in which no package can be seen, if anyone's.
func (f *finder) ownerOfEmpty(a *archive.Archive, byExtension *Platform, named bool) *Platform {
	var names []string
	if a.Damage != nil {
		names = a.Damage.Names
	}
	for _, entry := range a.Entries {
		if archive.Unsafe(entry) || archive.Unsupported(entry) != nil || byExtension != nil {
			names = append(names, entry.Name)
		}
	}
	if byExtension != nil {
		// A file that was only come across must look like ours, if it could be another product's.
		if named || !byExtension.SharedExtension || a.Damage != nil && !a.Damage.Foreign || byExtension.RecognizeNames(names) {
			return byExtension
		}
		return nil
	}
	for _, platform := range f.opts.Platforms {
		if platform.RecognizeNames != nil && platform.RecognizeNames(names) {
			return platform
		}
	}
	return nil
}
