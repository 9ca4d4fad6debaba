package common

import (
	"io/fs"
	"path"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var needs = lint.Memo(func(p *lint.Package) []lint.Need {
	if p.Manifest == nil {
		return nil
	}
	return p.Platform.Needs(p)
})

func siteOf(need lint.Need) lint.Site {
	if need.From != nil {
		return need.From
	}
	return text.Whole(need.Name)
}

// A smallFile is one that ships and is small enough to be a key or a pointer.
type smallFile struct {
	name         string
	place        text.Place
	pointer, key bool
}

// shippedFiles gives all of an archive to its first package, since files beside a package ship too.
var shippedFiles = lint.Memo(func(p *lint.Package) []smallFile {
	const small = 64 << 10
	var files []smallFile
	visit := func(dir *vfs.Dir, place text.Place, entry fs.DirEntry) {
		if info, err := entry.Info(); err == nil && !entry.IsDir() && info.Size() <= small {
			raw, _ := dir.Head(place.Name, small) // the archive's rules report what cannot be read
			files = append(files, smallFile{place.Name, place, lfs.IsPointer(raw), holdsKey(place.Name, text.Decode("", raw).Text)})
		}
	}
	if a := p.WholeArchive(); a != nil {
		a.Root.Walk(func(name string, entry fs.DirEntry) bool {
			visit(a.Root, text.InArchive(name), entry)
			return true
		})
	} else if p.Shipped && p.Archive == nil {
		p.Walk(func(name string, entry fs.DirEntry) bool {
			ships := p.Platform.Dropped == nil || !p.Platform.Dropped(p, name, entry.IsDir())
			if ships {
				visit(p.Dir, text.Whole(name), entry)
			}
			return ships
		})
	}
	return files
})

var lfsPointer = &lint.Rule{
	ID:       "common/LFS_POINTER",
	Severity: lint.Error,
	Summary:  "a file is a Git LFS pointer instead of its content",
	Why:      "A checkout without LFS leaves three lines of text where the binary should be. In a source tree this is a warning that the file went unchecked.",
	Always:   true,
	Check:    checkLFSPointers,
}

func checkLFSPointers(pass *lint.Pass) {
	if a := pass.WholeArchive(); a != nil && a.Damage != nil && a.Damage.LFS {
		draft := pass.Reportf(text.Whole(""), "the archive is a Git LFS pointer, so nothing in it could be checked").Hintf(lfs.Remedy)
		if !pass.Named { // only come across, in a checkout that did not ask for it
			draft.As(lint.Warning)
		}
	}
	reported := map[string]bool{}
	report := func(at lint.Site, name string) {
		if reported[name] {
			return
		}
		reported[name] = true
		consequence := "its checks were skipped"
		if pass.Shipped {
			consequence = "customers get no real file"
		}
		pass.Reportf(at, "%q is a Git LFS pointer, so %s", name, consequence).Hintf(lfs.Remedy).As(check.ShippedOnly(pass, lint.Warning))
	}
	for _, need := range needs(pass.Package) {
		if !need.Built && check.HasSuffix(need.Name, ".lua", ".js", ".py") && !pass.Shipped {
			continue // scripts are not kept in LFS, and opening each would slow every run
		}
		if pass.Archive != nil && pass.WholeArchive() == nil {
			break // the archive's first package reports them all
		}
		dir, found := pass.Product(need.Name)
		if head, _ := dir.Head(found.Name, lfs.MaxSize); found.Status == vfs.File && lfs.IsPointer(head) {
			report(siteOf(need), path.Join(pass.Member, need.Name))
		}
	}
	for _, file := range shippedFiles(pass.Package) {
		if file.pointer && !check.HasSuffix(file.name, ".json") { // JSON_SYNTAX names those
			report(file.place, file.name)
		}
	}
}

var symlinkOutside = &lint.Rule{
	ID:       "common/SYMLINK_OUTSIDE",
	Severity: lint.Error,
	Summary:  "a file that the platform needs is a link out of the package",
	Why:      "The link dangles once the package is copied elsewhere, and driverlint never follows it. In a source tree, where the packer may copy the target, this is a warning unless it is the manifest.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		report := func(at lint.Site, name string) lint.Draft {
			return pass.Reportf(at, "%q is a symbolic link that leads out of the package, so it was not read", name).
				Hintf("put the file itself in the package")
		}
		switch name := pass.Claim.Manifest; {
		case name == "":
		case pass.Dir.Find(name).Status == vfs.Outside:
			report(pass.Home(), name)
		case !pass.Dir.Find(name).Present():
			pass.Reportf(pass.Home(), "%q is a symbolic link that leads to no file, so the package has no manifest", name).Hintf("put the file itself in the package")
		}
		for _, need := range needs(pass.Package) {
			if _, found := pass.Product(need.Name); found.Status == vfs.Outside {
				report(siteOf(need), need.Name).As(check.ShippedOnly(pass, lint.Warning))
			}
		}
	},
}

// privateKey wants key material after the header, which a library that only parses keys lacks.
var privateKey = shape.Match(`-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----(\s|\\[rn]|[A-Za-z-]+: [^\n]*\n)+[A-Za-z0-9+/]{20}|^PuTTY-User-Key-File-`)

func holdsKey(name, content string) bool {
	mayBeText := strings.Contains(content, "PRIVATE KEY") || strings.HasPrefix(content, "PuTTY")
	return mayBeText && privateKey.Matches(content) || check.HasSuffix(name, ".pfx", ".p12") ||
		check.HasSuffix(name, ".snk") && strings.Contains(content, "RSA2")
}

var privateKeyShipped = &lint.Rule{
	ID:       "common/PRIVATE_KEY_SHIPPED",
	Severity: lint.Warning,
	Summary:  "a private key is in what ships",
	Why:      "Everyone who installs the package can read it. Archives, and folders under `--release`, are searched for PEM, OpenSSH and PuTTY keys, PKCS #12 stores and strong-name key pairs.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		for _, file := range shippedFiles(pass.Package) {
			if file.key {
				pass.Reportf(file.place, "%q holds a private key, and every customer gets a copy", file.name).
					Hintf("leave it out of the package, and replace the key if this was published")
			}
		}
	},
}

var envFileShipped = &lint.Rule{
	ID:       "common/ENV_FILE_SHIPPED",
	Severity: lint.Warning,
	Summary:  "a .env file is in what ships",
	Why:      "Such files hold a developer's own credentials, and everyone who installs the package can read them. Samples such as `.env.example` are left alone.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		for _, file := range shippedFiles(pass.Package) {
			base := strings.ToLower(path.Base(file.name))
			if (base == ".env" || strings.HasPrefix(base, ".env.")) && !check.HasSuffix(base, ".example", ".sample", ".template", ".dist", ".defaults") {
				pass.Reportf(file.place, "%q is an environment file, and every customer gets a copy of its secrets", file.name).
					Hintf("leave it out of the package, and change the secrets if this was published")
			}
		}
	},
}
