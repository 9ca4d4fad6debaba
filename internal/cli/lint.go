package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/driverlint/driverlint/internal/baseline"
	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// A linting is what lint and hook are asked to do.
type linting struct {
	job
	output[*report.Run]
	least             string
	strict, fix, diff bool
	writeBaseline     string
}

func (l *linting) addFlags(flags *pflag.FlagSet) {
	l.formats = report.Formats
	l.job.addFlags(flags)
	l.addReleaseFlag(flags)
	l.output.addFlags(flags)
	flags.StringVar(&l.least, "min-severity", lint.Warning.String(), "the lowest `severity` to list: notice, warning or error")
	flags.BoolVar(&l.strict, "strict", false, "fail on warnings too")
	flags.BoolVar(&l.fix, "fix", false, "apply the fixes that have one right answer")
	flags.BoolVar(&l.diff, "diff", false, "print those fixes as a diff, and change nothing")
	flags.StringVar(&l.baselineFile, "baseline", "", "hide the known findings in this `file`")
}

func (a *app) lintCommand() *cobra.Command {
	var l linting
	cmd := &cobra.Command{
		Use:   "lint [PATH...]",
		Short: "Check packages (the default command)",
		Long: "A PATH is a folder, an archive or any file of a package. The default is \".\".\n" +
			"Exit 0: passed. Exit 1: errors, or warnings under --strict. Exit 2: the job could not be done.",
		Args: cobra.ArbitraryArgs,
		RunE: func(_ *cobra.Command, paths []string) error {
			_, err := a.lint(&l, paths)
			return err
		},
	}
	l.addFlags(cmd.Flags())
	cmd.Flags().StringVar(&l.writeBaseline, "write-baseline", "", "accept the present findings into this `file`, and exit 0")
	return cmd
}

func (l *linting) validate() (least lint.Severity, err error) {
	switch err := least.UnmarshalText([]byte(l.least)); {
	case err != nil:
		return 0, fmt.Errorf("--min-severity: %w", err)
	case l.diff && (l.fix || l.format != "" && l.format != "text"):
		return 0, errors.New("--diff prints a diff and changes nothing, so it goes with neither --fix nor --format")
	case l.writeBaseline != "" && (l.diff || l.since != ""):
		return 0, errors.New("--write-baseline goes with neither --diff nor --since")
	}
	return least, l.output.validate()
}

func (a *app) lint(l *linting, paths []string) (*report.Run, error) {
	least, err := l.validate()
	if err != nil {
		return nil, err
	}
	if l.diff {
		l.format = "text" // no annotations in a patch
	}
	l.noBaseline = l.writeBaseline != ""
	if err := a.prepare(&l.job, paths); err != nil {
		return nil, err
	}
	run, err := a.check(&l.job, nil)
	if err != nil {
		return nil, err
	}
	var show func()
	if l.fix || l.diff {
		if run, show, err = a.mend(l, run, min(least, lint.Warning)); err != nil {
			return nil, err
		}
	}
	if l.writeBaseline != "" && len(run.Problems) == 0 {
		if err := a.accept(run, l.writeBaseline); err != nil {
			return nil, err
		}
	}
	run.Least, run.Strict = least, l.strict
	a.publish(&l.output, run, show)
	a.failIf(l.writeBaseline == "" && failed(run.Result, l.strict))
	return run, nil
}

func failed(result *lint.Result, strict bool) bool {
	return result.Count(lint.Error) > 0 || strict && result.Count(lint.Warning) > 0
}

// accept writes a baseline, and leaves the run as a later one with that baseline would be.
func (a *app) accept(run *report.Run, name string) error {
	count, err := baseline.Write(name, run.Result, rules.Platforms())
	if err != nil {
		return err
	}
	a.notef("wrote %s to %s", text.Count(count, "finding"), name)
	written, err := baseline.Load(name, vfs.ReadNamed)
	if err == nil {
		run.Known = written.Hide(run.Result)
	}
	return err
}

// mend fixes findings from a severity up. It returns the run to report and, for --diff, what to print instead.
func (a *app) mend(l *linting, run *report.Run, least lint.Severity) (*report.Run, func(), error) {
	wanted := func(run *report.Run) []lint.Finding {
		return slices.DeleteFunc(slices.Clone(run.Findings), func(f lint.Finding) bool { return f.Severity < least })
	}
	changes, err := fix.All(wanted(run), func(overlay map[string][]byte) ([]lint.Finding, error) {
		next, err := a.check(&l.job, overlay)
		if err != nil {
			return nil, err
		}
		return wanted(next), nil
	})
	if err != nil || l.diff {
		return run, func() { a.printDiff(run, changes) }, err
	}
	fixed := 0
	for _, change := range changes {
		if err := change.Write(); err != nil {
			a.trouble(err)
			continue
		}
		fixed += change.Fixed
		a.notef("fixed %s in %s", text.Count(change.Fixed, "finding"), change.File)
	}
	if fixed > 0 {
		if run, err = a.check(&l.job, map[string][]byte{}); err == nil {
			run.Fixed = fixed
		}
	}
	return run, nil, err
}

func (a *app) printDiff(run *report.Run, changes []fix.Change) {
	for _, change := range changes {
		for line := range strings.Lines(change.Diff()) {
			// A patch must be exact, but a terminal or a workflow's log would obey what is in it.
			if a.terminal || actions.Running() {
				line = text.Printable(strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
				line = actions.Defuse(strings.ReplaceAll(line, "::", ":\u200b:")) + "\n"
			}
			_, _ = a.stdout.WriteString(line)
		}
	}
	run.Colour = false
	a.notef("%s", report.SummaryLine(run))
}
