package gitignore

import (
	"path"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

func FuzzMatch(f *testing.F) {
	f.Add("page/**\r\n!page/dist/\n# note\n\\#a\\ \n", "page/dist/a.js")
	f.Add("**/[[:digit:]a-c]?{x}*\n/", "a/1b{x}")
	f.Fuzz(func(t *testing.T, patterns, name string) {
		rules := func(source string) *Rules { return (*Rules)(nil).With(".", &text.File{Text: source}) }
		if name = path.Clean("/" + name)[1:]; name == "" {
			return
		}
		if match := rules(patterns).MatchAny(name, false); match != nil {
			line := match.Place.File.Slice(match.Place.Span)
			if rules(line).MatchAny(name, false) == nil {
				t.Errorf("%q is blamed for ignoring %q, but does not do so alone", line, name)
			}
		}
		if rules(patterns+"\n!*").MatchAny(name, false) != nil && !strings.Contains(name, "\x00") {
			t.Errorf("%q stays ignored after !*", name)
		}
	})
}
