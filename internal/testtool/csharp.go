package testtool

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// SDK stands in for the part of Muxit's SDK that the linter reads.
const SDK = `namespace Muxit.Driver.Sdk {
  public enum DriverGroup { Instruments, Motion, Communication, Utilities }
  public interface IConnectorDriver {}
  public sealed class DriverIdAttribute : System.Attribute { public DriverIdAttribute(string id, string idHash) {} }
  public sealed class DriverGroupAttribute : System.Attribute { public DriverGroupAttribute(DriverGroup group) {} }
}`

// CompileCSharp builds a library against SDK with Mono's compiler.
func CompileCSharp(t testing.TB, name string, sources ...string) []byte {
	t.Helper()
	dir := t.TempDir()
	Write(t, filepath.Join(dir, "sdk.cs"), SDK)
	Run(t, dir, "mcs", "-target:library", "-out:Muxit.Driver.Sdk.dll", "sdk.cs")
	args := []string{"-target:library", "-r:Muxit.Driver.Sdk.dll", "-out:" + name}
	for i, source := range sources {
		args = append(args, strconv.Itoa(i)+".cs")
		Write(t, filepath.Join(dir, args[len(args)-1]), source)
	}
	Run(t, dir, "mcs", args...)
	return Read(t, filepath.Join(dir, name))
}

// Write creates a file and the folders above it.
func Write(t testing.TB, name, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
}

// Read returns a file's content.
func Read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// CompileWithRoslyn builds each source as a library "Driver" against SDK, with the .NET SDK's compiler.
func CompileWithRoslyn(t testing.TB, sources ...string) [][]byte {
	t.Helper()
	dotnet, err := filepath.EvalSymlinks(Need(t, "dotnet"))
	compilers, _ := filepath.Glob(filepath.Join(filepath.Dir(dotnet), "sdk/*/Roslyn/bincore/csc.dll"))
	runtimes, _ := filepath.Glob(filepath.Join(filepath.Dir(dotnet), "packs/Microsoft.NETCore.App.Ref/*/ref/*/System.Runtime.dll"))
	if err != nil || len(compilers) == 0 || len(runtimes) == 0 {
		Missing(t, "the .NET SDK is not installed")
	}
	dir := t.TempDir()
	compile := func(name, source string, more ...string) []byte {
		Write(t, filepath.Join(dir, "source.cs"), source)
		Run(t, dir, "dotnet", append([]string{compilers[len(compilers)-1], "-nologo", "-target:library", "-r:" + runtimes[0], "-out:" + name, "source.cs"}, more...)...)
		return Read(t, filepath.Join(dir, name))
	}
	compile("Muxit.Driver.Sdk.dll", SDK)
	var dlls [][]byte
	for _, source := range sources {
		dlls = append(dlls, compile("Driver.dll", source, "-r:Muxit.Driver.Sdk.dll"))
	}
	return dlls
}
