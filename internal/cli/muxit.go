package cli

import (
	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/muxit"
)

func (a *app) premiumCommand() *cobra.Command {
	var (
		j              job
		strict, asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "premium-status [PATH...]",
		Short: "Show what each premium Muxit driver still needs",
		RunE: func(_ *cobra.Command, paths []string) error {
			j.paths = paths
			result, err := a.check(&j)
			if err != nil {
				return err
			}
			drivers := checklists(result)
			if asJSON {
				report.PremiumJSON(a.stdout, drivers)
			} else {
				report.PremiumText(a.stdout, drivers, len(result.Packages), a.colour)
			}
			a.failIf(strict && !premium.AllReady(drivers))
			return nil
		},
	}
	j.addFlags(cmd.Flags())
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 1 unless every premium driver is ready")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func checklists(result *lint.Result) []premium.Driver {
	var drivers []premium.Driver
	byPackage := result.ByPackage()
	for _, p := range result.Packages {
		if driver, ok := muxit.Readiness(p, byPackage[p.Path]); ok {
			drivers = append(drivers, driver)
		}
	}
	return drivers
}

func (a *app) validateCommand() *cobra.Command {
	var strict, asJSON bool
	cmd := &cobra.Command{
		Use:   "validate [PATH...]",
		Short: "Stand in for Muxit's \"drivers.js validate\"",
		Long:  "Checks the source folders of Muxit drivers, with the flags, JSON and exit codes of Muxit's own validator.",
		RunE: func(_ *cobra.Command, paths []string) error {
			result, err := a.check(&job{paths: paths, wanted: "a Muxit driver's manifest.json", keep: func(p *lint.Package) bool {
				return p.Platform == muxit.Platform && (p.Archive == nil || p.Named)
			}})
			if err != nil {
				return err
			}
			if asJSON {
				report.ValidateJSON(a.stdout, result, strict)
			} else {
				report.Text(a.stdout, &report.Run{Result: result, Least: lint.Warning, Colour: a.colour})
			}
			a.failIf(failed(result, strict))
			return nil
		},
	}
	cmd.Flags().Bool("all", false, "check every driver; driverlint never prompts, so this is the default")
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}
