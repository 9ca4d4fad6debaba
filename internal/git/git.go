// Package git asks the git program what changed and what is staged.
package git

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/vfs"
)

// A Repo is the repository around the working directory.
type Repo struct {
	Root string
	// Prefix is the working directory, from Root, with "/". It is "." at the root.
	Prefix string
}

// Root returns the nearest folder, from the working directory up, that has .git, or "".
func Root() string {
	for dir := vfs.Real("."); ; dir = filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, ".git")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			return ""
		}
	}
}

// Open finds the repository. It asks from the root, because in a linked work tree's hook git takes any folder for that.
func Open() (*Repo, error) {
	root, err := (&Repo{Root: Root()}).line("rev-parse", "--show-toplevel")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, errors.New("this needs git, which is not installed")
	} else if err != nil {
		return nil, fmt.Errorf("this needs a git repository: %w", err)
	}
	return &Repo{Root: root, Prefix: vfs.Rebaser(root)(".")}, nil
}

func (r *Repo) command(args ...string) *exec.Cmd {
	cmd := exec.Command("git", args...)
	cmd.Dir, cmd.Env = r.Root, append(os.Environ(), "GIT_TERMINAL_PROMPT=0", "GIT_OPTIONAL_LOCKS=0")
	return cmd
}

func (r *Repo) run(args ...string) (string, error) {
	var stdout, stderr strings.Builder
	cmd := r.command(args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	err := cmd.Run()
	if message, _, _ := strings.Cut(stderr.String(), "\n"); err != nil && message != "" {
		err = errors.New(strings.TrimPrefix(message, "fatal: "))
	}
	if err != nil {
		return "", fmt.Errorf("git %s: %w", args[0], err)
	}
	return stdout.String(), nil
}

// Ask starts a question to git, and returns the function that waits for its answer.
// Each git process reads the whole index, so in a large repository they should overlap.
func Ask[T any](question func() (T, error)) func() (T, error) {
	answer := sync.OnceValues(question)
	go func() { _, _ = answer() }()
	return answer
}

func (r *Repo) line(args ...string) (string, error) {
	out, err := r.run(args...)
	return strings.TrimRight(out, "\r\n"), err
}

// list runs a command that was given -z.
func (r *Repo) list(args ...string) ([]string, error) {
	out, err := r.run(args...)
	if out == "" {
		return nil, err
	}
	return strings.Split(strings.TrimSuffix(out, "\x00"), "\x00"), err
}

// diff lists changed paths from the root. A rename is both of its names.
func (r *Repo) diff(args ...string) ([]string, error) {
	return r.list(append(append([]string{"diff", "--name-only", "--no-renames", "--no-ext-diff", "-z"}, args...), "--")...)
}

// Commit returns the commit that a name stands for, or "".
func (r *Repo) Commit(name string) string {
	id, _ := r.line("rev-parse", "--verify", "--quiet", "--end-of-options", name+"^{commit}")
	return id
}

// Shallow reports whether the clone lacks history.
func (r *Repo) Shallow() bool {
	answer, _ := r.line("rev-parse", "--is-shallow-repository")
	return answer == "true"
}

// MergeBase returns where two lines of history parted. Its error says what to fetch.
func (r *Repo) MergeBase(ref, head string) (string, error) {
	const inActions = ` (in GitHub Actions, set "fetch-depth: 0" on actions/checkout)`
	id := r.Commit(ref)
	if id == "" {
		fetch := "git fetch"
		if r.Shallow() {
			fetch += " --unshallow"
		}
		switch branch, remote := strings.CutPrefix(ref, "origin/"); {
		case strings.ContainsAny(ref, "~^"):
		case remote:
			fetch += " origin " + branch + ":refs/remotes/" + ref
		case len(ref) >= 40 && strings.Trim(ref, "0123456789abcdef") == "":
			fetch += " origin " + ref
		default:
			fetch += " origin " + ref + ":" + ref
		}
		return "", fmt.Errorf("%q is not a commit in this clone; check the name, or run %q%s", ref, fetch, inActions)
	}
	base, err := r.line("merge-base", "--end-of-options", id, head)
	switch {
	case err == nil:
		return base, nil
	case r.Shallow():
		return "", fmt.Errorf(`this shallow clone does not reach back to where %q and %s parted; run "git fetch --unshallow"%s`, ref, head, inActions)
	}
	return "", fmt.Errorf("%q and %s have no history in common", ref, head)
}

// ChangedSince lists the paths in which the work tree differs from a commit, new files included.
func (r *Repo) ChangedSince(commit string) ([]string, error) {
	changed, err := r.diff(commit)
	if err != nil {
		return nil, err
	}
	untracked, err := r.list("ls-files", "--others", "--exclude-standard", "-z")
	return append(changed, untracked...), err
}

// ChangedBetween lists the paths in which two commits differ.
func (r *Repo) ChangedBetween(from, to string) ([]string, error) {
	return r.diff("--end-of-options", from, to)
}

// Staged lists the paths that the next commit changes.
func (r *Repo) Staged() ([]string, error) { return r.diff("--cached") }

// Parents returns HEAD's parents, even where a shallow clone lacks them.
func (r *Repo) Parents() []string {
	out, _ := r.run("cat-file", "commit", "HEAD") // with no HEAD there are none
	header, _, _ := strings.Cut(out, "\n\n")
	var parents []string
	for line := range strings.SplitSeq(header, "\n") {
		if id, ok := strings.CutPrefix(line, "parent "); ok {
			parents = append(parents, id)
		}
	}
	return parents
}

// Fetch gets commits from origin. A depth applies only to a clone that is shallow already.
func (r *Repo) Fetch(depth int, commits ...string) error {
	args := []string{"fetch", "--quiet", "--no-tags", "--no-recurse-submodules"}
	if r.Shallow() {
		args = append(args, fmt.Sprintf("--depth=%d", depth))
	}
	_, err := r.run(append(append(args, "--end-of-options", "origin"), commits...)...)
	return err
}
