package muxit

import (
	"strings"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/lint"
)

var templateScript = lint.Memo(func(p *lint.Package) *muxitcode.Script {
	if !p.Dir.Find(templateName).Present() {
		return &muxitcode.Script{}
	}
	return muxitcode.ParseScript(p, p.Text(templateName))
})

var templateSyntax = &lint.Rule{
	ID:       "muxit/TEMPLATE_SYNTAX",
	Severity: lint.Error,
	Summary:  "template.js has a syntax error",
	Why:      "Each connector that users create starts as a copy of it, and fails to load.",
	Check: func(pass *lint.Pass) {
		if fault := templateScript(pass.Package).Fault; fault != nil {
			pass.Reportf(fault.Place, "syntax error: %s, so a connector made from this template cannot load", fault.Message).Hintf("correct the JavaScript here or just before")
		}
	},
}

var templateExportMissing = &lint.Rule{
	ID:       "muxit/TEMPLATE_DEFAULT_EXPORT_MISSING",
	Severity: lint.Error,
	Summary:  "template.js has no export default",
	Why:      "A connector is a module with one default export, which names its driver.",
	Check: func(pass *lint.Pass) {
		if s := templateScript(pass.Package); s.File != nil && s.Export == nil && strings.TrimSpace(s.Text.Text) != "" {
			pass.Reportf(wantOfExport(s), "%s has no \"export default\", so a connector made from it cannot load", templateName).
				Hintf("write export default { driver: %q, config: {} };", nameForHint(pass))
		}
	},
}

func nameForHint(pass *lint.Pass) string {
	if name, _ := muxitcode.Name(pass.Package); name != "" {
		return name
	}
	return "<name in the code>"
}

var templateDriverMismatch = &lint.Rule{
	ID:       "muxit/TEMPLATE_DRIVER_MISMATCH",
	Severity: lint.Warning,
	Summary:  "template.js does not name this driver",
	Why:      "A connector finds its driver by the name in the driver's code. The names are compared for JavaScript and Python drivers, ignoring case; the manifest's name passes too.",
	Check: func(pass *lint.Pass) {
		s := templateScript(pass.Package)
		value, certain := s.Lookup("driver")
		if !certain {
			return
		}
		if value == nil {
			if s.Default.Lacks("protocol") && s.Default.Lacks("engine") {
				pass.Reportf(s.At(s.Export), "the template has no \"driver\", so a connector made from it does not use this driver").Hintf("add driver: %q", nameForHint(pass))
			}
			return
		}
		name, known := s.String(value)
		inCode, at := muxitcode.Name(pass.Package)
		if known && !strings.HasPrefix(name, "$ENV{") && inCode != "" && !strings.EqualFold(name, inCode) && !strings.EqualFold(name, pass.Manifest.Get("name").Str()) {
			pass.Reportf(s.At(value), "the template names the driver %q but the code calls it %q, so a connector made from it does not find this driver", name, inCode).
				Hintf("write driver: %q", inCode).See(at, "the driver's name")
		}
	},
}

var bannedInTemplate = shape.Match(`\b(require|import|eval|Function)\(`)

var templateRefused = &lint.Rule{
	ID:       "muxit/TEMPLATE_REFUSED",
	Severity: lint.Error,
	Summary:  "template.js has something that Muxit refuses in a connector",
	Why:      "A connector fails to load if it has both `hide` and `expose`, a default import, or anywhere the text `require(`, `import(`, `eval(` or `Function(`.",
	Check: func(pass *lint.Pass) {
		s := templateScript(pass.Package)
		reportBannedText(pass, s.Text, bannedInTemplate)
		if s.File == nil {
			return
		}
		for statement := range js.All[*ast.ImportDeclaration](s.File) {
			if clause := statement.ImportClause; clause != nil && clause.ImportedDefaultBinding != nil {
				name := clause.ImportedDefaultBinding.Name.String()
				pass.Reportf(s.At(statement), "Muxit refuses a connector with a default import, such as %q", name).Hintf("remove the import").About(name)
			}
		}
		if hide, expose := s.Default.Get("hide"), s.Default.Get("expose"); hasItems(s, hide.Value) && hasItems(s, expose.Value) {
			pass.Reportf(s.At(expose.Key), `Muxit refuses a connector that has both "hide" and "expose"`).Hintf("keep one of them").See(s.At(hide.Key), "hide is set here")
		}
	},
}

func hasItems(s *muxitcode.Script, e ast.Expression) bool {
	array, ok := s.Resolve(e).(*ast.ArrayLiteral)
	return ok && len(array.Value) > 0
}
