package cli

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/git"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// An output says where a command's results go, of type R.
type output[R any] struct {
	formats map[string]func(io.Writer, R)
	format  string
	reports []string
}

func (o *output[R]) names() string { return text.Join(slices.Sorted(maps.Keys(o.formats)), "or") }

func (o *output[R]) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.format, "format", "", "the `format` to print: "+o.names()+" (default text)")
	o.addReportFlag(flags)
}

func (o *output[R]) addReportFlag(flags *pflag.FlagSet) {
	flags.StringArrayVar(&o.reports, "report", nil, "also write `FORMAT=FILE`; repeatable")
}

func (o *output[R]) validate() error {
	if o.format != "" && o.formats[o.format] == nil {
		return fmt.Errorf("--format: %q is not a format; use %s", o.format, o.names())
	}
	for _, spec := range o.reports {
		if format, file, _ := strings.Cut(spec, "="); file == "" {
			return fmt.Errorf("--report: %q is not FORMAT=FILE", spec)
		} else if o.formats[format] == nil {
			return fmt.Errorf("--report: %q is not a format; use %s", format, o.names())
		}
	}
	return nil
}

// writeReports writes each --report. The result must not be coloured.
func (o *output[R]) writeReports(a *app, result R) {
	for _, spec := range o.reports {
		format, file, _ := strings.Cut(spec, "=")
		var content bytes.Buffer
		o.formats[format](&content, result)
		if a.action.running && leavesCheckout(file) {
			a.trouble(fmt.Errorf("%s: cannot write the file: a symbolic link leads it out of the repository", file))
		} else if err := atomicfile.Write(file, content.Bytes()); err != nil {
			a.trouble(err)
		}
	}
}

// leavesCheckout reports whether a path that seems to be in the repository is not. A pull request can add any link.
func leavesCheckout(name string) bool {
	if !filepath.IsLocal(name) {
		return false
	}
	for ; name != "."; name = filepath.Dir(name) {
		if _, err := os.Stat(name); err == nil {
			break
		}
	}
	inside, err := filepath.Rel(vfs.Real(repositoryRoot()), vfs.Real(name))
	return name != "." && (err != nil || !filepath.IsLocal(inside))
}

// annotates reports whether annotations go with the text: in a workflow, unless a format was chosen.
func (o *output[R]) annotates(a *app) bool {
	return o.format == "" && (actions.Running() || a.action.running)
}

func (a *app) newRun(result *lint.Result) *report.Run {
	return &report.Run{Result: result, Least: lint.Warning, Prefix: vfs.Rebaser(repositoryRoot())("."), Rules: allRules()}
}

// repositoryRoot prefers the workflow's checkout to a submodule in it, and needs no git.
func repositoryRoot() string {
	root, workspace := git.Root(), os.Getenv("GITHUB_WORKSPACE")
	if workspace != "" && filepath.IsLocal(vfs.Rebaser(workspace)(".")) {
		_, err := os.Lstat(filepath.Join(workspace, ".git"))
		if err == nil || root == "" || !filepath.IsLocal(vfs.Rebaser(workspace)(vfs.FromWorkDir(root))) {
			return workspace
		}
	}
	return cmp.Or(root, ".")
}

// publish sends a lint run everywhere that it goes. Show writes to stdout; if it is nil, the format does.
func (a *app) publish(o *output[*report.Run], run *report.Run, show func()) {
	o.writeReports(a, run)
	run.Colour = a.colour
	if show != nil {
		show()
	} else {
		o.formats[cmp.Or(o.format, "text")](a.stdout, run)
	}
	if o.annotates(a) {
		report.Annotate(a.stdout, run)
	}
	if o.annotates(a) || o.format == "github" || a.action.running {
		a.addSummary(report.Summary(run, actions.SummaryRoom()))
	}
	for _, problem := range run.Problems {
		a.notef("%v", problem)
		a.exit = exitTrouble
	}
	a.action.run = run
}

// addSummary fails only the Action, which promises a summary. A plain command may run in a
// container that has the variable but not the file, and its output has the same findings.
func (a *app) addSummary(markdown string) {
	if err := actions.AddSummary(markdown); err != nil && a.action.running {
		a.trouble(err)
	} else if err != nil {
		a.notef("%v", err)
	}
}
