package github

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"
)

// A PullRequest is where comments go.
type PullRequest struct {
	API, Token string
	// Repository is OWNER/NAME.
	Repository string
	Number     int
	Head       string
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

	Markdown string
	// Suggestion replaces the line, if it is not nil.
	Suggestion *string
}

// A note is a review comment as GitHub takes and lists it. Line follows later commits, and is 0 once they change it.
type note struct {
	ID      int64  `json:"id,omitempty"`
	ReplyTo int64  `json:"in_reply_to_id,omitempty"`
	Path    string `json:"path"`
	Line    int    `json:"line"`
	Side    string `json:"side"`
	Body    string `json:"body"`
}

// key is equal for notes that say the same in the same place. It relies on the body's hidden first line.
func (n note) key() note {
	mark, _, _ := strings.Cut(n.Body, "-->")
	return note{Path: n.Path, Line: n.Line, Body: mark}
}

// maxComments keeps a review readable, and under GitHub's limit on creating content.
const maxComments = 30

// Review comments on the lines of the diff, the first comments first, and deletes earlier ones
// that no longer hold. It returns how many of them now stand on the pull request.
func (pr *PullRequest) Review(comments []Comment) (int, error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	files, err := list[changedFile](ctx, pr, "files")
	if err != nil {
		return 0, err
	}
	earlier, err := list[note](ctx, pr, "comments")
	if err != nil {
		return 0, err
	}
	wanted := pr.notes(comments, files)
	fresh, stale := pr.compare(wanted, earlier)
	if len(fresh) > 0 {
		review, _ := json.Marshal(map[string]any{"commit_id": pr.Head, "event": "COMMENT", "body": "", "comments": fresh})
		if _, _, err := pr.call(ctx, http.MethodPost, fmt.Sprintf("%d/reviews", pr.Number), review); err != nil {
			return 0, err
		}
	}
	for _, id := range stale {
		if _, _, err := pr.call(ctx, http.MethodDelete, fmt.Sprintf("comments/%d", id), nil); err != nil {
			return 0, err
		}
	}
	return len(wanted), nil
}

// notes keeps to the diff, since one comment outside it makes GitHub refuse the whole review.
func (pr *PullRequest) notes(comments []Comment, files []changedFile) []note {
	shown := map[string][]diffLine{}
	for _, file := range files {
		shown[file.Filename] = file.lines()
	}
	var notes []note
	for _, c := range comments {
		if line := lineInDiff(c, shown[c.File]); line > 0 {
			if notes = append(notes, note{Path: c.File, Line: line, Side: "RIGHT", Body: pr.body(c)}); len(notes) == maxComments {
				break
			}
		}
	}
	return notes
}

func (pr *PullRequest) mark() string { return "<!-- driverlint " + pr.Scope + " " }

func (pr *PullRequest) body(c Comment) string {
	body := c.Markdown
	if c.Suggestion != nil {
		fence := "```"
		for strings.Contains(*c.Suggestion, fence) {
			fence += "`"
		}
		body += "\n\n" + fence + "suggestion\n" + *c.Suggestion + "\n" + fence
	}
	sum := sha256.Sum256([]byte(body))
	return fmt.Sprintf("%s%x -->\n%s", pr.mark(), sum[:8], body)
}

// compare returns the notes that are not there yet, and the ids of ours that neither hold nor have a reply.
func (pr *PullRequest) compare(wanted, earlier []note) (fresh []note, stale []int64) {
	posted, holds, answered := map[note]bool{}, map[note]bool{}, map[int64]bool{}
	for _, n := range earlier {
		posted[n.key()], answered[n.ReplyTo] = true, true
	}
	for _, n := range wanted {
		if !posted[n.key()] && !holds[n.key()] {
			fresh = append(fresh, n)
		}
		holds[n.key()] = true
	}
	for _, n := range earlier {
		if strings.HasPrefix(n.Body, pr.mark()) && n.ReplyTo == 0 && !holds[n.key()] && !answered[n.ID] {
			stale = append(stale, n.ID)
		}
	}
	return fresh, stale
}
