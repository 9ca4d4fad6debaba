package vfs

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
)

// A Status says what a name stands for.
type Status int

// The results of a look-up.
const (
	Missing   Status = iota
	File             // a regular file
	Folder           // a folder
	WrongCase        // nothing, but a name that differs only in case exists
	Outside          // a symbolic link out of the folder, which is not followed
	Special          // a FIFO, socket or device
	Denied           // whatever is in a folder that may not be listed
)

// Found is the result of a look-up.
type Found struct {
	Status Status
	// Name is the path as it is really spelt.
	Name string
	// Target is Name with its links resolved.
	Target string
}

// Present reports whether something that may be a file has exactly that name.
func (f Found) Present() bool {
	return f.Status == File || f.Status == Outside || f.Status == Special || f.Status == Denied
}

// maxLinks is Linux's own limit, and ends a loop.
const maxLinks = 40

// Find looks a relative path up through the listings, never by asking the file
// system: Windows and macOS ignore case, and would hide a fault that Linux users hit.
func (d *Dir) Find(name string) Found {
	links := 0
	return d.find(path.Clean(name), &links)
}

func (d *Dir) find(name string, links *int) Found {
	if name == ".." || strings.HasPrefix(name, "../") || path.IsAbs(name) {
		return Found{Status: Outside, Name: name}
	}
	found, exact := Found{Status: Folder, Name: ".", Target: "."}, true
	if name == "." {
		return found
	}
	for part := range strings.SplitSeq(name, "/") {
		if found.Status == Outside {
			return Found{Status: Outside, Name: name}
		}
		if found.Status != Folder {
			return Found{}
		}
		dir := d.Sub(found.Target)
		entry := dir.Entry(part)
		if entry == nil && dir != d && errors.Is(dir.Err(), fs.ErrPermission) {
			return Found{Status: Denied, Name: name}
		}
		if entry == nil {
			if entry, exact = dir.entryFold(part), false; entry == nil {
				return Found{}
			}
		}
		spelt := below(found.Name, entry.Name())
		found = d.resolve(below(found.Target, entry.Name()), entry, links)
		found.Name = spelt
	}
	if !exact && found.Status != Missing {
		found.Status = WrongCase
	}
	return found
}

func below(dir, name string) string {
	if dir == "." {
		return name
	}
	return dir + "/" + name
}

// entryFold returns the first entry whose name differs at most in case, or nil.
func (d *Dir) entryFold(name string) fs.DirEntry {
	const fewEnoughToScan = 64
	if len(d.Entries()) > fewEnoughToScan {
		type key struct{}
		return Once(d, key{}, d.byFoldedName)[foldCase(name)]
	}
	for _, entry := range d.Entries() {
		if strings.EqualFold(entry.Name(), name) {
			return entry
		}
	}
	return nil
}

func (d *Dir) byFoldedName() map[string]fs.DirEntry {
	entries := make(map[string]fs.DirEntry, len(d.Entries()))
	for _, entry := range slices.Backward(d.Entries()) {
		entries[foldCase(entry.Name())] = entry
	}
	return entries
}

// foldCase gives one text for all that strings.EqualFold takes for equal: each letter becomes the least of its cases.
func foldCase(name string) string {
	return strings.Map(func(r rune) rune {
		for unicode.SimpleFold(r) > r {
			r = unicode.SimpleFold(r)
		}
		return unicode.SimpleFold(r)
	}, name)
}

func (d *Dir) resolve(name string, entry fs.DirEntry, links *int) Found {
	switch kind := entry.Type(); {
	case kind.IsDir():
		return Found{Status: Folder, Target: name}
	case kind&fs.ModeSymlink == 0 && kind&(fs.ModeNamedPipe|fs.ModeSocket|fs.ModeDevice) == 0:
		return Found{Status: File, Target: name} // Windows calls files in cloud folders irregular
	case kind&fs.ModeSymlink == 0:
		return Found{Status: Special, Target: name}
	}
	target, err := fs.ReadLink(d.fsys, d.Join(name))
	if *links++; err != nil || *links > maxLinks {
		return Found{}
	}
	if filepath.IsAbs(target) || path.IsAbs(filepath.ToSlash(target)) {
		inside, ok := strings.CutPrefix(filepath.ToSlash(target), d.Join(""))
		if !ok || d.Path == "." {
			return Found{Status: Outside}
		}
		target = inside
	} else {
		target = path.Join(path.Dir(name), filepath.ToSlash(target))
	}
	found := d.find(path.Clean(target), links)
	if found.Status == WrongCase {
		return Found{}
	}
	return found
}
