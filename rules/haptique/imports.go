package haptique

import (
	"path"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
)

var esModule = &lint.Rule{
	ID:       "haptique/ES_MODULE",
	Severity: lint.Warning,
	Summary:  "a JavaScript driver is an ES module",
	Why:      "HOS runs JavaScript drivers as CommonJS, where `import` and `export` statements are syntax errors. Some versions of Node forgive them, but the hub's may not.",
	Check: func(pass *lint.Pass) {
		if c := codeOf(pass.Package); c != nil && c.moduleSyntax != nil {
			pass.Reportf(c.file.At(c.moduleSyntax.span), "%q makes %q an ES module, but HOS runs drivers as CommonJS", c.moduleSyntax.text, c.file.Name).
				Hintf("use require and module.exports, or compile to CommonJS").About("module").See(driverFile(pass.Package), "the file is named here")
		}
	},
}

// beside finds a file next to the driver or above it in the package, as Node does.
func beside(p *lint.Package, c *code, name string) string {
	for dir := path.Dir(c.file.Name); ; dir = path.Dir(dir) {
		if found := path.Join(dir, name); p.Dir.Find(found).Present() {
			return found
		}
		if dir == "." {
			return ""
		}
	}
}

var dependencyUndeclared = &lint.Rule{
	ID:       "haptique/DEPENDENCY_UNDECLARED",
	Severity: lint.Warning,
	Summary:  "the driver imports a library that the package does not declare",
	Why:      "The hub has only the runtime's own modules, and what `package.json` or `requirements.txt` lists. A Python module's name need not be its distribution's, so any requirement satisfies this rule.",
	Check: func(pass *lint.Pass) {
		c := codeOf(pass.Package)
		if c == nil || len(c.libraries) == 0 {
			return
		}
		isPython, seen := pass.Manifest.Get("driverType").Str() == "python", map[string]bool{}
		if isPython && (c.partial || hasRequirements(pass.Package, c)) {
			return
		}
		var declared *jsontree.Node
		if name := beside(pass.Package, c, "package.json"); name != "" && !isPython {
			if declared = pass.Fields(name); !declared.Is(jsontree.Object) {
				return
			}
		}
		for _, l := range c.libraries {
			if l.optional || seen[l.name] || pass.Archive != nil && beside(pass.Package, c, "node_modules/"+l.name+"/package.json") != "" ||
				declared.Get("dependencies", l.name) != nil || declared.Get("optionalDependencies", l.name) != nil || declared.Get("peerDependencies", l.name) != nil {
				continue
			}
			seen[l.name] = true
			at := c.file.At(l.span)
			switch development := declared.Get("devDependencies", l.name); {
			case isPython:
				pass.Reportf(at, "%q does not come with Python and the package lists no requirements, so the hub may lack it", l.name).
					Hintf("list its distribution in requirements.txt, beside the manifest").About(l.name).See(driverFile(pass.Package), "the file is named here")
			case development != nil:
				pass.Reportf(at, "%q is only a development dependency, so the hub may lack it", l.name).
					Hintf(`move it to "dependencies" in package.json`).About(l.name).See(development.KeyPlace(), "it is listed here")
			default:
				pass.Reportf(at, "%q does not come with Node and no package.json lists it, so the hub may lack it", l.name).
					Hintf(`add it to "dependencies" in a package.json beside the manifest, or bundle it`).About(l.name).See(driverFile(pass.Package), "the file is named here")
			}
		}
	},
}

func hasRequirements(p *lint.Package, c *code) bool {
	name := beside(p, c, "requirements.txt")
	if name == "" {
		return false
	}
	for line := range strings.Lines(p.Sniff(name)) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return true
		}
	}
	return false
}
