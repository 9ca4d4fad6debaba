package github

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

func TestPatchLinesAreWhereGitSaysTheyAre(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	lookalikes := []string{"", "+x", "-x", "@@ -1 +1 @@", `\ x`, " x"}
	for range 20 {
		var before, after, added []string
		for i := range 80 {
			line := fmt.Sprint(lookalikes[random.IntN(len(lookalikes))], i)
			switch random.IntN(16) {
			case 0:
				before = append(before, line)
			case 1:
				after, added = append(after, line), append(added, line)
			default:
				before, after = append(before, line), append(after, line)
			}
		}
		end := []string{"\n", "\r\n"}[random.IntN(2)]
		testtool.Write(t, filepath.Join(dir, "before"), strings.Join(before, end))
		testtool.Write(t, filepath.Join(dir, "after"), strings.Join(after, end))
		out, _ := exec.Command(testtool.Need(t, "git"), "-C", dir, "diff", "--no-index", "--no-color", "--no-ext-diff", "before", "after").Output()
		_, patch, _ := strings.Cut(string(out), "\n@@")

		lines := changedFile{Patch: "@@" + patch}.lines()
		for _, line := range lines {
			if after[line.number-1] != line.text {
				t.Fatalf("line %d is %q, not %q, in:\n%s", line.number, after[line.number-1], line.text, out)
			}
		}
		for _, text := range added {
			if !slices.ContainsFunc(lines, func(line diffLine) bool { return line.text == text }) {
				t.Fatalf("the added line %q is missing from:\n%s", text, out)
			}
		}
	}
}

func TestAReviewStopsAtItsLimit(t *testing.T) {
	comments := []Comment{{File: "unchanged", Line: 1}}
	for line := range 40 {
		comments = append(comments, Comment{File: "new", Line: line + 1})
	}
	notes := new(PullRequest).notes(comments, []changedFile{{"new", "@@ -0,0 +1,40 @@" + strings.Repeat("\n+x", 40)}})
	if len(notes) != 30 || notes[0].Line != 1 || notes[29].Line != 30 {
		t.Errorf("got %+v", notes)
	}
}

func TestASuggestionCannotCloseItsFence(t *testing.T) {
	line := "```` @octocat"
	if body := new(PullRequest).body(Comment{Suggestion: &line}); !strings.HasSuffix(body, "\n`````suggestion\n"+line+"\n`````") {
		t.Error(body)
	}
}
