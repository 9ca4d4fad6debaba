// Package cli is driverlint's commands and flags.
package cli

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/version"
	"github.com/driverlint/driverlint/internal/vfs"
)

// The exit codes, in rising order of gravity.
const (
	exitPassed  = 0
	exitFailed  = 1
	exitTrouble = 2
)

// An app is one run of the program.
type app struct {
	// stdout keeps its first write error for Flush, so that writers need not check each.
	stdout           *bufio.Writer
	stderr           io.Writer
	colour, terminal bool
	action           actionState
	exit             int
}

// Main runs a command line and returns its exit code.
func Main(args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: bufio.NewWriter(stdout), stderr: stderr, colour: wantsColour(stdout), terminal: isTerminal(stdout)}
	a.run(args)
	if err := a.stdout.Flush(); err != nil {
		a.trouble(fmt.Errorf("cannot write the output: %w", vfs.Cause(err)))
	}
	return a.exit
}

// run turns a panic outside the rules, which report their own, into trouble.
func (a *app) run(args []string) {
	defer func() {
		if cause := recover(); cause != nil {
			a.trouble(fmt.Errorf("crashed, which is a bug in driverlint: %v", cause))
			_, _ = a.stderr.Write(debug.Stack())
		}
	}()
	if err := a.execute(args); err != nil && !errors.Is(err, a.stdout.Flush()) { // Main reports that one
		a.trouble(err)
	}
}

func (a *app) execute(args []string) error {
	root := a.rootCommand()
	root.SetArgs(args)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	return root.Execute()
}

func (a *app) rootCommand() *cobra.Command {
	root := a.lintCommand()
	root.Use = "driverlint [PATH...]"
	root.Long = "driverlint checks Muxit, Haptique OS and Skydimo driver packages.\n\n" + root.Long
	// Cobra's own flag prints this form only through a template, and any use of text/template keeps 2 MB of unused methods in the binary.
	showVersion, runLint := root.Flags().BoolP("version", "v", false, "print the version"), root.RunE
	root.RunE = func(cmd *cobra.Command, args []string) error {
		if *showVersion {
			a.printf("driverlint %s\n", version.String())
			return nil
		}
		return runLint(cmd, args)
	}
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %q", err, cmd.CommandPath()+" --help")
	})
	root.PersistentPreRun = func(cmd *cobra.Command, args []string) {
		if cmd.Parent() == root && !a.action.running && hidesFolder(cmd.Name(), args) {
			a.notef("%q is taken as the command; to check the folder of that name, run \"driverlint lint %s\"", cmd.Name(), cmd.Name())
		}
	}
	root.AddCommand(a.lintCommand(), a.premiumCommand(), a.validateCommand(), a.rulesCommand(), a.explainCommand(), a.schemaCommand(),
		a.hwtestCommand(), a.devicesCommand(), a.initCommand(), a.hookCommand(), a.actionCommand())
	return root
}

// hidesFolder reports whether the user may have meant a folder that has a command's name.
func hidesFolder(command string, args []string) bool {
	if command == "action" || command == "hook" || command == "lint" && len(args) > 0 {
		return false
	}
	info, err := os.Stat(command)
	if err != nil || !info.IsDir() {
		return false
	}
	recordings, _ := filepath.Glob(command + "/*.rec") // the pattern is sound
	return recordings == nil
}

// notef tells the user something on stderr, after whatever is already due on stdout.
func (a *app) notef(format string, args ...any) {
	_ = a.stdout.Flush() // Main reports the error, which stays
	_, _ = fmt.Fprintln(a.stderr, "driverlint: "+actions.Defuse(text.Printable(fmt.Sprintf(format, args...))))
}

func (a *app) printf(format string, args ...any) { _, _ = fmt.Fprintf(a.stdout, format, args...) }

// trouble reports that the job, or a part of it, could not be done.
func (a *app) trouble(err error) {
	var many interface{ Unwrap() []error }
	if errors.As(err, &many) {
		for _, one := range many.Unwrap() {
			a.trouble(one)
		}
		return
	}
	a.notef("%v", err)
	if a.action.running {
		a.printf("%s\n", actions.Defuse(actions.Annotation{Level: "error", Title: "driverlint", Message: text.Printable(err.Error())}.String()))
	}
	a.exit = exitTrouble
}

func (a *app) failIf(failed bool) {
	if failed {
		a.exit = max(a.exit, exitFailed)
	}
}
