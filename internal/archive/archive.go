// Package archive reads a ZIP in place, keeping the faults that archive/zip's file system hides.
package archive

import (
	"archive/zip"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/driverlint/driverlint/internal/vfs"
)

// An Archive is an opened ZIP.
type Archive struct {
	// Entries are the raw entries, in order.
	Entries []*zip.File
	// Root holds the entries that are safe to unpack, with "/" between folders and without litter.
	Root *vfs.Dir
	// Damage is set, and the archive empty, if it could not be read as a ZIP.
	Damage *Damage
	// Zip64 says that the archive uses the ZIP64 extensions.
	Zip64 bool

	file   *lazyFile
	excess error // the limit that it is past
	peeked atomic.Int64
}

// Open reads the directory of a ZIP. An error is trouble reading the file. An archive past a limit
// offers only its top two levels, which tell whether it is a package.
func Open(open func() (fs.File, error)) (*Archive, error) {
	file, err := newLazyFile(open)
	if err != nil {
		return nil, err
	}
	defer file.release()
	listing := vfs.NewListing()
	a := &Archive{Root: vfs.Root(listing, "."), file: file}
	directory := &directoryReader{ReaderAt: file, left: maxDirectory}
	reader, err := zip.NewReader(directory, file.size)
	if directory.done = true; err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		if a.Damage = diagnose(file); errors.Is(err, errDirectory) {
			a.Damage, a.excess = &Damage{Cause: err.Error(), Names: a.Damage.Names}, fmt.Errorf("it %w", err)
		}
		return a, nil
	}
	if isLastPart(file, len(reader.Comment)) {
		a.Damage = &Damage{Cause: "is one part of a split ZIP"}
		for _, entry := range reader.File {
			a.Damage.Names = append(a.Damage.Names, entry.Name)
		}
		return a, nil
	}
	a.Entries, a.Zip64 = reader.File, hasZip64Locator(file, len(reader.Comment))
	depth := maxDepth
	if a.excess = a.measure(); a.excess != nil {
		depth = 1
	}
	for _, entry := range a.Entries {
		a.Zip64 = a.Zip64 || entry.UncompressedSize == 1<<32-1
		if name := Name(entry); !Unsafe(entry) && !Litter(name) && strings.Count(name, "/") <= depth {
			listing.Add(a.item(name, entry))
		}
	}
	return a, nil
}

// Release closes the file. A later read opens it again.
func (a *Archive) Release() { a.file.release() }

// Name is the path that an entry unpacks to.
func Name(entry *zip.File) string { return vfs.Clean(entry.Name) }

// IsDir reports whether the entry is a folder.
func IsDir(entry *zip.File) bool {
	return strings.HasSuffix(entry.Name, "/") || strings.HasSuffix(entry.Name, `\`)
}

// Unsafe reports whether unpacking the entry could write outside the target folder.
func Unsafe(entry *zip.File) bool {
	return vfs.Escapes(entry.Name) || entry.Mode()&fs.ModeSymlink != 0 || strings.ContainsRune(entry.Name, 0)
}

// Litter reports whether a name is one that Finder or Explorer adds by itself.
func Litter(name string) bool {
	base := path.Base(name)
	return strings.HasPrefix(base, "._") || base == ".DS_Store" || base == "Thumbs.db" ||
		slices.Contains(strings.Split(name, "/"), "__MACOSX")
}

func (a *Archive) item(name string, entry *zip.File) *vfs.Item {
	if IsDir(entry) {
		return &vfs.Item{Path: name, Kind: fs.ModeDir}
	}
	it := &vfs.Item{Path: name, Length: int64(entry.UncompressedSize64)}
	it.Content = func() (fs.File, error) {
		if err := a.spend(0); err != nil {
			return nil, err
		}
		if err := Unsupported(entry); err != nil {
			return nil, &EntryError{entry.Name, err}
		}
		reader, err := entry.Open()
		if err != nil {
			return nil, &EntryError{entry.Name, err}
		}
		return &member{ReadCloser: reader, archive: a, item: it, entry: entry}, nil
	}
	return it
}

// An EntryError says that an entry cannot be unpacked.
type EntryError struct {
	Entry string
	Err   error
}

func (e *EntryError) Error() string { return "it cannot be unpacked: " + e.Err.Error() }

// A member checks its checksum with the last byte: archive/zip waits for a read past the end.
type member struct {
	io.ReadCloser
	archive *Archive
	item    *vfs.Item
	entry   *zip.File
	read    int64
	crc     uint32
}

func (m *member) Stat() (fs.FileInfo, error) { return m.item, nil }

func (m *member) Read(p []byte) (int, error) {
	n, err := m.ReadCloser.Read(p)
	if err := m.archive.spend(n); err != nil {
		return 0, err
	}
	m.crc = crc32.Update(m.crc, crc32.IEEETable, p[:n])
	if m.read += int64(n); m.read == m.item.Length && m.crc != m.entry.CRC32 {
		err = zip.ErrChecksum
	}
	if err != nil && err != io.EOF {
		return 0, &EntryError{m.entry.Name, err}
	}
	return n, err
}

// Unsupported says why an ordinary unpacker could not read the entry, or nil.
func Unsupported(entry *zip.File) error {
	if entry.Flags&1 != 0 {
		return errors.New("it is encrypted")
	}
	if entry.Method == zip.Store || entry.Method == zip.Deflate {
		return nil
	}
	name := map[uint16]string{9: "Deflate64", 12: "bzip2", 14: "LZMA", 93: "Zstandard", 95: "xz", 98: "PPMd"}[entry.Method]
	if name == "" {
		name = fmt.Sprintf("method %d", entry.Method)
	}
	return fmt.Errorf("it is compressed with %s", name)
}

// Verify unpacks an entry to nowhere and returns what is wrong with its data.
func Verify(entry *zip.File) error {
	reader, err := entry.Open()
	if err != nil {
		return err
	}
	defer reader.Close()
	_, err = io.Copy(io.Discard, reader)
	return err
}
