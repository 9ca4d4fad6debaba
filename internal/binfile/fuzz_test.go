package binfile_test

import (
	"os/exec"
	"testing"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/testtool"
)

func FuzzReadLibrary(f *testing.F) {
	for _, platform := range []string{"windows-x86_64", "linux-aarch64", "macos-x86_64", "macos-universal"} {
		f.Add(testtool.Library(platform, "first", "second"))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if libraries, err := binfile.ReadLibrary(data); (len(libraries) == 0) == (err == nil) {
			t.Errorf("got %v and %v", libraries, err)
		}
	})
}

func FuzzReadAssembly(f *testing.F) {
	f.Add(testtool.Library("windows-x86_64"))
	if _, err := exec.LookPath("mcs"); err == nil {
		f.Add(testtool.CompileCSharp(f, "Driver.dll", `using Muxit.Driver.Sdk; [assembly: DriverId("pump", null), DriverGroup(DriverGroup.Motion)]`))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		assembly, err := binfile.ReadAssembly(data)
		if (assembly == nil) == (err == nil) {
			t.Fatalf("got %v and %v", assembly, err)
		}
		if assembly != nil {
			for _, attribute := range assembly.Attributes {
				attribute.Strings(2)
				attribute.Int32()
			}
		}
	})
}
