package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/git"
	"github.com/driverlint/driverlint/internal/github"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/premium"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// actionState passes between the action and the command that it runs.
type actionState struct {
	running bool
	change  *change
	run     *report.Run
	// bench is hwtest's result, and tested its number of packages.
	bench  *hwtest.Result
	tested int
	matrix jobMatrix
}

var actionModes = []string{"lint", "premium-status", "hwtest", "matrix"}

func (a *app) actionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "action",
		Short: "Run as the GitHub Action, with its inputs in INPUT_* variables",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			a.action.running = true
			return errors.Join(a.runAction(), a.setOutputs())
		},
	}
}

func (a *app) runAction() error {
	on := map[string]bool{}
	for _, name := range []string{"strict", "release", "changed-only", "review"} {
		value := strings.ToLower(actions.Input(name))
		if on[name] = value == "true"; !on[name] && value != "" && value != "false" {
			return fmt.Errorf("input %s: %q is neither true nor false", name, actions.Input(name))
		}
	}
	if dir := actions.Input("working-directory"); dir != "" {
		if err := os.Chdir(dir); err != nil {
			return fmt.Errorf("input working-directory: %q: %w", dir, vfs.Cause(err))
		}
	}
	args, err := actionArguments(on)
	if err != nil {
		return err
	}
	if on["changed-only"] {
		if a.action.change, err = a.eventChange(); err != nil {
			return fmt.Errorf("changed-only: %w", err)
		}
	}
	if err := a.execute(args); err != nil {
		return err
	}
	if on["review"] && a.action.run != nil {
		a.review(a.action.run, args)
	}
	return nil
}

// actionArguments turns the inputs into a command line. No shell ever sees it.
func actionArguments(on map[string]bool) ([]string, error) {
	mode := cmp.Or(actions.Input("mode"), "lint")
	if !slices.Contains(actionModes, mode) {
		return nil, fmt.Errorf("input mode: %q is not %s", mode, text.Join(actionModes, "or"))
	}
	args := []string{mode}
	if mode == "matrix" {
		args = []string{"hwtest", "--matrix"}
	}
	for _, name := range []string{"bench", "device"} {
		if value := actions.Input(name); value != "" && args[0] != "hwtest" {
			return nil, fmt.Errorf("input %s is for the modes hwtest and matrix, and the mode is %s", name, mode)
		} else if value != "" {
			args = append(args, "--"+name+"="+value)
		}
	}
	for _, flag := range []string{"strict", "release"} {
		if on[flag] && (flag != "release" || args[0] != "hwtest") {
			args = append(args, "--"+flag)
		}
	}
	if name := actions.Input("config"); name != "" {
		args = append(args, "--config="+name)
	}
	for _, format := range [][2]string{{"sarif", "driverlint.sarif"}, {"junit", "driverlint.xml"}} {
		switch file := actions.Input(format[0]); file {
		case "", "false":
		case "true":
			args = append(args, "--report="+format[0]+"="+format[1])
		default:
			args = append(args, "--report="+format[0]+"="+file)
		}
	}
	more, err := splitWords(actions.Input("args"))
	if err != nil {
		return nil, fmt.Errorf("input args: %w", err)
	}
	paths, err := expandPaths(actions.Input("paths"))
	if err != nil {
		return nil, fmt.Errorf("input paths: %w", err)
	}
	return slices.Concat(args, more, []string{"--"}, paths), nil
}

// splitWords splits at white space outside quotes. A backslash is plain, for the sake of Windows paths.
func splitWords(s string) ([]string, error) {
	var words []string
	var quote rune
	inWord := false
	for _, r := range s {
		if quote == 0 && strings.ContainsRune(" \t\r\n", r) {
			inWord = false
			continue
		}
		if !inWord {
			words, inWord = append(words, ""), true
		}
		switch {
		case r == quote:
			quote = 0
		case quote == 0 && (r == '"' || r == '\''):
			quote = r
		default:
			words[len(words)-1] += string(r)
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c is not closed in %q", quote, s)
	}
	return words, nil
}

// expandPaths takes each line as one path or glob if that finds something, and otherwise as several.
func expandPaths(input string) ([]string, error) {
	expand := func(pattern string) []string {
		if _, err := os.Lstat(pattern); err == nil {
			return []string{pattern}
		}
		matches, _ := doublestar.FilepathGlob(pattern, doublestar.WithNoFollow()) // a malformed glob matches nothing
		if base, _ := doublestar.SplitPattern(filepath.ToSlash(pattern)); strings.Contains(pattern, "**") && len(matches) > 0 {
			// "**" stands for the folders that a search would enter: not for bin, node_modules or what git ignores.
			packages := map[string]bool{}
			for _, p := range lint.Find([]string{base}, lint.Options{Platforms: rules.Platforms()}).Packages {
				packages[p.Path] = true
			}
			matches = slices.DeleteFunc(matches, func(name string) bool {
				name = vfs.FromWorkDir(name)
				namedArchive := slices.Contains([]string{".muxdriver", ".skyplugin", ".zip"}, path.Ext(pattern))
				return !packages[name] && (isFolder(name) || !packages[path.Dir(name)]) && !namedArchive
			})
		}
		return matches
	}
	var paths []string
	for line := range strings.Lines(input) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		if matches := expand(line); len(matches) > 0 {
			paths = append(paths, matches...)
			continue
		}
		words, err := splitWords(line)
		if err != nil {
			return nil, err
		}
		for _, word := range words {
			matches := expand(word)
			if len(matches) == 0 {
				return nil, fmt.Errorf("%q matches no file or folder", word)
			}
			paths = append(paths, matches...)
		}
	}
	return paths, nil
}

// eventChange returns nil where the event has no base, and everything is to be checked.
func (a *app) eventChange() (*change, error) {
	event, err := actions.ReadEvent()
	if err != nil {
		return nil, err
	}
	repo, err := git.Open()
	if err != nil {
		return nil, err
	}
	base, err := github.Base(repo, event)
	if err != nil {
		return nil, err
	}
	if base == "" {
		a.notef("changed-only: this event has no base commit to compare with, so every package is checked")
		return nil, nil
	}
	return changeFrom(repo, base)
}

// setOutputs runs after trouble too, so that a later step never reads an empty output.
func (a *app) setOutputs() error {
	errs, warnings, packages, ready := 0, 0, a.action.tested, false
	var matrixErr error
	if m := a.action.matrix; actions.Input("mode") == "matrix" {
		matrixErr = cmp.Or(actions.SetOutput("matrix", m.line()), actions.SetOutput("jobs", len(m.Include)))
	}
	if run := a.action.run; run != nil {
		errs, warnings, packages = run.Count(lint.Error), run.Count(lint.Warning), len(run.Packages)
		ready = a.exit != exitTrouble && premium.AllReady(run.Drivers)
	} else if bench := a.action.bench; bench != nil {
		errs, warnings = bench.Count(hwtest.Failed), bench.Warnings()
	}
	return cmp.Or(matrixErr, actions.SetOutput("errors", errs), actions.SetOutput("warnings", warnings), actions.SetOutput("packages", packages), actions.SetOutput("ready", ready))
}
