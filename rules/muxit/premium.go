package muxit

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/csharp"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

func isPremium(p *lint.Package) bool { return p.Manifest.Get("category").Str() == "premium" }

func isPremiumCSharp(p *lint.Package) bool { return isPremium(p) && languageOf(p) == csharpDriver }

// isFree is false, like isPremium, where the category is itself at fault.
func isFree(p *lint.Package) bool {
	category := p.Manifest.Get("category")
	defaults := languageOf(p) == jsDriver || languageOf(p) == pythonDriver
	return category.Str() == "free" || category.Absent() && defaults && !shape.Misspelt(p.Manifest, "category")
}

// licenceKey returns the short id and its hash. It is false if the id is at fault.
func licenceKey(p *lint.Package) (shortID, hash string, ok bool) {
	if !idPattern.Matches(p.ID) {
		return "", "", false
	}
	shortID = p.ID[strings.IndexByte(p.ID, '/')+1:]
	return shortID, idHash(shortID), true
}

func idHash(shortID string) string {
	sum := sha256.Sum256([]byte("muxit.io:driverId:" + shortID))
	return hex.EncodeToString(sum[:])
}

func premiumForbidden(l *language) func(*lint.Pass) {
	return func(pass *lint.Pass) {
		if isPremium(pass.Package) && languageOf(pass.Package) == l {
			pass.Reportf(pass.Manifest.Get("category"), `category is "premium", but Muxit cannot license a %s driver`, l.name).
				Hintf(`write "free", or port the driver to C#`)
		}
	}
}

var jsPremiumForbidden = &lint.Rule{
	ID:       "muxit/JS_PREMIUM_FORBIDDEN",
	Severity: lint.Error,
	Summary:  "a JavaScript driver is premium",
	Why:      "The JavaScript sandbox has no licensing, so only C# drivers can be premium.",
	Check:    premiumForbidden(jsDriver),
}

var pythonPremiumForbidden = &lint.Rule{
	ID:       "muxit/PYTHON_PREMIUM_FORBIDDEN",
	Severity: lint.Error,
	Summary:  "a Python driver is premium",
	Why:      "The Python host has no licensing, so only C# drivers can be premium.",
	Check:    premiumForbidden(pythonDriver),
}

var premiumHashMissing = &lint.Rule{
	ID:       "muxit/PREMIUM_MANIFEST_HASH_MISSING",
	Severity: lint.Error,
	Summary:  "a premium driver has no driverIdSha256",
	Why:      "The server compares it with the DLL's attribute to detect a repackaged driver.",
	Check: func(pass *lint.Pass) {
		field := pass.Manifest.Get("driverIdSha256")
		if !isPremiumCSharp(pass.Package) || !field.Absent() && field.Raw() != `""` {
			return
		}
		at := pass.Manifest.Brace()
		if field != nil {
			at = field.Place()
		}
		draft := pass.Reportf(at, `a premium driver needs "driverIdSha256", which the server checks for tampering`).
			Hintf("correct the id first: the hash is made from it")
		if _, hash, ok := licenceKey(pass.Package); ok {
			draft.Hintf(`add "driverIdSha256": %q`, hash)
			if field != nil {
				draft.Fix(field.SetString(hash))
			} else {
				draft.Fix(pass.Manifest.AddMember("driverIdSha256", strconv.Quote(hash)))
			}
		}
		draft.ForWantOf(pass.Manifest, "driverIdSha256")
	},
}

var premiumNoDriverID = &lint.Rule{
	ID:       "muxit/PREMIUM_NO_DRIVER_ID",
	Severity: lint.Error,
	Summary:  "a premium driver has no [assembly: DriverId]",
	Why:      "The attribute in the signed DLL is what ties the driver to a licence. It is looked for in the source and, if there is one, in the built DLL.",
	Check: func(pass *lint.Pass) {
		if !isPremiumCSharp(pass.Package) {
			return
		}
		add := `add [assembly: DriverId("<short id>", "<hash>")]`
		if shortID, hash, ok := licenceKey(pass.Package); ok {
			add = fmt.Sprintf("add [assembly: DriverId(%q, %q)]", shortID, hash)
		}
		askWitnesses(pass.Package, func(w *witness) bool {
			absent := w.complete && len(w.ids) == 0
			if absent {
				pass.Reportf(pass.Manifest.Get("category"), "the driver is premium, but %s has no [assembly: DriverId] attribute to tie it to a licence", w.name).
					Hintf("%s", w.remedy(pass.Package, add))
			}
			return absent
		})
	},
}

var premiumIDMismatch = &lint.Rule{
	ID:       "muxit/PREMIUM_DRIVER_ID_MISMATCH",
	Severity: lint.Error,
	Summary:  "DriverId names another id than the manifest",
	Why:      "The attribute's first argument must be the manifest's id without its org, or licences do not match the driver.",
	Check: func(pass *lint.Pass) {
		shortID, _, ok := licenceKey(pass.Package)
		if !ok || !isPremiumCSharp(pass.Package) {
			return
		}
		askWitnesses(pass.Package, func(w *witness) bool {
			d := differing(w.ids, 0, shortID)
			if d == nil {
				return false
			}
			id := d.args[0]
			draft := pass.Reportf(id.Place, "DriverId in %s names %q, but the manifest's short id is %q", w.name, id.Text, shortID).
				Hintf("%s", w.remedy(pass.Package, fmt.Sprintf("write %q with its hash %q", shortID, idHash(shortID)))).
				See(pass.Manifest.Get("id"), "the manifest's id")
			// Otherwise either side could be the stale one, and changing an id orphans licences.
			if id.Text == pass.ID || strings.EqualFold(id.Text, shortID) {
				draft.Fix(replaceLiteral(id, shortID)...)
			}
			return true
		})
	},
}

func replaceLiteral(value *csharp.Value, with string) []text.Edit {
	if !value.Literal {
		return nil
	}
	return []text.Edit{{Span: value.Place.Span, Text: strconv.Quote(with)}}
}

var premiumHashMismatch = &lint.Rule{
	ID:       "muxit/PREMIUM_DRIVER_ID_HASH_MISMATCH",
	Severity: lint.Error,
	Summary:  "driverIdSha256, or DriverId's hash, is not the hash of the id",
	Why:      "Both must be the SHA-256 of `muxit.io:driverId:<short id>` in lower-case hex. The server takes any other value for tampering.",
	Check:    checkHashes,
}

func checkHashes(pass *lint.Pass) {
	shortID, hash, ok := licenceKey(pass.Package)
	if !ok || !isPremiumCSharp(pass.Package) {
		return
	}
	fault := func(got string) string {
		switch {
		case strings.EqualFold(got, hash):
			return "has capital letters"
		case shortID != pass.ID && got == idHash(pass.ID):
			return "is the hash of the id with its org"
		}
		return fmt.Sprintf("is not the hash of the short id %q", shortID)
	}
	if field := pass.Manifest.Get("driverIdSha256"); field.Str() != "" && field.Str() != hash {
		pass.Reportf(field, "driverIdSha256 %s %s, which the server takes for tampering", field.Show(), fault(field.Str())).
			Hintf("write %q", hash).Fix(field.SetString(hash))
	}
	askWitnesses(pass.Package, func(w *witness) bool {
		d := differing(w.ids, 1, hash)
		if d == nil {
			return false
		}
		// A hash that fits a wrong id is part of that one fault.
		if id, got := d.args[0], d.args[1]; id == nil || id.Text == shortID || got.Text != idHash(id.Text) {
			pass.Reportf(got.Place, "DriverId's hash %q in %s %s, which the server takes for tampering", got.Text, w.name, fault(got.Text)).
				Hintf("%s", w.remedy(pass.Package, fmt.Sprintf("write %q", hash))).Fix(replaceLiteral(got, hash)...)
		}
		return true
	})
}

// signatureOf looks for the detached signature beside the DLL, and returns its start.
func signatureOf(p *lint.Package, entry *jsontree.Node) (found vfs.Found, head []byte, empty bool) {
	dir, dll := p.Product(entry.Str())
	if dll.Status == vfs.Missing {
		dir, _ = p.Product(entry.Str() + ".sig")
	}
	found = dir.Find(entry.Str() + ".sig")
	head, err := dir.Head(found.Name, 64)
	return found, head, found.Status == vfs.File && err == nil && strings.TrimSpace(string(head)) == ""
}

var premiumNotSigned = &lint.Rule{
	ID:       "muxit/PREMIUM_NOT_SIGNED",
	Severity: lint.Error,
	Summary:  "a premium driver ships without a signature",
	Why:      "The server refuses a premium DLL that has no `<Name>.dll.sig` from Muxit beside it. Muxit's key is not public, so only the file's presence is checked.",
	Check: func(pass *lint.Pass) {
		entry := entryPoint(pass.Package)
		if entry == nil || !isPremiumCSharp(pass.Package) {
			return
		}
		name := entry.Str() + ".sig"
		switch found, _, empty := signatureOf(pass.Package, entry); {
		case empty:
			pass.Reportf(entry, "the signature %q is empty, so the server refuses this premium driver", name).Hintf("have Muxit sign the DLL again")
		case found.Status == vfs.WrongCase && pass.Dir.Find(entry.Str()).Status != vfs.WrongCase:
			pass.Reportf(entry, "the signature %q differs in case from %q, so it is not found on Linux", found.Name, name).Hintf("rename the file")
		case pass.Shipped && (found.Status == vfs.Missing || found.Status == vfs.Folder):
			pass.Reportf(entry, "there is no signature %q, so the server refuses this premium driver", name).
				Hintf("have Muxit sign the DLL, and ship the .sig beside it")
		}
	},
}

var freeHasDriverID = &lint.Rule{
	ID:       "muxit/FREE_HAS_DRIVER_ID",
	Severity: lint.Warning,
	Summary:  "a free driver has [assembly: DriverId]",
	Why:      "A signed DLL with this attribute is premium whatever the manifest says. With a signature beside the DLL this is an error, as it is when the server loads it.",
	Check: func(pass *lint.Pass) {
		if !isFree(pass.Package) {
			return
		}
		askWitnesses(pass.Package, func(w *witness) bool {
			if len(w.ids) == 0 {
				return false
			}
			draft := pass.Reportf(w.ids[0].place, `%s has [assembly: DriverId], which makes a signed driver premium, but category is "free"`, w.name).
				Hintf(`set category to "premium", or remove the attribute`).See(pass.Manifest.Get("category"), "the category")
			if built := dllWitness(pass.Package); built != nil && len(built.ids) > 0 {
				if found, _, empty := signatureOf(pass.Package, entryPoint(pass.Package)); found.Present() && !empty {
					draft.As(lint.Error)
				}
			}
			return true
		})
	},
}

var freeHasHash = &lint.Rule{
	ID:       "muxit/FREE_HAS_DRIVER_ID_HASH",
	Severity: lint.Notice,
	Summary:  "a free driver has driverIdSha256",
	Why:      "The field is for premium drivers only. It may be left over, or the category may be wrong.",
	Check: func(pass *lint.Pass) {
		if field := pass.Manifest.Get("driverIdSha256"); isFree(pass.Package) && pass.Sound(field) {
			pass.Reportf(field.KeyPlace(), "driverIdSha256 has no effect on a free driver").Hintf(`remove it, or set category to "premium"`)
		}
	},
}
