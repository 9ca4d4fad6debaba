package rules_test

import (
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// Published Skydimo manifests have no error or warning. The corpus holds no code,
// only a FILES.txt of each package's files, so findings outside JSON do not count.
func TestPublishedSkydimoManifests(t *testing.T) {
	corpus := os.DirFS(testtool.Corpus(t, "real/skydimo"))
	files := fstest.MapFS{}
	err := fs.WalkDir(corpus, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(corpus, name)
		files[name] = &fstest.MapFile{Data: data}
		for line := range strings.Lines(string(data)) {
			if listed := path.Join(path.Dir(name), strings.TrimSpace(line)); entry.Name() == "FILES.txt" && files[listed] == nil {
				files[listed] = &fstest.MapFile{Data: []byte("{}")}
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	result := linttest.Lint(t, lint.Options{Platforms: rules.Platforms(), FS: files})
	if len(result.Packages) < 100 {
		t.Errorf("found only %d packages", len(result.Packages))
	}
	for _, f := range result.Findings {
		// The corpus has several branches of one plugin side by side, and no real libraries.
		if f.Severity > lint.Notice && strings.HasSuffix(f.File, ".json") && f.Rule != "common/DUPLICATE_ID" && f.Rule != "skydimo/LIBRARY_INVALID" {
			t.Error(linttest.Line(f))
		}
	}
}
