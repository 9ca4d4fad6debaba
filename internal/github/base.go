// Package github works out what a workflow's event changed, and comments on its pull request.
package github

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/driverlint/driverlint/internal/git"
	"github.com/driverlint/driverlint/internal/github/actions"
)

// Base returns the commit that an event's changes start from, and fetches it if the
// clone lacks it. It returns "" where there is none, as for a new branch or a manual run.
func Base(repo *git.Repo, event *actions.Event) (string, error) {
	pull := event.PullRequest
	if pull == nil {
		before := cmp.Or(event.MergeGroup.BaseSHA, event.Before)
		if event.Forced || strings.Trim(before, "0") == "" || obtain(repo, before) != nil {
			return "", nil //nolint:nilerr // without a base, everything is checked
		}
		return before, nil
	}
	// The default checkout is a merge of the base and the head, so its first parent is all that is needed.
	if parents := repo.Parents(); len(parents) == 2 && parents[1] == pull.Head.SHA {
		return parents[0], obtain(repo, parents[0])
	}
	base, err := repo.MergeBase(pull.Base.SHA, "HEAD")
	for depth := 50; err != nil && depth <= 50_000; depth *= 10 {
		if repo.Fetch(depth, pull.Base.SHA, repo.Commit("HEAD")) != nil {
			break
		}
		base, err = repo.MergeBase(pull.Base.SHA, "HEAD")
	}
	if head := repo.Commit("HEAD"); err == nil && base == head && head != pull.Head.SHA {
		return "", errors.New("the checkout is the base, not the pull request; check out its head or its merge commit")
	}
	return base, err
}

func obtain(repo *git.Repo, commit string) error {
	if repo.Commit(commit) != "" {
		return nil
	}
	if err := repo.Fetch(1, commit); err != nil {
		return fmt.Errorf(`the base commit %s is not in this clone and cannot be fetched (%w); set "fetch-depth: 0" on actions/checkout`, commit, err)
	}
	return nil
}
