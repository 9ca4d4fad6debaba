package haptique

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/lint"
)

// provided matches the variables that the hub or an operating system sets, or that a runtime reads by itself.
var provided = shape.Match(`(?i)^(PORT|DRIVER_WS_PORT|(HAPTIQUE|HOS|NODE|NPM|LUA|LC|XDG|SSL|UV|DBUS)_\w+|PYTHON\w+|\w+_PROXY|` +
	`PATH|PATHEXT|HOME|USER|USERNAME|USERPROFILE|LOGNAME|SHELL|PWD|LANG|LANGUAGE|TZ|TERM|TMP|TEMP|TMPDIR|HOSTNAME|COMPUTERNAME|DISPLAY|OS|` +
	`APPDATA|LOCALAPPDATA|PROGRAMDATA|PROGRAMFILES|SYSTEMROOT|WINDIR|COMSPEC|VIRTUAL_ENV|LD_LIBRARY_PATH|DEBUG|CI|NO_COLOR|FORCE_COLOR)$`)

// settingsLibrary matches the libraries that read or set variables on the driver's behalf.
var settingsLibrary = shape.Match(`env|conf|settings|decouple|^(click|typer|yargs|commander|convict|rc|boto3)$|aws`)

var portableName = shape.Match(`^[A-Za-z_]\w*$`)

// An envGap holds the variables that only one of the code and envMap knows.
type envGap struct {
	code   *code
	unread []*jsontree.Node
	unset  []envRead
	// meant maps a variable in the code to the entry that it was probably meant to read, which is one fault and not two.
	meant map[string]*jsontree.Node
}

func compareEnv(pass *lint.Pass) envGap {
	c, envMap := codeOf(pass.Package), pass.Manifest.Get("envMap")
	gap := envGap{code: c, meant: map[string]*jsontree.Node{}}
	if c == nil || !envMap.Absent() && !pass.Sound(envMap) || shape.Misspelt(pass.Manifest, "envMap") {
		return gap
	}
	read, optional := map[string]bool{}, map[string]bool{}
	for _, r := range c.reads {
		read[r.name], optional[r.name] = true, optional[r.name] || r.optional || r.holder != "" && c.tested[r.holder]
	}
	u, done := pairEnvMap(pass), map[string]bool{}
	stray, endings := map[*jsontree.Node]bool{}, suffixes{}
	explained := map[string]bool{}
	for _, n := range slices.Concat(u.keys, u.entries) {
		stray[n], explained[n.Key] = true, true
		endings.add(fold(n.Str()))
	}
	var unread []*jsontree.Node
	for _, target := range envMap.Members() {
		if !portableName.Matches(target.Str()) {
			return gap // another rule asks for a new name
		}
		if !read[target.Str()] && !done[target.Str()] && !provided.Matches(target.Str()) && !stray[target] && len(unread) < 100 {
			unread = append(unread, target)
		}
		done[target.Str()] = true
	}
	unread = slices.DeleteFunc(unread, func(target *jsontree.Node) bool { return c.mayRead(target.Str()) })
	selfServed := c.ownEnv || slices.ContainsFunc(c.libraries, func(l library) bool { return strings.Contains(l.name, "dotenv") })
	for _, r := range c.reads {
		// A property that is not in envMap, or an entry that is back to front, has its own finding.
		if done[r.name] || selfServed || provided.Matches(r.name) || explained[r.name] || endings.end(fold(r.name)) {
			continue
		}
		done[r.name] = true
		if at := slices.IndexFunc(unread, func(target *jsontree.Node) bool {
			return spell.Same(target.Key, r.name) || spell.Nearest(r.name, []string{target.Str()}) != ""
		}); at >= 0 {
			gap.meant[r.name] = unread[at]
			unread = slices.Delete(unread, at, at+1)
		} else if optional[r.name] {
			continue
		}
		gap.unset = append(gap.unset, r)
	}
	gap.unread = unread
	return gap
}

// suffixes holds words by their length.
type suffixes map[int]map[string]bool

func (s suffixes) add(word string) {
	if s[len(word)] == nil {
		s[len(word)] = map[string]bool{}
	}
	s[len(word)][word] = true
}

// end reports whether one of them ends a name.
func (s suffixes) end(name string) bool {
	for length, words := range s {
		if length <= len(name) && words[name[len(name)-length:]] {
			return true
		}
	}
	return false
}

// mayRead reports whether a variable could be read in a way that the code does not spell out.
func (c *code) mayRead(name string) bool {
	if c.openEnv || c.partial || c.spawns || slices.ContainsFunc(c.literals, func(l literal) bool { return l.text == name }) {
		return true
	}
	// ACME_KEY may be for the library acme, unless the code reads other ACME_ variables itself.
	owner, _, _ := strings.Cut(name, "_")
	ownPrefix := slices.ContainsFunc(c.reads, func(r envRead) bool { return strings.HasPrefix(r.name, owner+"_") })
	return c.names["BaseSettings"] || slices.ContainsFunc(c.libraries, func(l library) bool {
		return len(c.reads) == 0 || !ownPrefix && strings.Contains(fold(l.name), fold(owner)) || settingsLibrary.Matches(l.name)
	})
}

var envNeverRead = &lint.Rule{
	ID:       "haptique/ENV_NEVER_READ",
	Severity: lint.Warning,
	Summary:  "the code never reads a variable that envMap sets",
	Why:      "Users fill in the property, and it has no effect. Nothing is reported where names are computed, or a library, another file or a child process may read the variable.",
	Check: func(pass *lint.Pass) {
		gap := compareEnv(pass)
		for _, target := range gap.unread {
			pass.Reportf(target, "%q never reads the variable %s, so what users enter for %q has no effect", gap.code.file.Name, target.Show(), target.Key).
				Hintf("read it in the driver, or remove the property")
		}
	},
}

var envNeverSet = &lint.Rule{
	ID:       "haptique/ENV_NEVER_SET",
	Severity: lint.Warning,
	Summary:  "the code reads a variable that envMap does not set",
	Why:      "A driver gets the hub's variables and those in `envMap`, and no others. A read with a fallback is reported only when it looks like a slip for a mapped variable.",
	Check: func(pass *lint.Pass) {
		gap := compareEnv(pass)
		for _, r := range gap.unset {
			draft := pass.Reportf(gap.code.file.At(r.span), "the variable %q is not in envMap, so HOS never sets it", r.name).About(r.name).
				Hintf("map a property to it in envMap, or give it a fallback")
			switch target, envMap := gap.meant[r.name], pass.Manifest.Get("envMap"); {
			case target != nil:
				draft.Hintf("read %s, which holds the property %q", target.Show(), target.Key).See(target, "envMap spells it this way")
			case envMap != nil:
				draft.See(envMap.KeyPlace(), "the variables are listed here")
			default:
				draft.See(pass.Manifest.Brace(), "the manifest has no envMap")
			}
		}
	},
}
