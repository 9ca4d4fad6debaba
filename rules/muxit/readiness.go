package muxit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/lint"
)

// Readiness returns the checklist of a package that is, or may be meant to be, a premium driver.
// Findings are the package's own.
func Readiness(p *lint.Package, findings []lint.Finding) (premium.Driver, bool) {
	if p.Platform != Platform || !meantPremium(p, findings) {
		return premium.Driver{}, false
	}
	c := checklist{pkg: p, open: slices.Clone(findings)}
	var checks []premium.Check
	if isPremiumCSharp(p) {
		checks = c.premiumChecks()
	}
	return premium.NewDriver(p.ID, p.Path, append([]premium.Check{c.packageCheck()}, checks...)), true
}

// meantPremium includes a driver whose category cannot be read, which must not pass by being left out.
func meantPremium(p *lint.Package, findings []lint.Finding) bool {
	if p.Manifest == nil || isPremium(p) {
		return true
	}
	return slices.ContainsFunc(findings, func(f lint.Finding) bool {
		return f.Severity == lint.Error && slices.Contains([]string{categoryInvalid.ID, categoryMissing.ID, freeHasDriverID.ID}, f.Rule)
	})
}

type checklist struct {
	pkg  *lint.Package
	open []lint.Finding // the findings that no check has taken yet
}

func anywhere(lint.Finding) bool { return true }

func onEntry(f lint.Finding) bool { return f.Pointer == "/entryPoint" }

// take fails a check on the findings of these rules, and otherwise passes it with a message.
func (c *checklist) take(name, passed string, where func(lint.Finding) bool, rules ...*lint.Rule) premium.Check {
	var taken []lint.Finding
	c.open = slices.DeleteFunc(c.open, func(f lint.Finding) bool {
		mine := where(f) && slices.ContainsFunc(rules, func(rule *lint.Rule) bool { return rule.ID == f.Rule })
		if mine {
			taken = append(taken, f)
		}
		return mine
	})
	if len(taken) > 0 {
		return premium.Failed(name, taken)
	}
	return premium.Check{Name: name, Status: premium.Pass, Rule: rules[0].ID, Message: passed}
}

// packageCheck goes last, and takes every error that has no check of its own.
func (c *checklist) packageCheck() premium.Check {
	const name = "package"
	if errors := slices.DeleteFunc(c.open, func(f lint.Finding) bool { return f.Severity != lint.Error }); len(errors) > 0 {
		return premium.Failed(name, errors)
	}
	if !isPremiumCSharp(c.pkg) {
		return premium.Check{Name: name, Status: premium.Fail, Message: "the manifest could not be read", Next: `run "driverlint lint" for the cause`}
	}
	return premium.Check{Name: name, Status: premium.Pass, Message: "the manifest and layout have no other errors"}
}

// unless turns a pass into a skip when there was nothing to judge.
func unless(judged bool, check premium.Check, message, next string) premium.Check {
	if !judged && check.Status == premium.Pass {
		check.Status, check.Message, check.Next = premium.Skipped, message, next
	}
	return check
}

func (c *checklist) premiumChecks() []premium.Check {
	p := c.pkg
	shortID, _, validID := licenceKey(p)
	hash := c.take("manifest hash", fmt.Sprintf("driverIdSha256 is the hash of %q", shortID),
		func(f lint.Finding) bool { return f.Rule == premiumHashMissing.ID || f.Pointer == "/driverIdSha256" }, premiumHashMismatch, premiumHashMissing)
	checks := []premium.Check{unless(validID, hash, noID, mendID)}

	dllChecks := c.dllChecks() // first, to take the findings that are about the DLL
	if source := sourceWitness(p); source != nil {
		id := c.take("driver id in source", fmt.Sprintf("[assembly: DriverId] names %q with its hash", shortID), anywhere, premiumNoDriverID, premiumIDMismatch, premiumHashMismatch)
		if certain := len(source.ids) == 1 && !source.ids[0].conditional && !slices.Contains(source.ids[0].args, nil); certain || dllWitness(p) == nil || id.Status == premium.Fail {
			checks = append(checks, unless(certain && validID, id, "only a build can tell the attribute's values", buildIt))
		}
		checks = append(checks, c.take("project", "the .csproj references the SDK", anywhere, csprojSDKMissing, csprojMissing, csprojInvalid))
		checks = append(checks, c.assemblyNameCheck()...)
	}
	checks = append(checks, c.take("group", "no attribute contradicts the manifest's group", anywhere, driverGroupMismatch))
	return slices.Concat(checks, c.commerceChecks(), dllChecks)
}

const (
	buildIt = "build the driver, then name its output folder with --build-dir"
	noID    = "the id is not valid"
	mendID  = "correct the id"
)

func (c *checklist) assemblyNameCheck() []premium.Check {
	p := c.pkg
	csproj := projectOf(p).csproj
	if csproj == nil || entryPoint(p) == nil {
		return nil
	}
	name, certain := assemblyName(p, csproj)
	if !certain && dllWitness(p) != nil {
		return nil // the DLL is there under the right name
	}
	check := c.take("assembly name", fmt.Sprintf("the project builds %q", name+".dll"), anywhere, assemblyNameMismatch)
	return []premium.Check{unless(certain, check, "only a build can tell the DLL's name", buildIt)}
}

func (c *checklist) commerceChecks() []premium.Check {
	commerce := c.pkg.Manifest.Get("commerce")
	if !commerce.Absent() && !commerce.Is(jsontree.Object) {
		return nil // the package check reports it
	}
	checks := []premium.Check{c.take("product id", "activations resolve to product "+commerce.Get("lemonSqueezyProductId").Str(), anywhere,
		commerceProductMissing, commerceMissing, commerceProductFormat)}
	if variant := commerce.Get("lemonSqueezyVariantId"); !variant.Absent() && variant.Raw() != `""` {
		checks = append(checks, c.take("variant id", "variant "+variant.Str(), anywhere, commerceVariantFormat))
	}
	if price := commerce.Get("price"); !price.Absent() {
		checks = append(checks, c.take("price", fmt.Sprintf("%s minor units of %s", price.Get("amount").Raw(), price.Get("currency").Str()), anywhere,
			commercePriceInvalid, commerceCurrencyUnknown))
	}
	return checks
}

func (c *checklist) dllChecks() []premium.Check {
	p, entry := c.pkg, entryPoint(c.pkg)
	built, signed := dllWitness(p), false
	why, next := "the DLL has not been built", buildIt
	if dllOf(p).pointer {
		why, next = "the DLL is a Git LFS pointer", lfs.Remedy
	}
	if entry != nil {
		found, head, _ := signatureOf(p, entry)
		signed = found.Present() && !lfs.IsPointer(head)
	}
	build := c.take("build", entry.Str()+" is a .NET assembly", onEntry, dllInvalid, entryFileMissing)
	if build.Status == premium.Fail {
		why, next = "there is no usable DLL", ""
	}
	c.take("", "", onEntry, premiumIDMismatch, premiumHashMismatch) // judged afresh below: lint omits what the source already shows
	checks := []premium.Check{
		unless(built != nil, build, why, next),
		unless(built != nil, c.builtIDCheck(built), why, next),
		unless(signed, c.take("signature", entry.Str()+".sig is present; only Muxit can verify it", anywhere, premiumNotSigned),
			"the DLL has not been signed", "have Muxit sign the DLL, and put "+cmp.Or(entry.Str(), "<Name>.dll")+".sig beside it"),
	}
	for i := range checks {
		if p.Shipped && checks[i].Status == premium.Skipped {
			checks[i].Status = premium.Fail
		}
	}
	return checks
}

func (c *checklist) builtIDCheck(built *witness) premium.Check {
	check := premium.Check{Name: "driver id in DLL", Status: premium.Pass, Rule: premiumNoDriverID.ID}
	shortID, hash, validID := licenceKey(c.pkg)
	if built == nil || !validID {
		return unless(built == nil, check, noID, mendID)
	}
	if source := sourceWitness(c.pkg); source == nil || len(source.ids) > 0 || !source.complete {
		c.take("", "", anywhere, premiumNoDriverID)
	}
	switch {
	case len(built.ids) == 0:
		check.Message = built.name + " has no DriverId attribute"
	case differing(built.ids, 0, shortID) != nil:
		check.Rule, check.Message = premiumIDMismatch.ID, fmt.Sprintf("%s names %q, not %q", built.name, built.ids[0].args[0].Text, shortID)
	case differing(built.ids, 1, hash) != nil:
		check.Rule, check.Message = premiumHashMismatch.ID, fmt.Sprintf("%s has the hash %q, which is not that of %q", built.name, built.ids[0].args[1].Text, shortID)
	default:
		check.Message = fmt.Sprintf("%s names %q with its hash", built.name, shortID)
		return check
	}
	check.Status, check.Next = premium.Fail, fmt.Sprintf("rebuild the DLL from source that has [assembly: DriverId(%q, %q)]", shortID, hash)
	return check
}

// Language names what a driver is written in, as Muxit's validator does: "js", "python" or "csharp".
func Language(p *lint.Package) string {
	l := cmp.Or(languageByTier(p), languageByEntry(p.Manifest.Get("entryPoint").Str()))
	for _, candidate := range languages {
		if l == nil && len(p.Dir.Files(candidate.suffix)) > 0 {
			l = candidate
		}
	}
	return map[*language]string{jsDriver: "js", pythonDriver: "python", csharpDriver: "csharp", nil: "csharp"}[l]
}
