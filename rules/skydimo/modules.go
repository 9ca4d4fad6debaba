package skydimo

import (
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/lfs"
	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

var luaSyntax = &lint.Rule{
	ID:       "skydimo/LUA_SYNTAX",
	Severity: lint.Error,
	Summary:  "the entry or a module that it requires is not Lua 5.4",
	Why: "Core cannot load a file that does not compile. Files that no `require` reaches from the entry are not read. " +
		"It is a warning for a module that is required only under `pcall` or for another version of Lua.",
	Check: func(pass *lint.Pass) {
		for _, s := range programOf(pass.Package).scripts {
			var draft lint.Draft
			switch {
			case s.file.Encoding.Width != 0:
				draft = check.WideSource(pass, s.file, "Lua")
			case s.fault == nil || s.fault.TooDeep:
				continue
			case lfs.IsPointer([]byte(s.file.Text)):
				draft = pass.Reportf(s.file.At(s.file.Line(1)), "the file is a Git LFS pointer, not Lua, so Core cannot load it").Hintf(`run "git lfs pull"`)
			default:
				draft = pass.Reportf(s.file.At(s.fault.Span), "%s, so Core cannot load the file", s.fault.Message).Hintf("correct it; Core runs Lua 5.4")
				if strings.HasPrefix(s.file.Text[s.fault.Span.Start:], "!=") {
					draft.Hintf(`write "~="`)
				}
				if s.fault.Opening != (text.Span{}) {
					draft.See(s.file.At(s.fault.Opening), "it opens here")
				}
			}
			if !s.needed {
				draft.As(lint.Warning)
			}
		}
	},
}

// cModule returns the library in the package that require would load for a module, or "".
func cModule(pass *lint.Pass, module string) string {
	dirs := []string{".", "lib"}
	for _, dir := range inside(strs(pass.Manifest.Get("native", "module_dirs").Items())) {
		dirs = append(dirs, dir.Str())
	}
	for _, dir := range dirs {
		for _, ending := range []string{".dll", ".so", ".dylib"} {
			if _, found := pass.Product(vfs.Clean(dir + "/" + strings.ReplaceAll(module, ".", "/") + ending)); found.Present() {
				return found.Name
			}
		}
	}
	return ""
}

// emptyFolder returns a folder on the way to a module that is empty in a source tree, or "".
func emptyFolder(pass *lint.Pass, module string) string {
	dir, name := pass.Dir, ""
	for part := range strings.FieldsFuncSeq(module, func(c rune) bool { return c == '.' || c == '/' }) {
		if entry := dir.Entry(part); pass.Shipped || entry == nil || !entry.IsDir() {
			break
		}
		if dir, name = dir.Sub(part), path.Join(name, part); len(dir.Entries()) == 0 {
			return name
		}
	}
	return ""
}

var moduleMissing = &lint.Rule{
	ID:       "skydimo/MODULE_MISSING",
	Severity: lint.Error,
	Summary:  "require names a module that is not in the package",
	Why: "`require` looks from the plugin's root, and raises an error if it finds nothing. It is a warning where the call may never run, " +
		"and where the module may come with a Git submodule or from the folder above. " +
		"Nothing is reported under `pcall` or a test for another Lua, if the code changes `package.path`, or if the plugin may load C modules.",
	Check: func(pass *lint.Pass) {
		prog := programOf(pass.Package)
		if prog.ownLoader || !lacks(pass, "native") || !pass.Manifest.Get("native").Absent() {
			return
		}
		for _, r := range prog.requires {
			if r.found.Status != vfs.Missing || r.optional || cModule(pass, r.name) != "" {
				continue
			}
			draft := pass.Reportf(r.script.at(r.arg), "module %q is not in the %s, so require fails", r.name, check.Container(pass)).
				Hintf("add %s.lua, or correct the name", strings.ReplaceAll(r.name, ".", "/")).About(r.name)
			if stem, ok := strings.CutSuffix(r.name, ".lua"); ok {
				draft.Hintf("write %q, without the ending", stem)
			} else if dir := path.Dir(r.script.file.Name); findModule(pass.Package, r.name, dir).Present() {
				draft.Hintf("write %q: names count from the plugin's root", strings.ReplaceAll(dir, "/", ".")+"."+r.name)
			}
			if empty := emptyFolder(pass, r.name); empty != "" {
				draft.Hintf("the folder %q is empty; if it is a Git submodule, check it out", empty).As(lint.Warning)
			} else if above := pass.Dir.Parent(); above != nil && above.Find(vfs.Clean(strings.ReplaceAll(r.name, ".", "/")+".lua")).Present() {
				draft.Hintf("copy it from the folder above, which Core is not known to search").As(lint.Warning)
			} else if !r.certain {
				draft.As(lint.Warning)
			}
		}
	},
}

var moduleCaseMismatch = &lint.Rule{
	ID:       "skydimo/MODULE_CASE_MISMATCH",
	Severity: lint.Error,
	Summary:  "require names a module in another case than its file",
	Why:      "Windows and macOS usually ignore case, so the plugin works there and fails on Linux. It is a warning where the call may never run, or is under `pcall`.",
	Check: func(pass *lint.Pass) {
		prog := programOf(pass.Package)
		for _, r := range prog.requires {
			if r.found.Status != vfs.WrongCase || prog.ownLoader || cModule(pass, r.name) != "" {
				continue
			}
			draft := pass.Reportf(r.script.at(r.arg), "module %q differs in case from the file %q, so it is not found on Linux", r.name, r.found.Name).
				Hintf("rename the file, or spell the module as it does").About(r.name)
			if right := respell(r.name, r.found.Name); right != "" {
				draft.Hintf("write %q", right)
				if _, literal := r.arg.(*lua.String); literal {
					draft.Fix(text.Edit{Span: r.arg.Span(), Text: strconv.Quote(right)})
				}
			}
			if !r.certain {
				draft.As(lint.Warning)
			}
		}
	},
}

// respell gives a module's name in its file's case, or "" if the case of the name is not the only fault.
func respell(module, file string) string {
	stem, ok := strings.CutSuffix(file, ".lua")
	if !strings.Contains(module, "/") {
		stem = strings.ReplaceAll(stem, "/", ".")
	}
	candidates := []string{stem, strings.TrimSuffix(stem, ".init"), strings.TrimSuffix(stem, "/init")}
	if i := slices.IndexFunc(candidates, func(name string) bool { return strings.EqualFold(name, module) }); ok && i >= 0 {
		return candidates[i]
	}
	return ""
}
