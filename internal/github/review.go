package github

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	api "github.com/google/go-github/v64/github"
	"github.com/reviewdog/reviewdog"
	"github.com/reviewdog/reviewdog/diff"
	"github.com/reviewdog/reviewdog/filter"
	"github.com/reviewdog/reviewdog/proto/rdf"
	service "github.com/reviewdog/reviewdog/service/github"
)

// A PullRequest is where comments go.
type PullRequest struct {
	API, Token  string
	Owner, Repo string
	Number      int
	Head        string
	// Root is the checkout.
	Root string
	// Scope keeps steps that check different things from deleting each other's comments.
	Scope string
}

// A Comment is a finding on one line.
type Comment struct {
	// File is a path from the repository's root.
	File string
	Line int
	// Text is the line as it was linted. It is nil for a finding about a whole file.
	Text *string
	// Unique says that no other line of the file has that text.
	Unique bool

	Rule, URL, Severity, Markdown string
	// Suggestion replaces the line, if it is not nil.
	Suggestion *string
}

// maxComments is what reviewdog posts in a run. More would trickle out over re-runs.
const maxComments = 30

// Review comments on the lines of the diff, the first comments first, and deletes earlier ones
// that no longer hold. It returns how many of them now stand on the pull request.
func (pr *PullRequest) Review(comments []Comment) (int, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	client := api.NewClient(&http.Client{Transport: patient{http.DefaultTransport}}).WithAuthToken(pr.Token)
	var err error
	if client.BaseURL, err = url.Parse(strings.TrimSuffix(pr.API, "/") + "/"); err != nil {
		return 0, err
	}
	files, err := pr.diff(ctx, client)
	if err != nil {
		return 0, plain(err)
	}

	// reviewdog takes paths from the working directory, and logs what it also returns.
	log.SetOutput(io.Discard)
	back, err := os.Getwd()
	if err = errors.Join(err, os.Chdir(pr.Root)); err != nil {
		return 0, err
	}
	defer os.Chdir(back) //nolint:errcheck // the review is the run's last act
	tool := "driverlint" + pr.Scope
	poster, err := service.NewGitHubPullRequest(client, pr.Owner, pr.Repo, pr.Number, pr.Head, "error", tool)
	if err != nil {
		return 0, err
	}
	posted := 0
	for _, result := range filter.FilterCheck(diagnostics(comments, files), files, 0, "", filter.ModeDiffContext) {
		if result.InDiffContext && posted < maxComments {
			posted++
			err = errors.Join(err, poster.Post(ctx, &reviewdog.Comment{Result: result, ToolName: tool}))
		}
	}
	return posted, plain(errors.Join(err, poster.Flush(ctx)))
}

// diff returns the changed files, whose PathNew is a plain path from the root.
func (pr *PullRequest) diff(ctx context.Context, client *api.Client) ([]*diff.FileDiff, error) {
	raw, _, err := client.PullRequests.GetRaw(ctx, pr.Owner, pr.Repo, pr.Number, api.RawOptions{Type: api.Diff})
	if refused := (*refusal)(nil); errors.As(err, &refused) && refused.status == http.StatusNotAcceptable {
		return pr.diffByFile(ctx, client)
	} else if err != nil {
		return nil, err
	}
	files, err := diff.ParseMultiFile(strings.NewReader(raw))
	for _, file := range files {
		file.PathNew = strings.TrimPrefix(file.PathNew, "b/")
	}
	return files, err
}

// diffByFile serves a pull request that is too large for one diff.
func (pr *PullRequest) diffByFile(ctx context.Context, client *api.Client) ([]*diff.FileDiff, error) {
	var files []*diff.FileDiff
	for page := 1; page != 0; {
		listed, response, err := client.PullRequests.ListFiles(ctx, pr.Owner, pr.Repo, pr.Number, &api.ListOptions{Page: page, PerPage: 100})
		if err != nil {
			return nil, err
		}
		for _, changed := range listed {
			// A large or binary file has no patch, and so no line to comment on.
			if file, err := diff.ParseFile(strings.NewReader("--- a\n+++ b\n" + changed.GetPatch() + "\n")); err == nil && file != nil {
				file.PathNew = changed.GetFilename()
				files = append(files, file)
			}
		}
		page = response.NextPage
	}
	return files, nil
}

func diagnostics(comments []Comment, files []*diff.FileDiff) []*rdf.Diagnostic {
	byName := map[string]*diff.FileDiff{}
	for _, file := range files {
		byName[file.PathNew] = file
	}
	var list []*rdf.Diagnostic
	for _, c := range comments {
		line := lineInDiff(c, byName[c.File])
		if line == 0 {
			continue
		}
		at := &rdf.Range{Start: &rdf.Position{Line: int32(line)}, End: &rdf.Position{Line: int32(line)}}
		d := &rdf.Diagnostic{
			Message: c.Markdown, Location: &rdf.Location{Path: c.File, Range: at}, Severity: rdf.Severity(rdf.Severity_value[c.Severity]),
			Source: &rdf.Source{Name: "driverlint"}, Code: &rdf.Code{Value: c.Rule, Url: c.URL},
		}
		if c.Suggestion != nil {
			d.Suggestions = []*rdf.Suggestion{{Range: at, Text: *c.Suggestion}}
		}
		list = append(list, d)
	}
	return list
}

// lineInDiff returns the comment's line in the head commit, or 0. The checkout is usually
// a merge with the base, where the line may have moved, so its text decides.
func lineInDiff(c Comment, file *diff.FileDiff) int {
	if file == nil {
		return 0
	}
	var moved []int
	for _, hunk := range file.Hunks {
		for _, line := range hunk.Lines {
			same := c.Text != nil && strings.Trim(line.Content, "\r\uFEFF") == *c.Text
			switch {
			case line.LnumNew == c.Line && (same || c.Text == nil):
				return c.Line
			case same && line.LnumNew > 0:
				moved = append(moved, line.LnumNew)
			}
		}
	}
	if len(moved) == 1 && c.Unique {
		return moved[0]
	}
	return 0
}

// plain strips the request's address from GitHub's refusal.
func plain(err error) error {
	if refused := (*refusal)(nil); errors.As(err, &refused) {
		return refused
	}
	if err != nil {
		return fmt.Errorf("GitHub could not be reached: %w", err)
	}
	return nil
}
