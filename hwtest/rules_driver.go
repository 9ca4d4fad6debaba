package hwtest

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

var actionUnknown = &lint.Rule{
	ID:       "hwtest/PLAN_ACTION_UNKNOWN",
	Severity: lint.Error,
	Summary:  "a step calls an action or command that the driver does not have",
	Why: "The step would fail on the runner. Actions come from the code of a Muxit driver, and commands from a Haptique manifest. " +
		"A step that expects a refusal may name anything. A Haptique driver that announces a `commandCatalog` may have more commands: " +
		"there, only a near miss of a declared one that the code never mentions is reported, as a warning.",
	Check: func(pass *lint.Pass) {
		for _, step := range planSteps(pass.Package, "action") {
			switch name := step.Get("name"); {
			case plan.ExpectsFailure(step):
			case pass.Platform.Name == "haptique":
				checkCommand(pass, name)
			case pass.Platform.Name == "muxit":
				reportUnknown(pass, name.Str(), name.Place(), muxitcode.Read(pass.Package).Actions, "the driver declares no action %q, so this step fails")
			}
		}
	},
}

func checkCommand(pass *lint.Pass, name *jsontree.Node) {
	commands := manifestKeys(pass, "commands")
	if commands == nil || slices.Contains(commands.List, name.Str()) {
		return
	}
	if !codeContains(pass.Package, "commandCatalog") {
		reportUnknown(pass, name.Str(), name.Place(), commands, "the manifest has no command %q, so this step fails")
	} else if near := spell.Nearest(name.Str(), commands.List); near != "" && !codeContains(pass.Package, name.Str()) {
		pass.Reportf(name, "neither the manifest nor the code has the command %s, so this step probably fails", name.Show()).
			Hintf("write %q", near).See(commands.At, "the driver's commands are declared here").About(name.Str()).As(lint.Warning)
	}
}

// codeContains searches raw text, since a match only withholds a finding.
func codeContains(p *lint.Package, word string) bool {
	return slices.ContainsFunc(sourceTexts(p), func(source string) bool { return strings.Contains(source, word) })
}

var sourceTexts = lint.Memo(func(p *lint.Package) (sources []string) {
	p.Walk(func(name string, entry fs.DirEntry) bool {
		if !entry.IsDir() && slices.Contains([]string{".js", ".cjs", ".mjs", ".py", ".lua"}, strings.ToLower(path.Ext(name))) {
			if file := p.Text(name); file != nil {
				sources = append(sources, file.Text)
			}
		}
		return entry.Name() != "node_modules" && !strings.HasPrefix(entry.Name(), ".")
	})
	return sources
})

var propertyUnknown = &lint.Rule{
	ID:       "hwtest/PLAN_PROPERTY_UNKNOWN",
	Severity: lint.Error,
	Summary:  "a step reads or sets a property that the driver does not have",
	Why:      "The step would fail on the runner. Properties come from the code of a Muxit driver, unless it may change them as it runs.",
	Check: func(pass *lint.Pass) {
		for _, step := range planSteps(pass.Package, "get", "set") {
			name := step.Get("property")
			reportUnknown(pass, name.Str(), name.Place(), muxitcode.Read(pass.Package).Properties, "the driver declares no property %q, so this step fails")
		}
	},
}

var configUnknown = &lint.Rule{
	ID:       "hwtest/PLAN_CONFIG_UNKNOWN",
	Severity: lint.Error,
	Summary:  "the plan's config has a key that the driver does not have",
	Why: "`driverlint hwtest` refuses a setting that a Haptique manifest has no property for. For Muxit it is a warning: " +
		"`init` ignores a key that it never reads, and the driver runs on its default, which may name real equipment.",
	Check: func(pass *lint.Pass) {
		seen := map[*jsontree.Node]bool{}
		for _, variant := range parsedPlan(pass.Package).variants {
			if seen[variant.Config] {
				continue
			}
			seen[variant.Config] = true
			for _, setting := range variant.Config.Members() {
				switch pass.Platform.Name {
				case "haptique":
					reportUnknown(pass, setting.Key, setting.KeyPlace(), manifestKeys(pass, "properties"), "the manifest has no property %q, so the driver cannot be given it")
				case "muxit":
					if draft, ok := reportUnknown(pass, setting.Key, setting.KeyPlace(), muxitcode.Read(pass.Package).Config, "init never reads %q from its config, so the setting has no effect"); ok {
						draft.As(lint.Warning)
					}
				}
			}
		}
	},
}

// planSteps returns each step of some kinds once, though variants share them.
func planSteps(p *lint.Package, kinds ...string) []*jsontree.Node {
	var nodes []*jsontree.Node
	seen := map[*jsontree.Node]bool{}
	for _, variant := range parsedPlan(p).variants {
		for _, test := range append([]plan.Test{{Steps: variant.Teardown}}, variant.Tests...) {
			for _, step := range test.Steps {
				if slices.Contains(kinds, step.Kind()) && !seen[step.Node] {
					seen[step.Node], nodes = true, append(nodes, step.Node)
				}
			}
		}
	}
	return nodes
}

// manifestKeys returns the keys in a list of a Haptique manifest, or nil if the list has a fault of its own.
func manifestKeys(pass *lint.Pass, section string) *muxitcode.Names {
	list := pass.Manifest.Get(section)
	if list.Absent() {
		return &muxitcode.Names{At: pass.Home()}
	}
	names := &muxitcode.Names{At: list.KeyPlace()}
	for _, item := range list.Items() {
		names.List = append(names.List, item.Get("key").Str())
	}
	if !list.Is(jsontree.Array) || slices.Contains(names.List, "") {
		return nil
	}
	return names
}

// reportUnknown reports a name that a complete list lacks. The format takes the name.
func reportUnknown(pass *lint.Pass, name string, at text.Place, known *muxitcode.Names, format string) (lint.Draft, bool) {
	if known == nil || name == "" || slices.Contains(known.List, name) {
		return lint.Draft{}, false
	}
	draft := pass.Reportf(at, format, name).Hintf("remove it, or add it to the driver").See(known.At, "the driver's own names are here").About(name)
	if near := spell.Nearest(name, known.List); near != "" {
		draft.Hintf("write %q", near)
	} else if len(known.List) > 0 {
		draft.Hintf("use %s, or add it to the driver", text.List(known.List, "or"))
	}
	return draft, true
}
