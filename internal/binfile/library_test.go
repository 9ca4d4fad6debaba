package binfile_test

import (
	"slices"
	"testing"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/testtool"
)

// A file that is cut short may be refused or half read, but must never seem to lack an export.
func TestLibrariesCutShort(t *testing.T) {
	for _, platform := range []string{"windows-x86_64", "linux-aarch64", "macos-x86_64", "macos-universal"} {
		data := testtool.Library(platform, "first", "second")
		for size := range len(data) + 1 {
			libraries, err := binfile.ReadLibrary(data[:size])
			if size == len(data) && (err != nil || !libraries[0].Complete) {
				t.Errorf("%s: the whole file gives %v, %v", platform, libraries, err)
			}
			for _, library := range libraries {
				if library.Complete && !slices.Equal(library.Exports, []string{"first", "second"}) {
					t.Errorf("%s, %d bytes: the exports are %q", platform, size, library.Exports)
				}
			}
		}
	}
}
