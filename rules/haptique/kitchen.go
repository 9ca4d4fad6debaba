package haptique

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var kitchen = &lint.Registry{
	Platform: &lint.Platform{
		Name:     "haptique",
		Title:    "Kitchen",
		Schema:   &listingSchema,
		Identify: func(listing *jsontree.Node) (*jsontree.Node, string) { return listing.Get("id"), "" },
		Rules: []*lint.Rule{
			listingFieldMissing, listingFieldInvalid, listingFieldUnknown, listingIDDuplicate, listingSignatureMissing, listingArtifactMissing,
			listingKeyMismatch, listingVersionMismatch, listingSHA256Mismatch, listingPermissionMissing,
		},
	},
	Recognize: recognizeListings,
	Offer:     func(p *lint.Package) (string, string) { return offer(p).ID.Str(), check.Download(offer(p).URL) },
}

// inKitchen reports whether a folder is one of the registry's, which are packages/<type>s.
// Other folders of a "packages" are more likely a JavaScript workspace's.
func inKitchen(folder string) bool {
	return path.Base(path.Dir(folder)) == "packages" && slices.Contains(listingTypes, strings.TrimSuffix(path.Base(folder), "s"))
}

func recognizeListings(folder *lint.Package, names []string) []string {
	return check.Listings(folder, names, inKitchen(folder.Dir.Path), func(name string) bool {
		if !check.Mentions(folder, name, `"trustLevel"`, `"haptiqueOS"`) {
			return false
		}
		fields := folder.Fields(name)
		marks := check.Has(fields, "id", "type", "trustLevel")
		return marks > 0 && fields.Get("compatibility", "haptiqueOS") != nil ||
			marks == 3 && (check.Has(fields, "deviceClass", "driver", "artifact") >= 2 || check.Mentions(folder, name, "haptique", "Haptique"))
	})
}

func offer(p *lint.Package) check.Offer {
	m := p.Manifest
	return check.Offer{ID: m.Get("driver", "key"), Version: m.Get("version"), URL: m.Get("artifact", "downloadUrl"), SHA256: m.Get("artifact", "sha256")}
}

// listingValues returns the members of the listing and of the objects that it may have.
func listingValues(pass *lint.Pass) []*jsontree.Node {
	m := pass.Manifest
	return slices.Concat(m.Members(), m.Get("compatibility").Members(), m.Get("source").Members(),
		m.Get("driver").Members(), m.Get("driver", "logicalDeviceUi").Members(), m.Get("artifact").Members())
}

var listingFieldMissing = &lint.Rule{
	ID:       "haptique/LISTING_FIELD_MISSING",
	Severity: lint.Error,
	Summary:  "a Kitchen listing lacks a required field",
	Why:      "Kitchen's schema refuses it. A listing of type `driver` also needs `deviceClass`, `capabilities` and `driver.key`.",
}

var listingFieldInvalid = &lint.Rule{
	ID:       "haptique/LISTING_FIELD_INVALID",
	Severity: lint.Error,
	Summary:  "a Kitchen listing has a value that Kitchen refuses",
	Why:      "Its schema fixes each field's type, form and length, and allows neither null nor a repeated item.",
	Check: func(pass *lint.Pass) {
		for _, value := range listingValues(pass) {
			if value.Is(jsontree.Null) && !pass.Faulted(value) {
				pass.Reportf(value, "%s is null, which Kitchen refuses", value.Path()).Hintf("give it a value, or remove it")
			}
			seen := map[string]bool{}
			for _, item := range value.Items() {
				if seen[item.Canonical()] && pass.Sound(item) && !pass.Faulted(value) {
					pass.Reportf(item, "%s repeats %s, which Kitchen refuses", value.Path(), item.Show()).Hintf("remove it")
				}
				seen[item.Canonical()] = true
			}
		}
	},
}

var listingFieldUnknown = &lint.Rule{
	ID:       "haptique/LISTING_FIELD_UNKNOWN",
	Severity: lint.Error,
	Summary:  "a Kitchen listing has a field that Kitchen does not know",
	Why:      "Its schema refuses unknown fields at every level, `$schema` and `$comment` too.",
	Check: func(pass *lint.Pass) {
		for _, value := range listingValues(pass) {
			if strings.HasPrefix(value.Key, "$") || strings.HasPrefix(value.Key, "//") {
				pass.Reportf(value.KeyPlace(), "%q is not a key of a listing, and Kitchen refuses even those meant for editors", value.Key).Hintf("remove it")
			}
		}
	},
}

var listingIDDuplicate = &lint.Rule{
	ID:       "haptique/LISTING_ID_DUPLICATE",
	Severity: lint.Error,
	Summary:  "two Kitchen listings have one id",
	Why:      "An id is unique in the registry. Listings are compared across the folders of one `packages`. Elsewhere, an author may keep a listing for each release.",
	Check: func(pass *lint.Pass) {
		check.DuplicateListing(pass, func(p *lint.Package) []string {
			if p.Platform != pass.Platform || p.ID == "" || !inKitchen(p.Dir.Path) {
				return nil
			}
			return []string{path.Dir(p.Dir.Path) + "\x00" + p.ID}
		})
	},
}

var listingSignatureMissing = &lint.Rule{
	ID:       "haptique/LISTING_SIGNATURE_MISSING",
	Severity: lint.Error,
	Summary:  "a Kitchen artifact lacks its signature or the key's id",
	Why:      "`signature` and `signingKeyId` go together, and only a `community` `driver` may omit both. For that this is a notice. The signature itself is not verified.",
	Check: func(pass *lint.Pass) {
		artifact, kind, trust := pass.Manifest.Get("artifact"), pass.Manifest.Get("type"), pass.Manifest.Get("trustLevel")
		signature, key := artifact.Get("signature"), artifact.Get("signingKeyId")
		switch {
		case !pass.Sound(artifact), signature != nil && key != nil:
		case signature != nil:
			pass.Reportf(artifact.Brace(), `artifact has a "signature" but no "signingKeyId", which Kitchen refuses`).Hintf("add the id of the key that signed it")
		case key != nil:
			pass.Reportf(artifact.Brace(), `artifact has a "signingKeyId" but no "signature", which Kitchen refuses`).Hintf("add the signature, or remove the key's id")
		case kind.Str() == "driver" && trust.Str() == "community":
			pass.Reportf(artifact.Brace(), "the artifact is unsigned, so users must trust the developer before they can install it").
				Hintf(`add "signature" and "signingKeyId" to spare them that`).As(lint.Notice)
		case pass.Sound(kind) && pass.Sound(trust):
			pass.Reportf(artifact.Brace(), "the artifact of a %s %s is unsigned, which Kitchen allows only for a community driver", trust.Show(), kind.Show()).
				Hintf(`add "signature" and "signingKeyId"`)
		}
	},
}

var listingArtifactMissing = &lint.Rule{
	ID:       "haptique/LISTING_ARTIFACT_MISSING",
	Severity: lint.Notice,
	Summary:  "a Kitchen listing has no artifact",
	Why:      "It is valid, but users cannot install it from Kitchen.",
	Check: func(pass *lint.Pass) {
		if pass.Manifest.Get("artifact") == nil {
			pass.Reportf(pass.Manifest.Brace(), `the listing has no "artifact", so users cannot install it from Kitchen`).
				Hintf(`add "artifact" with the ZIP's "downloadUrl" and "sha256" once it is published`)
		}
	},
}

var listingKeyMismatch = &lint.Rule{
	ID:       "haptique/LISTING_KEY_MISMATCH",
	Severity: lint.Error,
	Summary:  "a Kitchen listing's driver.key is not its package's",
	Why:      "HOS compares them before it installs. The package is the ZIP that `downloadUrl` names, or the driver whose folder holds this listing and no other. " + check.WhyID,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckID(pass) },
}

var listingVersionMismatch = &lint.Rule{
	ID:       "haptique/LISTING_VERSION_MISMATCH",
	Severity: lint.Error,
	Summary:  "a Kitchen listing's version is not its package's",
	Why:      "HOS compares them before it installs. " + check.WhyVersion,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckVersion(pass) },
}

var listingSHA256Mismatch = &lint.Rule{
	ID:       "haptique/LISTING_SHA256_MISMATCH",
	Severity: lint.Error,
	Summary:  "a Kitchen listing's sha256 is not its ZIP's",
	Why:      "HOS compares them before it installs. " + check.WhySHA256,
	Check:    func(pass *lint.Pass) { offer(pass.Package).CheckSHA256(pass) },
}

var listingPermissionMissing = &lint.Rule{
	ID:       "haptique/LISTING_PERMISSION_MISSING",
	Severity: lint.Warning,
	Summary:  "a Kitchen listing does not disclose what its driver's manifest shows",
	Why:      "Users decide by the permissions. A `password` property calls for `credential_storage`, and an `iotClass` of `cloud_*` for `cloud_access`.",
	Check: func(pass *lint.Pass) {
		list := pass.Manifest.Get("permissions")
		at := slices.IndexFunc(pass.Subjects, func(p *lint.Package) bool { return p.ID == offer(pass.Package).ID.Str() })
		if at < 0 || !pass.Sound(list) || slices.ContainsFunc(list.Items(), pass.Faulted) {
			return
		}
		driver := pass.Subjects[at]
		need := func(permission string, cause *jsontree.Node) {
			if !slices.ContainsFunc(list.Items(), func(n *jsontree.Node) bool { return n.Str() == permission }) {
				pass.Reportf(list.KeyPlace(), "permissions lack %q, but the driver's %s is %s, so users are not told", permission, cause.Path(), cause.Show()).
					Hintf("add %q", permission).About(permission).SeeIn(driver, cause, "the driver's manifest")
			}
		}
		properties := driver.Manifest.Get("properties").Items()
		if i := slices.IndexFunc(properties, func(n *jsontree.Node) bool { return n.Get("type").Str() == "password" }); i >= 0 {
			need("credential_storage", properties[i].Get("type"))
		}
		if class := driver.Manifest.Get("iotClass"); strings.HasPrefix(class.Str(), "cloud_") {
			need("cloud_access", class)
		}
	},
}
