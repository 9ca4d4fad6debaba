package cli

import (
	"cmp"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/internal/git"
)

func (a *app) hookCommand() *cobra.Command {
	var (
		l           linting
		premiumOnly bool
	)
	cmd := &cobra.Command{
		Use:   "hook [PATH...]",
		Short: "Check the packages that a commit touches, as it will have them",
		Long: "For pre-commit, or .git/hooks/pre-commit. In a commit it checks what is staged. Given pre-commit's\n" +
			"--from-ref and --to-ref it checks what changed between them, and otherwise every tracked package.",
		RunE: func(_ *cobra.Command, paths []string) error {
			repo, err := git.Open()
			if err != nil {
				return err
			}
			objects := repo.Objects()
			defer objects.Close()
			touched := git.Ask(func() (*change, error) { return hookChange(repo) })
			files, filesErr := hookFiles(repo, objects, l.fix)
			if l.change, err = touched(); err != nil || filesErr != nil {
				return cmp.Or(err, filesErr)
			}
			l.files, l.workDir = files, repo.Prefix
			if premiumOnly {
				return a.premiumStatus(&l.job, &l.output, paths, true)
			}
			run, err := a.lint(&l, paths)
			if err == nil && run.Fixed > 0 && inCommit() {
				a.notef("the fixes are not staged: review them, run \"git add\" and commit again")
				a.failIf(true)
			}
			return err
		},
	}
	l.addFlags(cmd.Flags())
	cmd.Flags().BoolVar(&premiumOnly, "premium", false, "fail unless the premium drivers are ready, instead of linting")
	return cmd
}

// inCommit relies on git setting this variable for a commit's hooks, and pre-commit passing it on.
func inCommit() bool { return os.Getenv("GIT_INDEX_FILE") != "" }

// hookChange returns nil where everything is to be checked.
func hookChange(repo *git.Repo) (*change, error) {
	from, to := os.Getenv("PRE_COMMIT_FROM_REF"), cmp.Or(os.Getenv("PRE_COMMIT_TO_REF"), "HEAD")
	switch {
	case strings.Trim(from, "0") != "":
		base, err := repo.MergeBase(from, to)
		if err != nil {
			return nil, err
		}
		files, err := repo.ChangedBetween(base, to)
		return newChange(repo, files, base), err
	case inCommit():
		files, err := repo.Staged()
		staged := newChange(repo, files, repo.Commit("HEAD"))
		staged.partial = true
		return staged, err
	}
	return nil, nil
}

func hookFiles(repo *git.Repo, objects *git.Objects, fixing bool) (*git.Index, error) {
	if to := os.Getenv("PRE_COMMIT_TO_REF"); to != "" && repo.Commit(to) != repo.Commit("HEAD") {
		return repo.Tree(repo.Commit(to), objects)
	}
	if !inCommit() { // "pre-commit run --all-files" means the work tree
		return repo.Index(nil)
	}
	index, err := repo.Index(objects)
	if err == nil && fixing {
		err = repo.PreferWorkTree(index)
	}
	return index, err
}
