package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

func (a *app) lintCommand() *cobra.Command {
	var (
		j             job
		format, least string
		strict        bool
	)
	cmd := &cobra.Command{
		Use:   "lint [PATH...]",
		Short: "Check packages (the default command)",
		Long: "A PATH is a folder, an archive or any file of a package. The default is \".\".\n" +
			"Exit 0: passed. Exit 1: errors, or warnings under --strict. Exit 2: the job could not be done.",
		Args: cobra.ArbitraryArgs,
		RunE: func(_ *cobra.Command, paths []string) error {
			run := &report.Run{Colour: a.colour}
			if err := run.Least.UnmarshalText([]byte(least)); err != nil {
				return fmt.Errorf("--min-severity: %w", err)
			}
			write := report.Formats[format]
			if write == nil {
				return fmt.Errorf("--format: %q is not a format; use %s", format, text.Join(report.FormatNames(), "or"))
			}
			j.paths = paths
			var err error
			if run.Result, err = a.check(&j); err != nil {
				return err
			}
			write(a.stdout, run)
			a.failIf(failed(run.Result, strict))
			return nil
		},
	}
	j.addFlags(cmd.Flags())
	cmd.Flags().StringVar(&format, "format", "text", "what to print: "+text.Join(report.FormatNames(), "or"))
	cmd.Flags().StringVar(&least, "min-severity", lint.Warning.String(), "the lowest `severity` to list: notice, warning or error")
	cmd.Flags().BoolVar(&strict, "strict", false, "fail on warnings too")
	return cmd
}
