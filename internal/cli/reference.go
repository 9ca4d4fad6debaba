package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

func (a *app) rulesCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "rules",
		Short: "List the rules",
		Args:  cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			if asJSON {
				report.RulesJSON(a.stdout, rules.Platforms())
			} else {
				report.RulesText(a.stdout, rules.Platforms())
			}
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func allRules() map[string]*lint.Rule {
	byID := map[string]*lint.Rule{}
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			byID[rule.ID] = rule
		}
	}
	return byID
}

func ruleIDs() []string { return slices.Sorted(maps.Keys(allRules())) }

func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument: %s", cmd.Name(), what)
		}
		return nil
	}
}

func (a *app) explainCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "explain RULE",
		Short: "Say why a rule exists, with a bad and a good example",
		Args:  oneArgument("a rule's id, such as muxit/VERSION_INVALID"),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return ruleIDs(), cobra.ShellCompDirectiveNoFileComp
		},
		RunE: func(_ *cobra.Command, args []string) error { return a.explain(args[0]) },
	}
}

// explain takes a bare code too, as validate prints it, and shows each platform's rule of that name.
func (a *app) explain(name string) error {
	shown := 0
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			if !strings.EqualFold(rule.ID, name) && !strings.EqualFold(rule.ID, platform.Name+"/"+name) {
				continue
			}
			if shown++; shown > 1 {
				a.printf("\n")
			}
			if err := report.Explain(a.stdout, platform, rule, a.colour); err != nil {
				return err
			}
		}
	}
	if shown > 0 {
		return nil
	}
	if near := spell.Nearest(name, ruleIDs()); near != "" {
		return fmt.Errorf("there is no rule %q; did you mean %s?", name, near)
	}
	return fmt.Errorf("there is no rule %q; \"driverlint rules\" lists them", name)
}

// schemas makes each JSON Schema on demand.
func schemas() map[string]func() any {
	strictly := func(string) bool { return true }
	byName := map[string]func() any{
		"config": func() any { return config.Schema.JSONSchema("driverlint config", strictly) },
		"bench":  func() any { return hwtest.BenchSchema() },
	}
	for _, platform := range rules.Platforms() {
		if platform.Schema != nil {
			byName[platform.Name] = func() any {
				byID := allRules()
				return platform.Schema.JSONSchema(platform.Title, func(id string) bool { return byID[id].Severity == lint.Error })
			}
		}
	}
	return byName
}

func (a *app) schemaCommand() *cobra.Command {
	names := slices.Sorted(maps.Keys(schemas()))
	return &cobra.Command{
		Use:       "schema " + strings.Join(names, "|"),
		Short:     "Print a JSON Schema for your editor",
		Args:      oneArgument(text.Join(names, "or")),
		ValidArgs: names,
		RunE: func(_ *cobra.Command, args []string) error {
			schema := schemas()[args[0]]
			if schema == nil {
				return fmt.Errorf("there is no schema %q; use %s", args[0], text.Join(names, "or"))
			}
			report.WriteJSON(a.stdout, schema())
			return nil
		},
	}
}
