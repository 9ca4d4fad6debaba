package github

import (
	"fmt"
	"strings"
)

// A changedFile has no patch if it is large or binary, and so no line to comment on.
type changedFile struct{ Filename, Patch string }

// A diffLine is a line of the head commit that the diff shows, as added or as context.
type diffLine struct {
	number int
	text   string
}

func (f changedFile) lines() []diffLine {
	var lines []diffLine
	next := 0
	for line := range strings.Lines(f.Patch) {
		switch line[0] {
		case '@': // "@@ -7,2 +9,3 @@" starts a hunk at line 9
			_, after, _ := strings.Cut(line, " +")
			if _, err := fmt.Sscanf(after, "%d", &next); err != nil {
				return lines
			}
		case '+', ' ':
			lines = append(lines, diffLine{next, strings.Trim(line[1:], "\r\n\uFEFF")})
			next++
		}
	}
	return lines
}

// lineInDiff returns the comment's line in the head commit, or 0. The checkout is usually
// a merge with the base, where the line may have moved, so its text decides.
func lineInDiff(c Comment, lines []diffLine) int {
	var moved []int
	for _, line := range lines {
		same := c.Text != nil && line.text == *c.Text
		if line.number == c.Line && (same || c.Text == nil) {
			return c.Line
		} else if same {
			moved = append(moved, line.number)
		}
	}
	if len(moved) == 1 && c.Unique {
		return moved[0]
	}
	return 0
}
