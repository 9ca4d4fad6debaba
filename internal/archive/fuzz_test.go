package archive

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/vfs"
)

// pack returns a ZIP in which each entry holds its own name.
func pack(t testing.TB, names ...string) []byte {
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	for i, name := range names {
		entry, err := writer.CreateHeader(&zip.FileHeader{Name: name, Method: []uint16{zip.Deflate, zip.Store}[min(i, 1)]})
		if err != nil {
			t.Fatal(err)
		}
		_, _ = entry.Write([]byte(name)) // a folder takes none
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func open(t testing.TB, data []byte) *Archive {
	a, err := Open(func() (fs.File, error) { return fstest.MapFS{"a": {Data: data}}.Open("a") })
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func FuzzOpen(f *testing.F) {
	whole := pack(f, "manifest.json", "a/", `a\b`, "a/b/c", "../x", "./C:x", "__MACOSX/._a", ".")
	f.Add(whole)
	f.Add(whole[:len(whole)-30])
	f.Fuzz(func(t *testing.T, data []byte) {
		a := open(t, data)
		if a.Damage != nil && (a.Damage.Cause == "" || len(a.Entries) > 0) {
			t.Errorf("%+v, with %d entries", a.Damage, len(a.Entries))
		}
		if a.CheckLimits() != nil {
			return
		}
		a.Root.Walk(func(name string, entry fs.DirEntry) bool {
			if vfs.Escapes("./" + name) {
				t.Errorf("%q would unpack outside the folder", name)
			}
			info, _ := entry.Info()
			if content, err := a.Root.Read(name, 1<<20); err == nil && int64(len(content)) != info.Size() {
				t.Errorf("%q has %d bytes, but claims %d", name, len(content), info.Size())
			}
			return true
		})
	})
}
