package git

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/vfs"
)

// An Index is a file system of the files that git tracks, so that one which was never added is missing.
type Index struct {
	root       string
	entries    []indexEntry // sorted by path
	submodules map[string]bool
	objects    *Objects
	// edited, if it is not nil, holds the only files that are read from git rather than from the work tree.
	edited map[string]bool
}

type indexEntry struct{ path, mode, id string }

const (
	linkMode      = "120000"
	submoduleMode = "160000"
)

// Index lists the tracked files. Their content is what is staged if objects is given, and the work tree's otherwise.
func (r *Repo) Index(objects *Objects) (*Index, error) {
	absentees := Ask(func() ([]string, error) { return r.absent(objects != nil) })
	out, listErr := r.run("ls-files", "--stage", "-z")
	x := &Index{root: r.Root, objects: objects, submodules: map[string]bool{}, entries: make([]indexEntry, 0, strings.Count(out, "\x00"))}
	for line := range strings.SplitSeq(out, "\x00") {
		info, path, ok := strings.Cut(line, "\t")
		if last := len(x.entries) - 1; ok && (last < 0 || x.entries[last].path != path) { // a conflict lists a path several times
			x.add(indexEntry{path, info[:len(linkMode)], info[len(linkMode)+1 : len(info)-2]})
		}
	}
	absent, err := absentees()
	if len(absent) > 0 {
		slices.Sort(absent)
		x.entries = slices.DeleteFunc(x.entries, func(e indexEntry) bool {
			_, found := slices.BinarySearch(absent, e.path)
			return found
		})
	}
	return x, cmp.Or(listErr, err)
}

// PreferWorkTree reads from the work tree the files that have no unstaged edits, so that a fix can be written back.
func (r *Repo) PreferWorkTree(x *Index) error {
	names, err := r.diff()
	x.edited = map[string]bool{}
	for _, name := range names {
		x.edited[name] = true
	}
	return err
}

// Tree is Index for a commit.
func (r *Repo) Tree(commit string, objects *Objects) (*Index, error) {
	lines, err := r.list("ls-tree", "-r", "-z", commit)
	x := &Index{root: r.Root, objects: objects, submodules: map[string]bool{}}
	for _, line := range lines {
		info, path, _ := strings.Cut(line, "\t")
		x.add(indexEntry{path, info[:len(linkMode)], info[strings.LastIndexByte(info, ' ')+1:]})
	}
	return x, err
}

// absent lists what the index has but the commit (after "git add -N") or the work tree does not.
func (r *Repo) absent(staged bool) ([]string, error) {
	if !staged {
		return r.list("ls-files", "--deleted", "-z")
	}
	listed, err := r.diff("--cached", "--diff-filter=A", "--ita-visible-in-index")
	if len(listed) == 0 {
		return nil, err
	}
	added, err := r.diff("--cached", "--diff-filter=A", "--ita-invisible-in-index")
	slices.Sort(added)
	return slices.DeleteFunc(listed, func(name string) bool {
		_, found := slices.BinarySearch(added, name)
		return found
	}), err
}

func (x *Index) search(name string) (int, bool) {
	return slices.BinarySearchFunc(x.entries, name, func(e indexEntry, name string) int { return strings.Compare(e.path, name) })
}

func (x *Index) onDisk(name string) string { return filepath.Join(x.root, name) }

// inSubmodule reports whether a path is another repository's, which only the work tree has.
func (x *Index) inSubmodule(name string) bool {
	for end := len(name); end > 0; end = strings.LastIndexByte(name[:end], '/') {
		if x.submodules[name[:end]] {
			return true
		}
	}
	return false
}

func (x *Index) add(e indexEntry) {
	if x.entries = append(x.entries, e); e.mode == submoduleMode {
		x.submodules[e.path] = true
	}
}

func (x *Index) item(e indexEntry) *vfs.Item {
	item := &vfs.Item{Path: e.path}
	switch e.mode {
	case linkMode:
		item.Kind = fs.ModeSymlink
	case submoduleMode:
		item.Kind = fs.ModeDir
	}
	return item
}

// ReadDir implements fs.ReadDirFS.
func (x *Index) ReadDir(name string) ([]fs.DirEntry, error) {
	if x.inSubmodule(name) {
		return os.ReadDir(x.onDisk(name))
	}
	prefix := name + "/"
	if name == "." {
		prefix = ""
	}
	var entries []fs.DirEntry
	start, _ := x.search(prefix)
	for rest := x.entries[start:]; len(rest) > 0 && strings.HasPrefix(rest[0].path, prefix); {
		if end := strings.IndexByte(rest[0].path[len(prefix):], '/'); end >= 0 {
			sub := rest[0].path[:len(prefix)+end+1]
			entries = append(entries, &vfs.Item{Path: strings.TrimSuffix(sub, "/"), Kind: fs.ModeDir})
			for len(rest) > 0 && strings.HasPrefix(rest[0].path, sub) {
				rest = rest[1:]
			}
		} else {
			entries, rest = append(entries, x.item(rest[0])), rest[1:]
		}
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, nil
}

// Stat implements fs.StatFS, but follows no link.
func (x *Index) Stat(name string) (fs.FileInfo, error) { return x.Lstat(name) }

// Lstat implements fs.ReadLinkFS.
func (x *Index) Lstat(name string) (fs.FileInfo, error) {
	if i, found := x.search(name); found {
		return x.item(x.entries[i]), nil
	}
	if entries, _ := x.ReadDir(name); len(entries) > 0 || name == "." {
		return &vfs.Item{Path: name, Kind: fs.ModeDir}, nil
	}
	return nil, fs.ErrNotExist
}

// ReadLink implements fs.ReadLinkFS.
func (x *Index) ReadLink(name string) (string, error) {
	if i, found := x.search(name); found && x.objects != nil {
		target, err := x.objects.Read(x.entries[i].id)
		return string(target), err
	}
	return os.Readlink(x.onDisk(name))
}

// Open implements fs.FS, for files.
func (x *Index) Open(name string) (fs.File, error) {
	i, found := x.search(name)
	if found && x.objects != nil && (x.edited == nil || x.edited[name]) {
		if data, same := readIfBlob(x.onDisk(name), x.entries[i].id); same {
			return newBlob(name, data), nil
		}
		data, err := x.objects.Read(x.entries[i].id)
		// Git stages a pointer for a file under LFS, and the commit stands for the real content.
		if _, onDiskErr := os.Stat(x.onDisk(name)); err != nil || !lfs.IsPointer(data) || onDiskErr != nil {
			return newBlob(name, data), err
		}
	}
	if info, err := os.Lstat(x.onDisk(name)); err != nil || !info.Mode().IsRegular() {
		return nil, fs.ErrNotExist
	}
	return os.Open(x.onDisk(name))
}
