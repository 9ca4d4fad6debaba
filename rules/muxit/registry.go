package muxit

import (
	"path"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var registry = &lint.Registry{
	Platform: &lint.Platform{
		Name:     "muxit",
		Title:    "Muxit's registry",
		Schema:   &registrySchema,
		Identify: func(entry *jsontree.Node) (*jsontree.Node, string) { return entry.Get("id"), "" },
		Rules: []*lint.Rule{
			registryFieldMissing, registryFieldInvalid, registryIDDuplicate, registrySHA256Malformed,
			registryIDMismatch, registryVersionMismatch, registrySHA256Mismatch,
		},
	},
	Recognize: recognizeEntries,
	Offer:     func(p *lint.Package) (string, string) { return p.ID, check.Download(offer(p).URL) },
}

func recognizeEntries(folder *lint.Package, names []string) []string {
	inDrivers := path.Base(folder.Dir.Path) == "drivers"
	if parent := folder.Dir.Parent(); inDrivers && parent != nil && parent.Find("scripts/validate-entry.js").Status == vfs.File &&
		check.Mentions(&lint.Package{Dir: parent}, "scripts/validate-entry.js", "minMuxitVersion") {
		return names // the registry itself, whose validator reads every one
	}
	return check.Listings(folder, names, inDrivers, func(name string) bool {
		if !inDrivers && !check.Mentions(folder, name, "minMuxitVersion", ".muxdriver") {
			return false
		}
		fields := folder.Fields(name)
		switch {
		case check.Has(fields, "formatVersion", "entryPoint") > 0, check.Has(fields, "id", "name", "version") == 0:
			return false
		case !inDrivers && (check.Has(fields, "id", "name", "version") < 2 || check.Has(fields, "downloadUrl", "downloadURL", "downloadSize", "sha256") == 0):
			return false // an update feed, or the settings that an entry is made from
		case fields.Get("minMuxitVersion") != nil, check.HasSuffix(check.Download(fields.Get("downloadUrl")), ".muxdriver"):
			return true
		}
		return inDrivers && check.Has(fields, "id", "downloadUrl", "tier", "group") >= 3 && strings.Contains(fields.Get("id").Str(), "/")
	})
}

func offer(p *lint.Package) check.Offer {
	m := p.Manifest
	return check.Offer{ID: m.Get("id"), Version: m.Get("version"), URL: m.Get("downloadUrl"), SHA256: m.Get("sha256")}
}

func refused(pattern, fault string) shape.Limit {
	return shape.Limit{Rule: registryFieldInvalid.ID, Pattern: shape.Match(pattern), Fault: fault + ", which the registry refuses"}
}

// trimmed reports whether JavaScript's trim(), which the registry's validator calls, removes a character.
func trimmed(r rune) bool { return r == '\uFEFF' || r != '\u0085' && unicode.IsSpace(r) }

var registrySchema = shape.Shape{Kinds: jsontree.Object, Title: "the entry", IsSpace: trimmed, TypeRule: registryFieldInvalid.ID, Fields: []shape.Field{
	{Name: "id", Doc: "the id in the driver's manifest", Missing: registryFieldMissing.ID,
		Shape: shape.Text(refused(`/`, "has no publisher"), refused(`^\.?([^.]+\.)*[^.]*$`, `has ".." in it`)).Like(`"publisher/name", such as "acme/pump"`)},
	{Name: "name", Doc: "the name that the marketplace shows", Missing: registryFieldMissing.ID, Shape: shape.Text()},
	{Name: "version", Doc: "the version in the driver's manifest", Missing: registryFieldMissing.ID, Shape: shape.Text().Like(`a string such as "1.0.0"`)},
	{Name: "downloadUrl", Doc: "the address of the .muxdriver", Missing: registryFieldMissing.ID,
		Shape: shape.Text(refused(`^https://`, "is not an HTTPS address")).Like(`an address that starts with "https://"`)},
	{Name: "group", Doc: "the section that lists the driver",
		Shape: shape.Text(shape.Limit{Rule: registryFieldInvalid.ID, OneOf: groups, Fault: "is not one of the registry's four groups"})},
	{Name: "tier", Doc: "the runtime that loads the driver",
		Shape: shape.Whole(shape.Limit{Rule: registryFieldInvalid.ID, Range: &shape.Bounds{Min: 1, Max: 3}, Fault: "is not a tier that the registry has"}).
			Like("1 for JavaScript, 2 for Python or 3 for C#")},
	{Name: "sha256", Doc: "the hash of the whole .muxdriver",
		Shape: shape.Text(shape.Limit{Rule: registrySHA256Malformed.ID, Pattern: shape.Match(`^([0-9A-Fa-f]{64})?$`), Fault: "is not a SHA-256 hash, so no download can match it"}).
			Like("the 64 hex digits that sha256sum prints for the .muxdriver")},
	{Name: "author", Doc: "who made the driver", Shape: shape.Object(
		shape.Field{Name: "name", Doc: "the name that the marketplace shows", Shape: shape.Text()},
		shape.Field{Name: "github", Doc: "the author's GitHub name", Shape: shape.Text()},
		shape.Field{Name: "url", Doc: "the author's web page"},
	).Like(`an object such as {"name": "Acme"}`)},
	{Name: "description", Doc: "the text that the marketplace shows", Shape: shape.Text()},
	{Name: "tags", Doc: "the words that the marketplace filters by", Shape: shape.ArrayOf(shape.Text())},
	{Name: "capabilities", Doc: "the APIs that a C# driver uses", Shape: shape.ArrayOf(shape.Text())},
	{Name: "license", Doc: "an SPDX identifier", Shape: shape.Text()},
	{Name: "repository", Doc: "where the source is", Shape: shape.Text()},
	{Name: "downloadSize", Doc: "the size of the .muxdriver in bytes", Shape: shape.Of(jsontree.Number)},
	{Name: "minMuxitVersion", Doc: "the oldest server that may install the driver", Shape: shape.Text()},
	{Name: "published", Doc: "an ISO 8601 time", Shape: shape.Text()},
	{Name: "readme", Doc: "the driver's page, in Markdown", Shape: shape.Text()},
	{Name: "changelog", Doc: "what changed, in Markdown", Shape: shape.Text()},
}}

var registryFieldMissing = &lint.Rule{
	ID:       "muxit/REGISTRY_FIELD_MISSING",
	Severity: lint.Error,
	Summary:  "a registry entry lacks id, name, version or downloadUrl",
	Why:      "The registry's validator refuses an entry in which one of them is absent or blank.",
}

var registryFieldInvalid = &lint.Rule{
	ID:       "muxit/REGISTRY_FIELD_INVALID",
	Severity: lint.Error,
	Summary:  "a registry entry has a value that the registry refuses",
	Why:      "Its validator checks each field's type, that `id` is `publisher/name` without `..`, that `downloadUrl` is HTTPS, and the `group` and `tier`. Tier 2 is accepted, as in the validator's newer revision.",
	Check: func(pass *lint.Pass) {
		m := pass.Manifest
		for _, value := range []*jsontree.Node{m.Get("group"), m.Get("tier"), m.Get("author", "name"), m.Get("author", "github")} {
			if value.Is(jsontree.Null) {
				pass.Reportf(value, "%s is null, which the registry refuses", value.Path()).Hintf("give it a value, or remove it")
			}
		}
	},
}

var registryIDDuplicate = &lint.Rule{
	ID:       "muxit/REGISTRY_ID_DUPLICATE",
	Severity: lint.Error,
	Summary:  "two registry entries in one drivers folder have one id",
	Why:      "The registry's validator compares ids without regard to case. Elsewhere, an author may keep an entry for each release.",
	Check: func(pass *lint.Pass) {
		check.DuplicateListing(pass, func(p *lint.Package) []string {
			if p.Platform != pass.Platform || p.ID == "" || path.Base(p.Dir.Path) != "drivers" {
				return nil
			}
			return []string{p.Dir.Path + "\x00" + strings.ToLower(p.ID)}
		})
	},
}

var registrySHA256Malformed = &lint.Rule{
	ID:       "muxit/REGISTRY_SHA256_MALFORMED",
	Severity: lint.Warning,
	Summary:  "a registry entry's sha256 is not 64 hex digits",
	Why:      "The registry's validator lets it pass, but Muxit aborts an installation whose hash differs.",
}

var registryIDMismatch = &lint.Rule{
	ID:       "muxit/REGISTRY_ID_MISMATCH",
	Severity: lint.Error,
	Summary:  "a registry entry's id is not its package's",
	Why:      "The two must match. The package is the archive that `downloadUrl` names, or the driver whose folder holds this entry and no other. " + check.WhyID,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckID(pass) },
}

var registryVersionMismatch = &lint.Rule{
	ID:       "muxit/REGISTRY_VERSION_MISMATCH",
	Severity: lint.Error,
	Summary:  "a registry entry's version is not its package's",
	Why:      "The two must match. " + check.WhyVersion,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckVersion(pass) },
}

var registrySHA256Mismatch = &lint.Rule{
	ID:       "muxit/REGISTRY_SHA256_MISMATCH",
	Severity: lint.Error,
	Summary:  "a registry entry's sha256 is not its archive's",
	Why:      "Muxit aborts the installation. " + check.WhySHA256,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckSHA256(pass) },
}
