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
	if !inRegistry {
		return slices.DeleteFunc(names, func(name string) bool { return !sure(name) || isTemplate(folder, name) })
	}
	if slices.ContainsFunc(names, sure) {
		return slices.DeleteFunc(names, func(name string) bool {
			doc := folder.JSON(name)
			broken := doc != nil && doc.Root == nil
			fields := folder.Fields(name)
			// An index or a tool's settings may have a name and a version too.
			alike := Has(fields, "id", "name", "version") >= 2 && Has(fields, "id", "downloadUrl", "trustLevel") > 0
			return !broken && !alike && !sure(name)
		})
	}
	return slices.DeleteFunc(names, func(name string) bool { return !sure(name) })
}

var placeholder = shape.Match(`\$\{|\{\{|^(\$\w+|__\w+__|@\w+@|%\w+%|<.+>)$`)

// isTemplate reports whether a release script has yet to fill a listing in.
func isTemplate(folder *lint.Package, name string) bool {
	return HasSuffix(name, ".template.json") || placeholder.Matches(folder.Fields(name).Get("version").Str())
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

var releaseNumber = shape.Match(`\d+\.\d+(\.\d+)*(-[0-9A-Za-z.-]+)?`)

// downloads reports whether an archive has the download's name. Every release may have that name,
// so where the address has a version in its folders, the archive must be of that version or the listed one.
func (o Offer) downloads(p *lint.Package) bool {
	address, err := url.Parse(o.URL.Str())
	if err != nil || p.Archive == nil || path.Base(p.Path) != Download(o.URL) {
		return false
	}
	releases := releaseNumber.Regexp().FindAllString(path.Dir(address.Path), -1)
	return releases == nil || o.hasVersion(p) || slices.Contains(releases, p.Manifest.Get("version").Str())
}

func (o Offer) hasHash(p *lint.Package) bool {
	return o.SHA256.Str() != "" && strings.EqualFold(p.SHA256(), o.SHA256.Str())
}

// namesake reports whether only its file name, which may be as common as driver.zip, ties an archive to the listing.
func (o Offer) namesake(pass *lint.Pass, p *lint.Package) bool {
	return p.Archive != nil && !o.hasID(p) && !o.hasHash(p) && (path.Dir(p.Path) != path.Dir(pass.Path) || !o.downloads(p))
}

func (o Offer) hasID(p *lint.Package) bool { return p.ID == o.ID.Str() }

func (o Offer) hasVersion(p *lint.Package) bool {
	return p.Manifest.Get("version").Str() == o.Version.Str()
}

// closest returns the subjects that say most about what users will get: the archives that have the
// listed hash, or else those that have the download's name, or else all.
func (o Offer) closest(pass *lint.Pass) []*lint.Package {
	subjects := only(pass.Subjects, func(p *lint.Package) bool { return !o.namesake(pass, p) })
	if len(subjects) == 0 {
		return pass.Subjects
	}
	for _, test := range []func(*lint.Package) bool{o.hasHash, o.downloads} {
		if found := only(subjects, test); len(found) > 0 {
			return found
		}
	}
	return subjects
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
	consequence, severity := "so the install is refused", lint.Error
	if o.namesake(pass, p) {
		consequence, severity = "so the install is refused if that is the download", lint.Warning
	}
	pass.Reportf(o.ID, "%s %s is not the %s of %q, %s", o.ID.Path(), o.ID.Show(), id.Show(), subject(p), consequence).
		Hintf("write %s, or correct the package", id.Show()).As(severity).SeeIn(p, id, "the package's "+id.Path())
}

// CheckVersion reports a listing whose version none of its packages has.
func (o Offer) CheckVersion(pass *lint.Pass) {
	packages := only(o.closest(pass), func(p *lint.Package) bool { return o.hasID(p) && p.Manifest.Get("version").Str() != "" })
	if !pass.Sound(o.Version) || len(packages) == 0 || slices.ContainsFunc(packages, o.hasVersion) {
		return
	}
	p := packages[0]
	if folders := only(packages, func(p *lint.Package) bool { return p.Archive == nil }); len(folders) > 0 {
		p = slices.MaxFunc(folders, func(a, b *lint.Package) int { return semver.Compare(semverOf(a), semverOf(b)) })
	}
	version := p.Manifest.Get("version")
	consequence, hint, severity := "so the install is refused", "write %s, or list the release that has this version", lint.Error
	// A listing follows a release, since it needs the archive's address and hash.
	ahead := !semver.IsValid(semverOf(p)) || semver.Compare(semverOf(p), "v"+o.Version.Str()) > 0
	if p.Archive == nil && ahead || p.Archive != nil && !o.downloads(p) && !o.hasHash(p) {
		consequence, hint, severity = "so users are offered another release", "when %s is the release to offer, list it with its address and hash", lint.Warning
	}
	pass.Reportf(o.Version, "version %s is not the %s of %q, %s", o.Version.Show(), version.Show(), subject(p), consequence).
		Hintf(hint, version.Show()).As(severity).SeeIn(p, version, "the package's version")
}

func semverOf(p *lint.Package) string { return "v" + p.Manifest.Get("version").Str() }

// CheckSHA256 reports a listing whose hash no archive of its id and version has.
func (o Offer) CheckSHA256(pass *lint.Pass) {
	if !pass.Sound(o.SHA256) || !SHA256.Matches(o.SHA256.Str()) {
		return
	}
	archives := only(o.closest(pass), func(p *lint.Package) bool { return o.hasID(p) && o.hasVersion(p) && p.SHA256() != "" })
	if len(archives) == 0 || o.hasHash(archives[0]) {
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
	WhyVersion = "It is a warning where the listing may rightly offer another release: for a source folder that is ahead of it, and for an archive that has neither the download's name nor its hash, or whose version is not the one in the address's folders."
	WhyID      = "It is a warning for an archive in another folder that has only the download's name in common with the listing."
	WhySHA256  = "The hash is of the whole archive. It is a warning for an archive in another folder that does not have the download's name, which may be a local build."
)
