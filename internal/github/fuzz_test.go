package github

import (
	"strings"
	"testing"
)

// GitHub refuses a whole review if one of its comments is on a line that the diff does not show.
func FuzzPatch(f *testing.F) {
	f.Add("@@ -7,2 +9,3 @@ func +1\n a\r\n-b\n+c\n\\ No newline at end of file\n@@ -20 +23 @@\n+d", 3, "c")
	f.Fuzz(func(t *testing.T, patch string, number int, text string) {
		lines := changedFile{Patch: patch}.lines()
		got := lineInDiff(Comment{Line: number, Text: &text, Unique: true}, lines)
		shown := got == 0
		for _, line := range lines {
			shown = shown || line == diffLine{got, text}
			if strings.Contains(line.text, "\n") || !strings.Contains(patch, line.text) {
				t.Errorf("%q is no line of %q", line.text, patch)
			}
		}
		if !shown {
			t.Errorf("line %d of %q is not %q", got, patch, text)
		}
	})
}
