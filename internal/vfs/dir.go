// Package vfs reads folders and archives the same way on every OS: names are
// compared exactly, and no link leads out of the folder that a look-up starts in.
package vfs

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
)

// A Dir is a folder whose listing is read once. It is safe for concurrent use.
type Dir struct {
	// Path is the folder's name in its file system.
	Path string

	fsys    fs.FS
	parent  *Dir
	list    sync.Once
	entries []fs.DirEntry
	err     error

	mu    sync.Mutex
	subs  map[string]*Dir
	notes []*note
}

// Root returns the top folder of fsys, which is "." unless fsys is OS.
func Root(fsys fs.FS, name string) *Dir { return &Dir{fsys: fsys, Path: name} }

// Parent returns the folder above, or nil.
func (d *Dir) Parent() *Dir { return d.parent }

// Sub returns a folder below, whether or not it exists.
func (d *Dir) Sub(name string) *Dir {
	for part := range strings.SplitSeq(name, "/") {
		if part != "." && part != "" {
			d = d.child(part)
		}
	}
	return d
}

func (d *Dir) child(name string) *Dir {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.subs[name] == nil {
		if d.subs == nil {
			d.subs = map[string]*Dir{}
		}
		d.subs[name] = &Dir{fsys: d.fsys, parent: d, Path: d.Join(name)}
	}
	return d.subs[name]
}

// Forget drops the folders below. Those in use still work, but Sub gives new ones, which are listed again.
func (d *Dir) Forget() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.subs = nil
}

// Join gives the file-system name of something in this folder.
func (d *Dir) Join(name string) string {
	if d.Path == "." {
		return name
	}
	return strings.TrimSuffix(d.Path, "/") + "/" + name
}

// Entries lists the folder, sorted by name, without the "._" twins that macOS adds to files.
func (d *Dir) Entries() []fs.DirEntry {
	d.list.Do(func() {
		d.entries, d.err = fs.ReadDir(d.fsys, d.Path)
		d.entries = slices.DeleteFunc(d.entries, func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), "._") })
	})
	return d.entries
}

// Err says why the folder could not be listed.
func (d *Dir) Err() error {
	d.Entries()
	return d.err
}

// Entry returns the entry with exactly this name, or nil.
func (d *Dir) Entry(name string) fs.DirEntry {
	entries := d.Entries()
	i, found := slices.BinarySearchFunc(entries, name, func(e fs.DirEntry, name string) int { return strings.Compare(e.Name(), name) })
	if !found {
		return nil
	}
	return entries[i]
}

// Files lists the names, other than folders', that end in one of the suffixes.
func (d *Dir) Files(suffixes ...string) []string {
	var names []string
	for _, entry := range d.Entries() {
		for _, suffix := range suffixes {
			if !entry.IsDir() && strings.HasSuffix(entry.Name(), suffix) {
				names = append(names, entry.Name())
				break
			}
		}
	}
	return names
}

// Walk visits everything below the folder, and enters a folder if visit returns true. It follows no link.
func (d *Dir) Walk(visit func(name string, entry fs.DirEntry) bool) { d.walk("", visit) }

func (d *Dir) walk(prefix string, visit func(string, fs.DirEntry) bool) {
	for _, entry := range d.Entries() {
		if name := prefix + entry.Name(); visit(name, entry) && entry.IsDir() {
			d.child(entry.Name()).walk(name+"/", visit)
		}
	}
}

// ErrOutside is the error for a file that is a link to somewhere outside the folder.
var ErrOutside = errors.New("it is a symbolic link that leads out of the package")

// A TooLargeError is the error for a file past the reader's limit.
type TooLargeError struct{ Limit int64 }

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("it is larger than the limit of %d MiB", e.Limit>>20)
}

// Open opens a regular file. It never opens a FIFO or a device, which could block for ever.
func (d *Dir) Open(name string) (fs.File, error) {
	switch found := d.Find(name); {
	case found.Status == Outside:
		return nil, ErrOutside
	case found.Status == Special:
		return nil, errors.New("it is not a regular file")
	case found.Status == Denied:
		return nil, fs.ErrPermission
	case found.Status != File:
		return nil, fs.ErrNotExist
	default:
		return d.fsys.Open(d.Join(found.Target))
	}
}

// Read returns a whole file of at most limit bytes.
func (d *Dir) Read(name string, limit int64) ([]byte, error) {
	return d.read(nil, name, limit, true)
}

// ReadInto is Read, into a buffer if that has the room.
func (d *Dir) ReadInto(buffer []byte, name string, limit int64) ([]byte, error) {
	return d.read(buffer, name, limit, true)
}

// Head returns the start of a file of any size.
func (d *Dir) Head(name string, limit int64) ([]byte, error) {
	return d.read(nil, name, limit, false)
}

func (d *Dir) read(buffer []byte, name string, limit int64, whole bool) ([]byte, error) {
	file, err := d.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if whole && (info.Size() > limit || info.Size() < 0) {
		return nil, &TooLargeError{limit}
	}
	size := int(max(0, min(info.Size(), limit)))
	data := slices.Grow(buffer[:0], size)[:size]
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, err
	}
	return data, nil
}

// Cause strips the operation and path from a file error, for a message that names the file itself.
func Cause(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// Escapes reports whether a path is absolute or has a ".." part, by the rules of any OS.
func Escapes(name string) bool {
	name = strings.ReplaceAll(name, `\`, "/")
	drive := len(name) >= 2 && name[1] == ':' && name[0]|0x20 >= 'a' && name[0]|0x20 <= 'z'
	return drive || path.IsAbs(name) || slices.Contains(strings.Split(name, "/"), "..")
}

// Clean returns the plain form of a relative path as a manifest or an archive may spell it.
func Clean(name string) string { return path.Clean(strings.ReplaceAll(name, `\`, "/")) }

type note struct {
	key, value any
	once       sync.Once
}

// Once returns what compute gives for this folder, and works it out once for each key. There are few keys.
func Once[T any](d *Dir, key any, compute func() T) T {
	d.mu.Lock()
	i := slices.IndexFunc(d.notes, func(n *note) bool { return n.key == key })
	if i < 0 {
		i, d.notes = len(d.notes), append(d.notes, &note{key: key})
	}
	n := d.notes[i]
	d.mu.Unlock()
	n.once.Do(func() { n.value = compute() })
	return n.value.(T) // after a panic in compute, this panics too
}
