package vfs

import (
	"io/fs"
	"os"
)

// OS is the real file system under its own paths. Unlike os.DirFS it takes
// absolute paths, and names that are not UTF-8.
type OS struct{}

// Open implements fs.FS.
func (OS) Open(name string) (fs.File, error) { return open(name) }

// ReadDir implements fs.ReadDirFS.
func (OS) ReadDir(name string) ([]fs.DirEntry, error) { return readDir(name) }

// Stat implements fs.StatFS.
func (OS) Stat(name string) (fs.FileInfo, error) { return os.Stat(name) }

// Lstat implements fs.ReadLinkFS.
func (OS) Lstat(name string) (fs.FileInfo, error) { return os.Lstat(name) }

// ReadLink implements fs.ReadLinkFS.
func (OS) ReadLink(name string) (string, error) { return os.Readlink(name) }
