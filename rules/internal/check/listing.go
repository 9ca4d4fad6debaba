package check

import (
	"net/url"
	"path"
	"slices"
	"strings"

	"golang.org/x/mod/semver"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/lint"
)

// SHA256 is a hash in hex, in either case.
var SHA256 = shape.Match(`^[0-9A-Fa-f]{64}$`)

// Listings returns the files that a registry's sure test accepts. Where inRegistry says that the folder is
// laid out like the registry's, one of those vouches for the files that are too broken to tell.
func Listings(folder *lint.Package, names []string, inRegistry bool, sure func(name string) bool) []string {
	if path.Base(folder.Dir.Path) == "locales" {
		return nil // the bulk of a plugin's JSON, and not worth opening
	}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return name == ManifestName || name == "package.json" || name == "package-lock.json" || HasSuffix(name, ".driver.json")
	})
	if inRegistry && slices.ContainsFunc(names, sure) {
		return slices.DeleteFunc(names, func(name string) bool {
			doc := folder.JSON(name)
			broken := doc != nil && doc.Root == nil
			return !broken && Has(folder.Fields(name), "id", "name", "version") < 2 && !sure(name)
		})
	}
	return slices.DeleteFunc(names, func(name string) bool { return !sure(name) })
}

// Mentions reports whether the start of a file has one of the words, which is cheaper to learn than its fields.
func Mentions(folder *lint.Package, name string, words ...string) bool {
	head := folder.Sniff(name)
	return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(head, word) })
}

// Download returns the name of the file that an address leads to, or "".
func Download(address *jsontree.Node) string {
	parsed, err := url.Parse(address.Str())
	if err != nil || parsed.Path == "" {
		return ""
	}
	return path.Base(parsed.Path)
}

// DuplicateListing reports a listing that has the key of another. The later one is at fault,
// unless the change at hand touched only that.
func DuplicateListing(pass *lint.Pass, keys func(*lint.Package) []string) {
	id := pass.Manifest.Get("id")
	for _, key := range keys(pass.Package) {
		sharing := pass.Sharing(key, keys)
		other := sharing[0]
		if other == pass.Package && len(sharing) > 1 && !pass.Checking(sharing[1]) {
			other = sharing[1]
		}
		if other != pass.Package {
			pass.Reportf(id, "id %s is taken by %q, so %s refuses it", id.Show(), other.Path, pass.Platform.Title).
				Hintf("keep one file for each package, and update that for a new version").SeeIn(other, other.Manifest.Get("id"), "also used here")
		}
	}
}

// An Offer is what a listing says of its package. Any of the values may be absent.
type Offer struct{ ID, Version, URL, SHA256 *jsontree.Node }

func (o Offer) downloads(p *lint.Package) bool {
	return p.Archive != nil && path.Base(p.Path) == Download(o.URL)
}

func (o Offer) hasID(p *lint.Package) bool { return p.ID == o.ID.Str() }

func (o Offer) hasVersion(p *lint.Package) bool {
	return p.Manifest.Get("version").Str() == o.Version.Str()
}

// closest returns the subjects that say most about what users will get: the archives that have the
// listed hash, or else those that have the download's name, or else all.
func (o Offer) closest(pass *lint.Pass) []*lint.Package {
	hashed := func(p *lint.Package) bool {
		return o.SHA256.Str() != "" && strings.EqualFold(p.SHA256(), o.SHA256.Str())
	}
	for _, test := range []func(*lint.Package) bool{hashed, o.downloads} {
		if found := only(pass.Subjects, test); len(found) > 0 {
			return found
		}
	}
	return pass.Subjects
}

func only(packages []*lint.Package, test func(*lint.Package) bool) []*lint.Package {
	return slices.DeleteFunc(slices.Clone(packages), func(p *lint.Package) bool { return !test(p) })
}

func subject(p *lint.Package) string {
	if p.Archive != nil {
		return p.Path
	}
	return p.File(p.Claim.Manifest)
}

// CheckID reports a listing whose package has another id.
func (o Offer) CheckID(pass *lint.Pass) {
	packages := o.closest(pass)
	if !pass.Sound(o.ID) || len(packages) == 0 || slices.ContainsFunc(packages, o.hasID) {
		return
	}
	p := packages[0]
	id, _ := p.Platform.Identify(p.Manifest)
	pass.Reportf(o.ID, "%s %s is not the %s of %q, so the install is refused", o.ID.Path(), o.ID.Show(), id.Show(), subject(p)).
		Hintf("write %s, or correct the package", id.Show()).SeeIn(p, id, "the package's "+id.Path())
}

// CheckVersion reports a listing whose version none of its packages has.
func (o Offer) CheckVersion(pass *lint.Pass) {
	packages := only(o.closest(pass), func(p *lint.Package) bool { return o.hasID(p) && p.Manifest.Get("version").Str() != "" })
	if !pass.Sound(o.Version) || len(packages) == 0 || slices.ContainsFunc(packages, o.hasVersion) {
		return
	}
	p := packages[0]
	if folders := only(packages, func(p *lint.Package) bool { return p.Archive == nil }); len(folders) > 0 {
		p = folders[0]
	}
	version := p.Manifest.Get("version")
	consequence, hint, severity := "so the install is refused", "write %s, or list the release that has this version", lint.Error
	ahead := p.Archive == nil && !p.Shipped && o.URL != nil && semver.Compare("v"+version.Str(), "v"+o.Version.Str()) > 0
	if ahead || p.Archive != nil && !o.downloads(p) && !strings.EqualFold(p.SHA256(), o.SHA256.Str()) {
		consequence, hint, severity = "so users are offered another release", "when %s is the release to offer, list it with its address and hash", lint.Warning
	}
	pass.Reportf(o.Version, "version %s is not the %s of %q, %s", o.Version.Show(), version.Show(), subject(p), consequence).
		Hintf(hint, version.Show()).As(severity).SeeIn(p, version, "the package's version")
}

// CheckSHA256 reports a listing whose hash no archive of its id and version has.
func (o Offer) CheckSHA256(pass *lint.Pass) {
	if !pass.Sound(o.SHA256) || !SHA256.Matches(o.SHA256.Str()) {
		return
	}
	archives := only(o.closest(pass), func(p *lint.Package) bool { return o.hasID(p) && o.hasVersion(p) && p.SHA256() != "" })
	if len(archives) == 0 || strings.EqualFold(archives[0].SHA256(), o.SHA256.Str()) {
		return
	}
	p := archives[0]
	draft := pass.Reportf(o.SHA256, "%s %s is not the hash of %q, so installing that archive is refused", o.SHA256.Path(), o.SHA256.Show(), p.Path).
		Hintf("if that is the published archive, write %q", p.SHA256()).SeeIn(p, p.Manifest.Get("version"), "the archive of this version")
	if !o.downloads(p) && path.Dir(p.Path) != path.Dir(pass.Path) {
		draft.As(lint.Warning) // it may be a local build, and few packers are reproducible
	}
}

// Why the rules that compare a listing with its package have their severities.
const (
	WhyVersion = "It is a warning where the listing may rightly offer another release: for a source folder that is ahead of it, and for an archive that has neither the download's name nor its hash."
	WhySHA256  = "The hash is of the whole archive. It is a warning for an archive in another folder that does not have the download's name, which may be a local build."
)
