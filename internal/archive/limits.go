package archive

import (
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// Limits, far above any driver package.
const (
	maxEntries  = 100_000
	maxUnpacked = 4 << 30
	// maxDepth bounds the folders that one name can bring into being.
	maxDepth = 100
	// maxDirectory bounds the list of entries, which archive/zip reads whole before they can be counted.
	maxDirectory = 24 << 20
	// maxPeek is how much is unpacked from an archive past a limit, to tell whether it holds a package.
	maxPeek = 64 << 20
)

var errDirectory = fmt.Errorf("lists more than the limit of %d MiB of entries", maxDirectory>>20)

// CheckLimits returns an error if the archive is too large to examine.
func (a *Archive) CheckLimits() error { return a.excess }

func (a *Archive) measure() error {
	if len(a.Entries) > maxEntries {
		return fmt.Errorf("it has %d entries, and the limit is %d", len(a.Entries), maxEntries)
	}
	var total uint64
	folders := map[string]bool{".": true, "/": true}
	for _, entry := range a.Entries {
		if total += min(entry.UncompressedSize64, maxUnpacked+1); total > maxUnpacked {
			return fmt.Errorf("it unpacks to more than the limit of %d GiB", maxUnpacked>>30)
		}
		name := Name(entry)
		if strings.Count(name, "/") > maxDepth {
			return fmt.Errorf("it nests folders deeper than the limit of %d", maxDepth)
		}
		for dir := path.Dir(name); !folders[dir]; dir = path.Dir(dir) {
			folders[dir] = true
		}
		if len(folders)-2 > maxEntries {
			return fmt.Errorf("it has more than the limit of %d folders", maxEntries)
		}
	}
	return nil
}

// spend charges for unpacking a part of an archive that is past a limit.
func (a *Archive) spend(size int) error {
	if a.excess != nil && a.peeked.Add(int64(size)) > maxPeek {
		return errors.New("the archive is too large to examine")
	}
	return nil
}

// A directoryReader fails once it has read too much, until the directory is done.
type directoryReader struct {
	io.ReaderAt
	left int
	done bool
}

func (d *directoryReader) ReadAt(p []byte, offset int64) (int, error) {
	if !d.done {
		if d.left -= len(p); d.left < 0 {
			return 0, errDirectory
		}
	}
	return d.ReaderAt.ReadAt(p, offset)
}
