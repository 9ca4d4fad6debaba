package lint

import (
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/vfs"
)

// Options steer Find and Run.
type Options struct {
	// Platforms is usually rules.Platforms().
	Platforms []*Platform
	// Release treats folders as what ships.
	Release bool
	// BuildDir is a folder on disk that holds the build products of the one package found.
	BuildDir string
	// Extend adds values to the lists that vendors can grow, such as "muxit.tags".
	Extend map[string][]string
	// FS replaces the real file system. Its root is the repository's, and WorkDir is the working directory in it.
	FS      fs.FS
	WorkDir string
	// Overlay replaces the content of files, which are named as in findings.
	Overlay map[string][]byte
	// Toward, if it is not nil, keeps Find to the folders on the way to these files, which are named as in findings.
	Toward []string
	// Peers, if it is not nil, are all the packages that Run compares its own with.
	Peers []*Package
}

// A Discovery is what Find found.
type Discovery struct {
	// Packages are sorted by path.
	Packages []*Package
	// Problems are the paths that could not be searched.
	Problems []Problem
	// Empty are the given paths that are in no package and hold none.
	Empty []string
	// Ignored counts the folders and archives that were skipped because git ignores them.
	Ignored int
}

type finder struct {
	opts    Options
	fsys    fs.FS
	workDir string
	slots   chan struct{}
	toward  map[string]bool // Options.Toward, and the folders above

	mu        sync.Mutex
	roots     map[string]*vfs.Dir
	archives  map[string]func() []*Package
	selected  map[*Package]bool
	beside    []*Package // the archives beside the listings that were named
	selectHit int        // rises with each package selected, even one seen before
	found     Discovery
}

// Find returns the packages at, below or around the paths. A path is a folder,
// an archive, a listing, or any file of a package.
func Find(paths []string, opts Options) *Discovery {
	f, err := newFinder(opts)
	if err != nil {
		return &Discovery{Problems: []Problem{{".", err.Error()}}}
	}
	if opts.Toward != nil {
		f.toward = map[string]bool{}
		for _, name := range opts.Toward {
			for name = path.Join(f.workDir, name); !f.toward[name]; name = path.Dir(name) {
				f.toward[name] = true
			}
		}
	}
	for _, name := range paths {
		hits, problems := f.selectHit, len(f.found.Problems)
		if f.search(name); f.selectHit == hits && len(f.found.Problems) == problems {
			f.found.Empty = append(f.found.Empty, name)
		}
	}
	return f.finish()
}

func newFinder(opts Options) (*finder, error) {
	f := &finder{
		opts: opts, fsys: opts.FS, workDir: cmp.Or(opts.WorkDir, "."), slots: make(chan struct{}, runtime.GOMAXPROCS(0)),
		roots:    map[string]*vfs.Dir{},
		archives: map[string]func() []*Package{}, selected: map[*Package]bool{},
	}
	if opts.FS != nil {
		return f, nil
	}
	dir, err := os.Getwd()
	if err == nil {
		dir, err = filepath.EvalSymlinks(dir)
	}
	f.fsys, f.workDir = vfs.OS{}, filepath.ToSlash(dir)
	return f, err
}

// resolve returns a path's name in the file system. Links in the folders of a given path are followed.
func (f *finder) resolve(name string, isDir bool) string {
	if f.opts.FS != nil {
		return path.Join(f.workDir, name)
	}
	if name = vfs.Plain(name); !filepath.IsAbs(name) {
		name = f.workDir + "/" + name
	}
	dir, base := name, ""
	if !isDir {
		dir, base = filepath.Split(name)
	}
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	return filepath.ToSlash(filepath.Join(dir, base))
}

// dir returns the one Dir for a name, so that each folder is listed and judged once.
func (f *finder) dir(name string) *vfs.Dir {
	top := "."
	if f.opts.FS == nil {
		top = filepath.ToSlash(filepath.VolumeName(name)) + "/"
		name = strings.TrimPrefix(name+"/", top)
	}
	if f.roots[top] == nil {
		f.roots[top] = vfs.Root(f.fsys, top)
	}
	return f.roots[top].Sub(name)
}

// display gives a file-system name as the user sees it.
func (f *finder) display(name string) string {
	if inside, ok := strings.CutPrefix(name, f.workDir+"/"); ok {
		return inside
	}
	if relative, err := filepath.Rel(f.workDir, name); err == nil {
		return filepath.ToSlash(relative)
	}
	return name
}

func (f *finder) search(given string) {
	name := given
	if f.opts.FS != nil {
		name = f.resolve(given, false)
	}
	info, err := fs.Stat(f.fsys, name)
	if errors.Is(err, fs.ErrNotExist) {
		f.problem(given, "no such file or folder")
		return
	} else if err != nil {
		f.problem(given, vfs.Cause(err).Error())
		return
	}
	name = f.resolve(given, info.IsDir())
	hits := f.selectHit
	dir := f.dir(path.Dir(name))
	switch {
	case info.IsDir():
		dir = f.dir(name)
		f.walkFrom(dir)
	case f.isArchive(name) && info.Mode().IsRegular():
		f.choose(f.archive(name, true)...)
	case isJSON(name):
		f.chooseNamedListing(dir, path.Base(name))
	}
	if f.selectHit == hits {
		f.chooseWithMembers(f.owners(dir))
	}
}

// owners returns the packages of the nearest folder, from dir up to the repository's root, that has any.
func (f *finder) owners(dir *vfs.Dir) []*Package {
	var guess []*Package
	for ; dir != nil; dir = above(dir) {
		packages := f.folder(dir, false)
		if len(packages) > 0 && !packages[0].guessed() {
			return packages
		}
		if guess == nil {
			guess = packages
		}
	}
	return guess
}

// above returns the parent folder, or nil at the root of a repository.
func above(dir *vfs.Dir) *vfs.Dir {
	if dir.Entry(".git") != nil {
		return nil
	}
	return dir.Parent()
}

func (f *finder) choose(packages ...*Package) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, p := range packages {
		f.selected[p] = true
		f.selectHit++
	}
}

func (f *finder) problem(file, message string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.found.Problems = append(f.found.Problems, Problem{file, message})
}

func (f *finder) finish() *Discovery {
	var packages, listings []*Package
	for _, p := range slices.SortedFunc(maps.Keys(f.selected), byPath) {
		if p.Listing {
			listings = append(listings, p)
		} else {
			packages = append(packages, p)
		}
	}
	f.found.Packages = f.settle(packages)
	if f.opts.BuildDir != "" && len(f.found.Packages) > 0 {
		f.useBuildDir()
	}
	f.link(listings, slices.Clone(f.found.Packages))
	f.found.Packages = append(f.found.Packages, listings...)
	slices.SortFunc(f.found.Packages, byPath)
	slices.SortFunc(f.found.Problems, func(a, b Problem) int { return cmp.Compare(a.Error(), b.Error()) })
	f.found.Problems = slices.Compact(f.found.Problems)
	return &f.found
}

func byPath(a, b *Package) int {
	return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Member, b.Member),
		cmp.Compare(a.Platform.Name, b.Platform.Name), cmp.Compare(a.Claim.Manifest, b.Claim.Manifest))
}

func (f *finder) useBuildDir() {
	folders := slices.DeleteFunc(slices.Clone(f.found.Packages), func(p *Package) bool { return p.Archive != nil })
	if len(folders) != 1 {
		f.problem(f.opts.BuildDir, "a build folder belongs to one package folder, but the paths hold "+countFolders(folders)+"; name that package")
		return
	}
	name, err := filepath.Abs(f.opts.BuildDir)
	dir := vfs.Root(vfs.OS{}, filepath.ToSlash(name))
	if err = cmp.Or(err, dir.Err()); err != nil {
		f.problem(f.opts.BuildDir, "cannot read the build folder: "+vfs.Cause(err).Error())
		return
	}
	folders[0].BuildDir = dir
}

func countFolders(packages []*Package) string {
	if len(packages) == 0 {
		return "only archives"
	}
	return "several (" + packages[0].Path + ", " + packages[1].Path + ")"
}
