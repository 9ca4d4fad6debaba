package vfs

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

func TestEachSpellingOfAPathIsOneFile(t *testing.T) {
	t.Chdir(t.TempDir())
	testtool.Write(t, "a[1]/b.zip", "")
	full := Real(`a[1]\b.zip`)
	drive := filepath.VolumeName(full)
	for _, name := range []string{full, full[len(drive):], filepath.ToSlash(full[len(drive):]), drive + `a[1]\b.zip`, `\\?\` + full} {
		if got := FromWorkDir(name); got != "a[1]/b.zip" {
			t.Errorf("%s gave %s", name, got)
		}
	}
	if got := Wildcards([]string{`a[1]\*.zip`, "*.none"}); !slices.Equal(got, []string{`a[1]\b.zip`, "*.none"}) {
		t.Errorf("got %q", got)
	}
}
