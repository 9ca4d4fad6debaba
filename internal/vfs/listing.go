package vfs

import (
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"
)

// A Listing is a file system made from a flat list of files, such as an archive's.
// Fill it with Add before reading from it.
type Listing struct {
	items    map[string]*Item
	children map[string][]fs.DirEntry
}

// An Item is one file of a Listing. A symbolic link's content is its target.
type Item struct {
	Path    string
	Kind    fs.FileMode
	Length  int64
	Content func() (fs.File, error)
}

// NewListing returns a listing that holds an empty top folder.
func NewListing() *Listing {
	return &Listing{items: map[string]*Item{".": {Path: ".", Kind: fs.ModeDir}}, children: map[string][]fs.DirEntry{}}
}

// Add adds an item with a clean path, and the folders above it. The first item of a name wins.
func (l *Listing) Add(item *Item) {
	for l.items[item.Path] == nil {
		dir := path.Dir(item.Path)
		l.items[item.Path] = item
		l.children[dir] = append(l.children[dir], item)
		item = &Item{Path: dir, Kind: fs.ModeDir}
	}
}

// Open implements fs.FS, for files.
func (l *Listing) Open(name string) (fs.File, error) {
	if item := l.items[name]; item != nil && item.Content != nil {
		return item.Content()
	}
	return nil, fs.ErrNotExist
}

// ReadDir implements fs.ReadDirFS.
func (l *Listing) ReadDir(name string) ([]fs.DirEntry, error) {
	if item := l.items[name]; item == nil || !item.IsDir() {
		return nil, fs.ErrNotExist
	}
	return slices.SortedFunc(slices.Values(l.children[name]), func(a, b fs.DirEntry) int { return strings.Compare(a.Name(), b.Name()) }), nil
}

// Stat implements fs.StatFS, but follows no link.
func (l *Listing) Stat(name string) (fs.FileInfo, error) { return l.Lstat(name) }

// Lstat implements fs.ReadLinkFS.
func (l *Listing) Lstat(name string) (fs.FileInfo, error) {
	if item := l.items[name]; item != nil {
		return item, nil
	}
	return nil, fs.ErrNotExist
}

// ReadLink implements fs.ReadLinkFS.
func (l *Listing) ReadLink(name string) (string, error) {
	file, err := l.Open(name)
	if err != nil {
		return "", err
	}
	defer file.Close()
	target, err := io.ReadAll(io.LimitReader(file, 4096))
	return string(target), err
}

// Name implements fs.DirEntry and fs.FileInfo.
func (i *Item) Name() string { return i.Path[strings.LastIndexByte(i.Path, '/')+1:] }

// IsDir implements fs.DirEntry and fs.FileInfo.
func (i *Item) IsDir() bool { return i.Kind.IsDir() }

// Type implements fs.DirEntry.
func (i *Item) Type() fs.FileMode { return i.Kind }

// Info implements fs.DirEntry.
func (i *Item) Info() (fs.FileInfo, error) { return i, nil }

// Size implements fs.FileInfo.
func (i *Item) Size() int64 { return i.Length }

// Mode implements fs.FileInfo.
func (i *Item) Mode() fs.FileMode { return i.Kind }

// ModTime implements fs.FileInfo.
func (*Item) ModTime() time.Time { return time.Time{} }

// Sys implements fs.FileInfo.
func (*Item) Sys() any { return nil }
