package vfs

import (
	"io/fs"
	"testing"
	"testing/fstest"
)

// FuzzLinks wants every look-up to end, and none to read outside the package.
func FuzzLinks(f *testing.F) {
	f.Add("dir/b", "../file", "a")
	f.Add("dir/b/..", "../a", "a/../dir/b/secret")
	f.Add("../secret", "/secret", "A")
	f.Fuzz(func(t *testing.T, a, b, name string) {
		files := fstest.MapFS{
			"secret": {Data: []byte("outside")}, "pkg/file": {Data: []byte("inside")},
			"pkg/a": {Data: []byte(a), Mode: fs.ModeSymlink}, "pkg/dir/b": {Data: []byte(b), Mode: fs.ModeSymlink},
		}
		if data, err := Root(files, ".").Sub("pkg").Read(name, 100); err == nil && string(data) != "inside" {
			t.Errorf("%q reads %q", name, data)
		}
	})
}
