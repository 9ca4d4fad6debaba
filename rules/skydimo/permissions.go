package skydimo

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// unlocks lists the APIs that a permission gives to this plugin.
func unlocks(pass *lint.Pass, permission string) []string {
	family, _, _ := strings.Cut(permission, ":")
	if wired(family) && family != pass.Manifest.Get("match", "protocol").Str() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(gated[permission]), func(api string) bool {
		root, _, _ := strings.Cut(api, ".")
		return hostGlobals[root] != nil && !slices.Contains(hostGlobals[root], typeOf(pass))
	})
}

// topicPermission returns the permission that a call of stateAPI needs, or "".
func topicPermission(r ref) string {
	if r.path != stateAPI || r.role != called {
		return ""
	}
	if _, args, _ := r.call.Target(); len(args) > 0 {
		topic, _ := lua.StringOf(args[0])
		return stateTopics[topic]
	}
	return ""
}

var permissionMissing = &lint.Rule{
	ID:       "skydimo/PERMISSION_MISSING",
	Severity: lint.Error,
	Summary:  "the code uses an API without its permission",
	Why: "Core refuses the call. Aliases and `pcall` are followed, and each permission is reported once. " +
		"It is a warning for `serial:*` and `hid:*`, and a notice for `log`, which Core documents but does not enforce. " +
		"It is a warning too where the code first checks that the API exists or only hands it on, " +
		"in a module's function that nothing names, and for a callback that never fires.",
	Check: checkPermissions,
}

func checkPermissions(pass *lint.Pass) {
	prog, kind, seen := programOf(pass.Package), typeOf(pass), once{}
	demand := func(at lint.Site, what, permission, consequence string, severity lint.Severity) {
		implied := strings.HasPrefix(permission, "network:") && !lacks(pass, "network")
		if !implied && lacks(pass, permission) && seen.first(permission) {
			pass.Reportf(at, "%s needs the permission %q, %s", what, permission, consequence).Hintf("add %q to permissions", permission).
				About(permission).As(severity).See(keyOrHome(pass, "permissions"), "permissions are declared here")
		}
	}
	needs := map[string]string{}
	for _, permission := range permissions[kind] {
		for _, api := range unlocks(pass, permission) {
			needs[api] = permission
		}
	}
	var doubtful []func() // these come last, so that a sure use is the one reported
	for _, r := range prog.uses {
		permission := needs[r.path]
		if kind == extension && permission == "" {
			permission = topicPermission(r)
		}
		switch family, _, _ := strings.Cut(permission, ":"); {
		case permission == "":
		case permission == "log":
			demand(r, r.shown(), permission, "by Core's documentation", lint.Notice)
		case wired(family):
			demand(r, r.shown(), permission, "by Core's documentation", lint.Warning)
		case prog.checksFor(r.path), r.role == escaped, prog.ownGlobals, !r.script.needed, prog.mayBeIdle(r):
			doubtful = append(doubtful, func() { demand(r, r.shown(), permission, "or Core withholds it", lint.Warning) })
		default:
			demand(r, r.shown(), permission, "or Core withholds it", lint.Error)
		}
	}
	for _, report := range doubtful {
		report()
	}
	for _, f := range prog.exports {
		if kind == extension && slices.Contains(mediaCallbacks, f.key.Value) {
			demand(prog.entry().at(f.key), f.key.Value, "media:session", "or Core never calls it", lint.Warning)
		}
	}
	for _, r := range prog.requires {
		// With a native block, NATIVE_PERMISSION_MISSING has said it.
		if r.found.Status == vfs.Missing && r.certain && !prog.ownLoader && pass.Manifest.Get("native").Absent() {
			if library := cModule(pass, r.name); library != "" {
				demand(r.script.at(r.arg), "the C module "+library, "native", "or Core does not load it", lint.Error)
			}
		}
	}
}

// checksFor reports whether the code tests an API, or a table that holds it, before it relies on it.
func (prog *program) checksFor(api string) bool {
	for end := len(api); end > 0; end = strings.LastIndexByte(api[:end], '.') {
		if prog.tested[api[:end]] {
			return true
		}
	}
	return false
}

var permissionUnused = &lint.Rule{
	ID:       "skydimo/PERMISSION_UNUSED",
	Severity: lint.Notice,
	Summary:  "a permission is declared but the code never needs it",
	Why:      "Users see what a plugin asks for. Nothing is reported for `native`, or where the code hands Core's API on or loads code that cannot be read.",
	Check: func(pass *lint.Pass) {
		prog, kind := programOf(pass.Package), typeOf(pass)
		if prog.entry() == nil || prog.partial || kind == controller && !wired(pass.Manifest.Get("match", "protocol").Str()) {
			return
		}
		for _, permission := range pass.Manifest.Get("permissions").Items() {
			if slices.Contains(permissions[kind], permission.Str()) && !mayNeed(pass, prog, permission.Str()) {
				pass.Reportf(permission, "permission %s unlocks nothing that the code uses", permission.Show()).Hintf("remove it")
			}
		}
	},
}

func mayNeed(pass *lint.Pass, prog *program, permission string) bool {
	apis, hooks := unlocks(pass, permission), []string(nil)
	switch permission {
	case "native":
		return true
	case "network":
		return mayNeed(pass, prog, "network:tcp") || mayNeed(pass, prog, "network:http")
	case "process":
		apis = append(apis, shellAPIs...)
	case "media:session":
		hooks = mediaCallbacks
	case "system:process", "system:window-focus":
		apis, hooks = []string{stateAPI}, []string{"on_system_state_changed"}
	}
	return slices.ContainsFunc(apis, prog.mayReach) || slices.ContainsFunc(hooks, func(hook string) bool { return prog.mentions(hook) > 0 })
}

// asksForShell reports whether a ref is os.execute(), which runs nothing.
func asksForShell(r ref) bool {
	if r.role != called {
		return false
	}
	_, args, _ := r.call.Target()
	return len(args) == 0
}

var shellWithoutPermission = &lint.Rule{
	ID:       "skydimo/SHELL_WITHOUT_PERMISSION",
	Severity: lint.Warning,
	Summary:  "the code runs a shell command without the process permission",
	Why:      "`io.popen` and `os.execute` get round the permission that tells users that a plugin starts programs. Core does not promise either function.",
	Check: func(pass *lint.Pass) {
		if !lacks(pass, "process") {
			return
		}
		hint := `add "process" to permissions, or do without the command`
		if typeOf(pass) != extension {
			hint = "do without the command; only an extension can ask to start programs"
		}
		for _, r := range programOf(pass.Package).uses {
			if slices.Contains(shellAPIs, r.path) && !asksForShell(r) {
				pass.Reportf(r, `%s runs a shell command, but the manifest does not declare "process"`, r.path).Hintf("%s", hint).
					About(r.path).See(keyOrHome(pass, "permissions"), "permissions are declared here")
			}
		}
	},
}
