package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

type reviewComment struct {
	ID        int    `json:"id"`
	Path      string `json:"path"`
	Body      string `json:"body"`
	Line      int    `json:"line"`
	StartLine int    `json:"start_line,omitempty"`
	Side      string `json:"side"`
	ReplyTo   int    `json:"in_reply_to_id,omitempty"`
}

// A fakeGitHub has one pull request, which changes lines 3 to 6 of one file, and enforces the API's documented rules.
type fakeGitHub struct {
	t        *testing.T
	head     []string // the file's lines
	refuse   func(http.ResponseWriter) bool
	comments []reviewComment
	reviews  int
}

const changedFile = "drivers/my glow/manifest.json"

func (g *fakeGitHub) patch() string {
	return "@@ -2,0 +3,4 @@\n+" + strings.Join(g.head[2:6], "\n+")
}

func (g *fakeGitHub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	reply := func(value any) { _ = json.NewEncoder(w).Encode(value) }
	route := r.Method + " " + strings.TrimPrefix(r.URL.Path, "/api/v3/repos/acme/lights")
	switch {
	case r.Header.Get("Authorization") != "Bearer secret":
		w.WriteHeader(http.StatusUnauthorized)
	case route == "GET /pulls/7/files" && r.URL.Query().Get("page") != "2":
		w.Header().Set("Link", `<http://`+r.Host+r.URL.Path+`?page=2>; rel="next"`)
		reply([]map[string]string{{"filename": "big.bin"}})
	case route == "GET /pulls/7/files":
		reply([]map[string]string{{"filename": changedFile, "patch": g.patch()}})
	case route == "GET /pulls/7/comments" && r.URL.Query().Get("page") != "2":
		w.Header().Set("Link", `<http://`+r.Host+r.URL.Path+`?page=2>; rel="next"`)
		reply([]reviewComment{{ID: 1, Path: changedFile, Line: 3, Body: "someone else's"}})
	case route == "GET /pulls/7/comments":
		reply(g.comments)
	case route == "DELETE /pulls/comments/1":
		g.t.Error("someone else's comment was deleted")
	case r.Method != http.MethodGet && g.refuse != nil && g.refuse(w):
	case route == "POST /pulls/7/reviews":
		g.review(w, r)
	case strings.HasPrefix(route, "DELETE /pulls/comments/"):
		g.comments = slices.DeleteFunc(g.comments, func(c reviewComment) bool { return strconv.Itoa(c.ID) == filepath.Base(route) })
	default:
		g.t.Errorf("unexpected request %s", route)
	}
}

func (g *fakeGitHub) review(w http.ResponseWriter, r *http.Request) {
	var review struct {
		CommitID string `json:"commit_id"`
		Event    string
		Comments []reviewComment
	}
	if err := json.NewDecoder(r.Body).Decode(&review); err != nil || review.CommitID != "headsha" || review.Event != "COMMENT" ||
		slices.ContainsFunc(review.Comments, func(c reviewComment) bool {
			return c.Path != changedFile || c.Side != "RIGHT" || c.Line < 3 || c.Line > 6 || c.StartLine >= c.Line
		}) {
		g.t.Errorf("GitHub would answer 422 to %+v (%v)", review, err)
		w.WriteHeader(http.StatusUnprocessableEntity)
		return
	}
	g.reviews++
	for i, c := range review.Comments {
		c.ID = g.reviews*100 + i
		g.comments = append(g.comments, c)
	}
	fmt.Fprint(w, "{}")
}

const reviewedManifest = `{
  "id": "glow", "type": "effect", "publisher": "Acme",
  "version": "@octocat",
  "name": "Glow",
  "language": "Lua",
  "entry": "main.lua",
  "repository": "outside the diff"
}`

// setUp returns a function that runs the action and returns its log.
func setUp(t *testing.T, g *fakeGitHub, checkedOut string) func() string {
	g.t, g.head = t, strings.Split(reviewedManifest, "\n")
	server := httptest.NewServer(g)
	t.Cleanup(server.Close)
	t.Chdir(t.TempDir())
	testtool.Run(t, ".", "git", "init", "-q")
	testtool.Write(t, changedFile, checkedOut)
	testtool.Write(t, "drivers/my glow/main.lua", "return { on_tick = function() end }")
	testtool.Write(t, "event.json", `{"pull_request": {"number": 7, "head": {"sha": "headsha"}}}`)
	root, _ := filepath.Abs(".")
	for name, value := range map[string]string{
		"GITHUB_ACTIONS": "true", "GITHUB_API_URL": server.URL + "/api/v3", "GITHUB_REPOSITORY": "acme/lights", "GITHUB_WORKSPACE": root,
		"GITHUB_EVENT_PATH": root + "/event.json", "GITHUB_STEP_SUMMARY": root + "/summary.md", "GITHUB_OUTPUT": root + "/output",
		"INPUT_REVIEW": "true", "INPUT_TOKEN": "secret", "INPUT_WORKING_DIRECTORY": root + "/drivers",
	} {
		t.Setenv(name, value)
	}
	return func() string {
		var log strings.Builder
		code := Main([]string{"action"}, &log, &log)
		summary := string(testtool.Read(t, root+"/summary.md"))
		if code != exitFailed || !strings.Contains(log.String(), "::warning file="+changedFile) || !strings.Contains(summary, "VERSION_INVALID") {
			t.Errorf("the verdict or a finding was lost: exit %d\n%s", code, &log)
		}
		return log.String()
	}
}

func TestReview(t *testing.T) {
	for name, checkedOut := range map[string]string{
		"plain":                    reviewedManifest,
		"lines moved by the merge": strings.Replace(reviewedManifest, "{", "{\n", 1),
	} {
		t.Run(name, func(t *testing.T) {
			g := &fakeGitHub{}
			run := setUp(t, g, checkedOut)
			run()
			log := run()
			if g.reviews != 1 || len(g.comments) != 2 {
				t.Fatalf("two runs made %d reviews with %+v\n%s", g.reviews, g.comments, log)
			}
			if first := g.comments[0]; first.Line != 3 || strings.Contains(first.Body, "@octocat") || strings.Contains(first.Body, "suggestion") {
				t.Errorf("got %+v", first)
			}
			if second := g.comments[1]; second.Line != 5 || !strings.Contains(second.Body, "```suggestion\n  \"language\": \"lua\",\n```") {
				t.Errorf("got %+v", second)
			}
			testtool.Write(t, "my glow/manifest.json", strings.Replace(checkedOut, "Lua", "lua", 1))
			if run(); len(g.comments) != 1 {
				t.Errorf("the mended finding's comment stays: %+v", g.comments)
			}
		})
	}
}

func TestAReviewDeletesOnlyItsOwnUnansweredComments(t *testing.T) {
	g := &fakeGitHub{}
	run := setUp(t, g, reviewedManifest)
	run()
	mended := g.comments[1]
	testtool.Write(t, changedFile, strings.Replace(reviewedManifest, "Lua", "lua", 1))

	g.comments = append(g.comments, reviewComment{ID: 2, Path: changedFile, Line: 5, Body: mended.Body, ReplyTo: mended.ID})
	if run(); len(g.comments) != 3 {
		t.Errorf("a discussion was cut: %+v", g.comments)
	}

	g.comments = g.comments[:2]
	t.Setenv("INPUT_ARGS", "--strict")
	if run(); !slices.Contains(g.comments, mended) {
		t.Errorf("another step's comment was deleted: %+v", g.comments)
	}
}

func TestARefusedReviewLosesNothing(t *testing.T) {
	for _, c := range []struct {
		status        int
		header, value string
		times         int
		note          string
	}{
		{403, "", "", 99, "pull-requests: write"},
		{422, "", "", 99, "answered 422"},
		{500, "", "", 99, "answered 500"},
		{429, "Retry-After", "3600", 99, "rate limit"},
		{403, "Retry-After", "0", 99, "rate limit"},
		{403, "Retry-After", "0", 1, "2 of 3 findings"},
	} {
		t.Run(c.note, func(t *testing.T) {
			g := &fakeGitHub{refuse: func(w http.ResponseWriter) bool {
				if c.times--; c.times < 0 {
					return false
				}
				if c.header != "" {
					w.Header().Set(c.header, c.value)
				}
				w.WriteHeader(c.status)
				return true
			}}
			if log := setUp(t, g, reviewedManifest)(); !strings.Contains(log, c.note) || (len(g.comments) == 2) != (c.times < 0) {
				t.Errorf("got %d comments and:\n%s", len(g.comments), log)
			}
		})
	}
	t.Run("no token", func(t *testing.T) {
		run := setUp(t, &fakeGitHub{}, reviewedManifest)
		t.Setenv("INPUT_TOKEN", "")
		if log := run(); !strings.Contains(log, "there is no token") {
			t.Error(log)
		}
	})
}
