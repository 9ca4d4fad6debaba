package cli

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/muxit"
)

func (a *app) premiumCommand() *cobra.Command {
	var (
		j              job
		out            = output[*report.Run]{formats: report.Formats}
		strict, asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "premium-status [PATH...]",
		Short: "Show what each premium Muxit driver still needs",
		RunE: func(_ *cobra.Command, paths []string) error {
			if asJSON {
				out.format = "json"
			}
			return a.premiumStatus(&j, &out, paths, strict)
		},
	}
	j.addFlags(cmd.Flags())
	j.addReleaseFlag(cmd.Flags())
	out.addReportFlag(cmd.Flags())
	cmd.Flags().BoolVar(&strict, "strict", false, "exit 1 unless every premium driver is ready")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

func (a *app) premiumStatus(j *job, out *output[*report.Run], paths []string, strict bool) error {
	j.noBaseline, j.keep = true, hasCode
	if err := cmp.Or(out.validate(), a.prepare(j, paths)); err != nil {
		return err
	}
	run, err := a.check(j, nil)
	if err != nil {
		return err
	}
	// Annotations and reports show what fails the checklists, and nothing else.
	run.Findings, run.Strict = nil, true
	for _, driver := range run.Drivers {
		for _, check := range driver.Checks {
			run.Findings = append(run.Findings, check.Findings...)
		}
	}
	a.publish(out, run, func() {
		if out.format == "json" {
			report.PremiumJSON(a.stdout, run.Drivers)
		} else {
			report.PremiumText(a.stdout, run.Drivers, len(run.Packages), a.colour)
		}
	})
	a.failIf(strict && !premium.AllReady(run.Drivers))
	return nil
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
	j := &job{wanted: "a Muxit driver's manifest.json", keep: func(p *lint.Package) bool {
		return p.Platform == muxit.Platform && (p.Archive == nil || p.Named)
	}}
	cmd := &cobra.Command{
		Use:   "validate [PATH...]",
		Short: "Stand in for Muxit's \"drivers.js validate\"",
		Long:  "Checks the source folders of Muxit drivers, with the flags, JSON and exit codes of Muxit's own validator.",
		RunE: func(_ *cobra.Command, paths []string) error {
			if err := a.prepare(j, paths); err != nil {
				return err
			}
			run, err := a.check(j, nil)
			if err != nil {
				return err
			}
			run.Findings = slices.DeleteFunc(run.Findings, func(f lint.Finding) bool { return f.Package == "" })
			if out := (&output[*report.Run]{formats: report.Formats}); asJSON {
				out.format = "json"
				a.publish(out, run, func() { report.ValidateJSON(a.stdout, run.Result, strict) })
			} else {
				a.publish(out, run, nil)
			}
			a.failIf(failed(run.Result, strict))
			return nil
		},
	}
	cmd.Flags().Bool("all", false, "check every driver; driverlint never prompts, so this is the default")
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&j.configFile, "config", "", "the config `file`, instead of the nearest one")
	return cmd
}
