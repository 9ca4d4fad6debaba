package cli

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/github"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// review comments on the pull request. It comes after the annotations and the
// summary, which have every finding, so its failure is only worth a note.
func (a *app) review(run *report.Run, args []string) {
	var comments []github.Comment
	for _, f := range run.Ranked() {
		comments = append(comments, comment(run, f))
	}
	pull, err := pullRequest(run.Prefix, args[0])
	posted := 0
	if err == nil {
		posted, err = pull.Review(comments)
	}
	if err != nil {
		a.notef("no review comments: %v; the annotations and the job summary have the findings", err)
		return
	}
	a.notef("%d of %s can be shown as review comments on the diff", posted, text.Count(len(comments), "finding"))
}

func pullRequest(prefix, mode string) (*github.PullRequest, error) {
	event, err := actions.ReadEvent()
	switch {
	case err != nil:
		return nil, err
	case event.PullRequest == nil:
		return nil, errors.New("this event is not a pull request")
	case actions.Input("token") == "":
		return nil, errors.New("there is no token")
	}
	scope := sha256.Sum256(fmt.Appendf(nil, "%q", []string{prefix, mode, actions.Input("paths"), actions.Input("config"), actions.Input("release"), actions.Input("args")}))
	return &github.PullRequest{
		API: cmp.Or(os.Getenv("GITHUB_API_URL"), "https://api.github.com"), Token: actions.Input("token"),
		Repository: os.Getenv("GITHUB_REPOSITORY"), Number: event.PullRequest.Number, Head: event.PullRequest.Head.SHA,
		Scope: fmt.Sprintf("%x", scope[:4]),
	}, nil
}

func comment(run *report.Run, f lint.Finding) github.Comment {
	c := github.Comment{
		File: run.FromRoot(f.File), Line: 1,
		Markdown: fmt.Sprintf("**%s** [`%s`](%s): %s", f.Severity, f.Rule, report.RuleURL(f.Rule), report.Markdown(f.Message)),
	}
	if f.Hint != "" {
		c.Markdown += "\n\n**Help:** " + report.Markdown(f.Hint)
	}
	if f.Source == nil || f.Member != "" {
		return c
	}
	// A suggestion replaces the line that its comment is on, so a fix elsewhere takes the comment along.
	if c.Line = f.Line; len(f.Edits) == 1 {
		c.Line, _ = f.Source.Position(f.Edits[0].Start)
	}
	span := f.Source.Line(c.Line)
	line := f.Source.Slice(span)
	c.Text, c.Unique = &line, strings.Count(f.Source.Text, line) == 1
	switch {
	case f.Recode && f.Source.Encoding.Width == 0:
		c.Suggestion = &line
	case len(f.Edits) == 1 && f.Edits[0].End <= span.End && f.Source.FirstInvalid() < 0:
		edit := f.Edits[0]
		edit.Start, edit.End = edit.Start-span.Start, edit.End-span.Start
		fixed := strings.ReplaceAll(fix.Apply(line, []text.Edit{edit}), "\r\n", "\n")
		c.Suggestion = &fixed
	}
	return c
}
