package gitignore

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
)

func TestAgreesWithGit(t *testing.T) {
	files := []string{"a.log", "b.txt", "#c", "!d", "{e}", "x1", "page/index.html", "page/.env", "page/dist/index.html", "page/dist/js/a.log",
		"src/main.lua", "lib/src/x.lua", "lib/page", "deep/a/b/target/y"}
	dir := t.TempDir()
	testtool.Run(t, dir, "git", "init", "-q")
	for _, name := range files {
		testtool.Write(t, filepath.Join(dir, name), "")
	}
	for _, patterns := range []string{
		"*.log", "/*.log", "*.log\n!a.log", "page", "page/", "/page/\n!page/dist/", "page/*\n!page/dist/", "page/**\n!page/dist/\n!page/dist/**",
		"page/**\n!page/index.html", "**/src/", "/src", "lib/src", "deep/**/target", "*/target/*", "**/b/**", "*\n!*/\n!*.lua", "#c\n\\!d", "\\#c", "{e}", "{a,b}.*",
		"b.txt  \r\n\r\n", "?.[k-m]og", "[!a].*", "x[[:digit:]]", "[", "**", "**.lua", "/",
	} {
		testtool.Write(t, filepath.Join(dir, ".git/info/exclude"), patterns)
		ignored := strings.Split(testtool.Run(t, dir, "git", "-c", "core.excludesFile=", "ls-files", "-zoi", "--exclude-standard"), "\x00")
		rules := (*Rules)(nil).With(".", &text.File{Text: patterns})
		for _, name := range files {
			if got, want := rules.MatchAny(name, false) != nil, slices.Contains(ignored, name); got != want {
				t.Errorf("%q ignores %s: got %v, but git says %v", patterns, name, got, want)
			}
		}
	}
}
