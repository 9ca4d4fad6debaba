package cli

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/config"
	"github.com/driverlint/driverlint/internal/git"
	"github.com/driverlint/driverlint/internal/vfs"
)

//go:embed starters
var starters embed.FS

const hookConfig = ".pre-commit-config.yaml"

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init",
		Short: "Write a config, a workflow and a hook entry; overwrites nothing",
		Args:  cobra.NoArgs,
		Run: func(*cobra.Command, []string) {
			root := cmp.Or(git.Root(), ".")
			for _, file := range [][2]string{{config.Name, "config"}, {".github/workflows/driverlint.yml", "workflow"}, {hookConfig, "hook"}} {
				if err := a.start(filepath.Join(root, file[0]), "starters/"+file[1]+".yaml"); err != nil {
					a.trouble(fmt.Errorf("%s: cannot write the file: %w", file[0], vfs.Cause(err)))
				}
			}
			if a.exit == exitTrouble {
				return
			}
			a.printf("\nBoth the workflow and the hook name driverlint/driverlint; if you use a fork or a clone, name that instead.\n" +
				"Run \"pre-commit autoupdate\" to pin the hook, and \"pre-commit install\" to switch it on.\n" +
				"To accept today's findings and fail only on new ones,\n" +
				"run \"driverlint --write-baseline .driverlint-baseline.json\" and name that file in the config.\n")
		},
	}
}

func (a *app) start(name, starter string) error {
	content, err := starters.ReadFile(starter)
	if err != nil {
		return err
	}
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	for _, existing := range []string{stem + ".yaml", stem + ".yml"} {
		if _, err := os.Lstat(existing); errors.Is(err, fs.ErrNotExist) {
			continue
		}
		a.printf("Kept  %s\n", vfs.FromWorkDir(existing))
		if old, _ := vfs.ReadNamed(existing, 1<<20); filepath.Base(name) == hookConfig && !strings.Contains(string(old), "id: driverlint") {
			a.printf("\nAdd this under \"repos:\" there:\n\n%s", strings.TrimPrefix(string(content), "repos:\n"))
		}
		return nil
	}
	if err := atomicfile.Write(name, content); err != nil {
		return errors.Unwrap(err)
	}
	a.printf("Wrote %s\n", vfs.FromWorkDir(name))
	return nil
}
