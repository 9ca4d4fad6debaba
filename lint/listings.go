package lint

import (
	"crypto/sha256"
	"encoding/hex"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/gitignore"
	"github.com/driverlint/driverlint/internal/vfs"
)

// A Registry is a platform's index of packages. Each of its listings is a package of one JSON file.
type Registry struct {
	// Platform is that of the listings. It needs only Name, Title, Schema, Identify and Rules,
	// which the packages' platform lists too.
	Platform *Platform
	// Recognize returns those of a folder's JSON files that are listings.
	Recognize func(folder *Package, names []string) []string
	// Offer returns the ID of the package that a listing offers, and the name of the archive to download.
	Offer func(listing *Package) (id, archive string)
}

// listings returns the listings in a folder. Each folder is judged once.
func (f *finder) listings(dir *vfs.Dir) []*Package {
	type key struct{}
	return vfs.Once(dir, key{}, func() []*Package {
		defer f.survive(dir.Path)
		manifests := f.folder(dir, false)
		names := slices.DeleteFunc(dir.Files(".json"), func(name string) bool {
			return !dir.Entry(name).Type().IsRegular() || slices.ContainsFunc(manifests, func(p *Package) bool { return p.Claim.Manifest == name })
		})
		var found []*Package
		probe := f.blank(dir, false)
		for _, platform := range f.opts.Platforms {
			if platform.Registry == nil || len(names) == 0 {
				continue
			}
			taken := map[string]bool{}
			for _, name := range platform.Registry.Recognize(probe, names) {
				file := &Package{Path: f.display(dir.Join(name)), Dir: dir, Listing: true, overlay: f.opts.Overlay, offers: platform}
				found = append(found, file.claimed(platform.Registry.Platform, Claim{Manifest: name}))
				taken[name] = true
			}
			names = slices.DeleteFunc(names, func(name string) bool { return taken[name] })
		}
		return found
	})
}

// chooseListings selects the listings that a walk comes across in a folder.
func (f *finder) chooseListings(dir *vfs.Dir, ignores *gitignore.Rules) {
	wanted := func(name string) bool {
		return (f.toward == nil || f.toward[dir.Join(name)]) && ignores.Match(dir.Join(name), false) == nil
	}
	if !slices.ContainsFunc(dir.Files(".json"), wanted) {
		return
	}
	for _, p := range f.listings(dir) {
		if wanted(p.Claim.Manifest) {
			f.choose(p)
		}
	}
}

// chooseNamedListing selects a file that the caller named, if it is a listing.
// No walk passes the archives beside it, so they are opened here.
func (f *finder) chooseNamedListing(dir *vfs.Dir, name string) {
	for _, p := range f.listings(dir) {
		if p.Claim.Manifest != name {
			continue
		}
		f.choose(p)
		for _, entry := range dir.Entries() {
			if entry.Type().IsRegular() && f.isArchive(entry.Name()) {
				f.beside = append(f.beside, f.archive(dir.Join(entry.Name()), false)...)
			}
		}
	}
}

// link gives each listing its Subjects.
func (f *finder) link(listings, packages []*Package) {
	if len(listings) == 0 {
		return
	}
	type key struct {
		platform *Platform
		name     string
	}
	listed, around, inside := map[key]bool{}, map[*vfs.Dir][]*Package{}, map[*Package]int{}
	for _, listing := range listings {
		if _, known := around[listing.Dir]; known {
			continue
		}
		around[listing.Dir] = f.owners(listing.Dir)
		packages = append(packages, around[listing.Dir]...)
		for _, sibling := range f.listings(listing.Dir) {
			id, _ := sibling.offers.Registry.Offer(sibling)
			listed[key{sibling.offers, id}] = true
			for _, outer := range around[listing.Dir] {
				inside[outer]++
			}
		}
	}
	packages = append(packages, f.beside...)
	slices.SortFunc(packages, byPath)
	byID, byFile := map[key][]*Package{}, map[key][]*Package{}
	for _, p := range slices.Compact(packages) {
		if p.ID == "" {
			continue
		}
		id, file := key{p.Platform, p.ID}, key{p.Platform, path.Base(p.Path)}
		if byID[id] = append(byID[id], p); p.Archive != nil && !listed[id] {
			byFile[file] = append(byFile[file], p)
		}
	}
	for _, listing := range listings {
		id, archive := listing.offers.Registry.Offer(listing)
		listing.Subjects = slices.Concat(byID[key{listing.offers, id}], byFile[key{listing.offers, archive}])
		if len(listing.Subjects) > 0 {
			continue
		}
		// The only listing in a package's folder is that package's, whatever id it gives.
		for _, outer := range around[listing.Dir] {
			if outer.Platform == listing.offers && outer.ID != "" && inside[outer] == 1 {
				listing.Subjects = append(listing.Subjects, outer)
			}
		}
	}
}

// SHA256 returns the hash of the package's archive in lower-case hex, or "" if it has none
// or that cannot be read. It is safe for concurrent use.
func (p *Package) SHA256() string {
	if p.hash == nil {
		return ""
	}
	return p.hash()
}

func hashFile(fsys fs.FS, name string) string {
	file, err := fsys.Open(name)
	if err != nil {
		return ""
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func isJSON(name string) bool { return strings.EqualFold(path.Ext(name), ".json") }
