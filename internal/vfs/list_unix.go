//go:build unix

package vfs

import (
	"io/fs"
	"os"
	"strings"
)

// A plainEntry is a name and a type, which is all that a listing gives here.
type plainEntry struct {
	dir  *string
	name string
	kind fs.FileMode
}

// readDir packs a listing into a few objects, where os.ReadDir has two for each entry.
// A run keeps every listing, and the collector's work goes by the number of objects.
func readDir(dir string) ([]fs.DirEntry, error) {
	entries, err := os.ReadDir(dir)
	size := 0
	for _, entry := range entries {
		size += len(entry.Name())
	}
	var names strings.Builder
	names.Grow(size)
	packed := make([]plainEntry, len(entries))
	for i, entry := range entries {
		start := names.Len()
		names.WriteString(entry.Name())
		packed[i] = plainEntry{&dir, names.String()[start:], entry.Type()}
		entries[i] = &packed[i]
	}
	return entries, err
}

func (e *plainEntry) Name() string               { return e.name }
func (e *plainEntry) IsDir() bool                { return e.kind.IsDir() }
func (e *plainEntry) Type() fs.FileMode          { return e.kind }
func (e *plainEntry) Info() (fs.FileInfo, error) { return os.Lstat(*e.dir + "/" + e.name) }
