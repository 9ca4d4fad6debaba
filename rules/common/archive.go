package common

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/driverlint/driverlint/internal/archive"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

func onArchive(check func(*lint.Pass, *archive.Archive)) func(*lint.Pass) {
	return func(pass *lint.Pass) {
		if a := pass.WholeArchive(); a != nil {
			check(pass, a)
		}
	}
}

func entryPlace(entry *zip.File) text.Place { return text.InArchive(entry.Name) }

// reportMany reports one fault that many entries share, on the first of them.
func reportMany(pass *lint.Pass, entries []*zip.File, fault string) lint.Draft {
	more := ""
	if len(entries) > 1 {
		more = fmt.Sprintf(" (and %d more)", len(entries)-1)
	}
	return pass.Reportf(entryPlace(entries[0]), "the entry %q%s %s", entries[0].Name, more, fault)
}

func entriesWhere(a *archive.Archive, test func(*zip.File) bool) []*zip.File {
	var entries []*zip.File
	for _, entry := range a.Entries {
		if test(entry) {
			entries = append(entries, entry)
		}
	}
	return entries
}

// unpacked lists the entries that an installer would write, which the other rules do not cover.
func unpacked(a *archive.Archive) []*zip.File {
	return entriesWhere(a, func(entry *zip.File) bool {
		return !archive.Unsafe(entry) && !archive.IsDir(entry) && !archive.Litter(archive.Name(entry))
	})
}

var archiveUnreadable = &lint.Rule{
	ID:       "common/ARCHIVE_UNREADABLE",
	Severity: lint.Error,
	Summary:  "an archive is truncated, or is not a ZIP",
	Why:      "All three package formats are ZIP files, whose directory is at the very end. An interrupted build or download loses it.",
	Always:   true,
	Check: onArchive(func(pass *lint.Pass, a *archive.Archive) {
		if a.Damage != nil && !a.Damage.LFS {
			pass.Reportf(text.Whole(""), "the archive %s, so %s cannot install it", a.Damage.Cause, pass.Platform.Title).
				Hintf("build or download it again, as one ZIP file")
		}
	}),
}

var archiveEntryUnreadable = &lint.Rule{
	ID:       "common/ARCHIVE_ENTRY_UNREADABLE",
	Severity: lint.Error,
	Summary:  "an entry is corrupt, encrypted or compressed in an unusual way",
	Why:      "Installers unpack only stored and deflated entries, and have no password. Checksums are verified for entries up to 4 MiB, and for any that a rule reads.",
	Always:   true,
	Check:    onArchive(checkEntriesUnpack),
}

func checkEntriesUnpack(pass *lint.Pass, a *archive.Archive) {
	if odd := entriesWhere(a, func(entry *zip.File) bool { return archive.Unsupported(entry) != nil }); len(odd) > 0 {
		reportMany(pass, odd, "cannot be unpacked: "+archive.Unsupported(odd[0]).Error()).
			Hintf("pack it again with deflate and no password")
	}
	const cheap = 4 << 20
	budget := 256 << 20
	corrupt := entriesWhere(a, func(entry *zip.File) bool {
		if archive.Unsupported(entry) != nil {
			return false
		}
		if pass.Damaged(entry.Name) || entry.UncompressedSize64 > cheap || budget < 0 {
			return pass.Damaged(entry.Name)
		}
		budget -= int(entry.UncompressedSize64)
		return archive.Verify(entry) != nil
	})
	if len(corrupt) > 0 {
		reportMany(pass, corrupt, "is corrupt: its data does not match its size or checksum").
			Hintf("build or download the archive again")
	}
}

var archiveEntryUnsafe = &lint.Rule{
	ID:       "common/ARCHIVE_ENTRY_UNSAFE",
	Severity: lint.Error,
	Summary:  "an entry is absolute, has \"..\" in its path, or is a link",
	Why:      "Unpacking it could write outside the package's folder, so installers refuse the whole archive.",
	Always:   true,
	Check: onArchive(func(pass *lint.Pass, a *archive.Archive) {
		for _, entry := range entriesWhere(a, archive.Unsafe) {
			switch {
			case entry.Mode()&fs.ModeSymlink != 0:
				pass.Reportf(entryPlace(entry), "the entry %q is a symbolic link, which could point anywhere on the customer's machine", entry.Name).
					Hintf("pack the file itself")
			case vfs.Escapes(entry.Name):
				pass.Reportf(entryPlace(entry), "the entry %q would unpack outside the package's folder", entry.Name).
					Hintf("pack from inside the package's folder, with relative paths")
			default:
				pass.Reportf(entryPlace(entry), "the entry %q has a NUL in its name, which cuts the name short on disk", entry.Name).
					Hintf("rename the file")
			}
		}
	}),
}

var archiveEntryDuplicate = &lint.Rule{
	ID:       "common/ARCHIVE_ENTRY_DUPLICATE",
	Severity: lint.Error,
	Summary:  "two entries have one name",
	Why:      "Which of them is installed depends on the unpacker. Appending to an old archive is the usual cause.",
	Always:   true,
	Check: onArchive(func(pass *lint.Pass, a *archive.Archive) {
		seen := map[string]int{}
		for _, entry := range unpacked(a) {
			name := archive.Name(entry)
			if seen[name]++; seen[name] == 2 {
				pass.Reportf(entryPlace(entry), "the archive holds %q more than once, and which copy is installed is undefined", name).
					Hintf("delete the archive and pack it afresh")
			}
		}
		for _, entry := range unpacked(a) {
			for dir := path.Dir(archive.Name(entry)); dir != "."; dir = path.Dir(dir) {
				if seen[dir] > 0 {
					delete(seen, dir)
					pass.Reportf(entryPlace(entry), "the archive holds %q both as a file and as a folder, so it cannot be unpacked", dir).
						Hintf("delete the archive and pack it afresh")
				}
			}
		}
	}),
}

var archiveCaseClash = &lint.Rule{
	ID:       "common/ARCHIVE_CASE_CLASH",
	Severity: lint.Error,
	Summary:  "two entries' names differ only in case",
	Why:      "Windows and macOS take them for one file, so one overwrites the other. Where only folders clash, which merge there but not on Linux, this is a warning.",
	Always:   true,
	Check:    onArchive(checkCaseClash),
}

func checkCaseClash(pass *lint.Pass, a *archive.Archive) {
	files, folders, reported := map[string]string{}, map[string]string{}, map[string]bool{}
	// clash records a name, and returns another spelling of it that has not been reported yet.
	clash := func(known map[string]string, name string) string {
		folded := strings.ToLower(name)
		if known[folded] == "" {
			known[folded] = name
		}
		if known[folded] == name || reported[name] {
			return ""
		}
		reported[name] = true
		return known[folded]
	}
	for _, entry := range unpacked(a) {
		name := archive.Name(entry)
		if other := clash(files, name); other != "" {
			pass.Reportf(entryPlace(entry), "%q and %q differ only in case, so one overwrites the other on Windows and macOS", other, name).
				Hintf("remove or rename one of them")
			continue
		}
		for dir := path.Dir(name); dir != "."; dir = path.Dir(dir) {
			if other := clash(folders, dir); other != "" && path.Base(other) != path.Base(dir) {
				pass.Reportf(entryPlace(entry), "the folders %q and %q differ only in case, so they are one on Windows and two on Linux", other, dir).
					Hintf("use one spelling").As(lint.Warning)
			}
		}
	}
}

var archiveBackslash = &lint.Rule{
	ID:       "common/ARCHIVE_BACKSLASH",
	Severity: lint.Warning,
	Summary:  "entries use \\ between folders",
	Why:      "The ZIP format requires `/`. Many unpackers on Linux and macOS take the backslash as part of the file's name. Windows PowerShell 5's `Compress-Archive` writes such archives.",
	Always:   true,
	Check: onArchive(func(pass *lint.Pass, a *archive.Archive) {
		if entries := entriesWhere(a, func(entry *zip.File) bool { return strings.Contains(entry.Name, `\`) && !archive.Unsafe(entry) }); len(entries) > 0 {
			reportMany(pass, entries, "has a backslash between folders, which Linux and macOS may take as part of the name").
				Hintf("pack it with PowerShell 7, 7-Zip or \"tar -a\"")
		}
	}),
}

var archiveLitter = &lint.Rule{
	ID:       "common/ARCHIVE_LITTER",
	Severity: lint.Warning,
	Summary:  "an archive holds __MACOSX, .DS_Store or the like",
	Why:      "Finder and Explorer add these files. An installer that allows only known entries refuses them, and `._` twins can be mistaken for manifests.",
	Always:   true,
	Check: onArchive(func(pass *lint.Pass, a *archive.Archive) {
		if entries := entriesWhere(a, func(entry *zip.File) bool { return archive.Litter(archive.Name(entry)) }); len(entries) > 0 {
			reportMany(pass, entries, "was left by a file manager, and an installer may refuse it").
				Hintf("pack it with \"zip -r\" and -x '__MACOSX/*' '*.DS_Store'")
		}
	}),
}
