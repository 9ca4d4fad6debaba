package binfile

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

// source has members enough to widen the metadata's indexes, if asked to.
func source(id string, members int) string {
	var out strings.Builder
	fmt.Fprintf(&out, `using Muxit.Driver.Sdk; [assembly: DriverId(%q, null), DriverGroup(DriverGroup.Utilities)]
		[DriverId("on a class", "")] public class A { public event System.Action E; public int P { get; set; }`, id)
	for i := range members {
		fmt.Fprintf(&out, "public void Method%d(int a) {}\n", i)
	}
	return out.String() + "}"
}

func TestReadAssembly(t *testing.T) {
	id := strings.Repeat("é", 200) // its length takes two bytes
	dlls := append(testtool.CompileWithRoslyn(t, source(id, 0), source(id, 70_000)), testtool.CompileCSharp(t, "Driver.dll", source(id, 3000)))
	for i, dll := range dlls {
		assembly, err := ReadAssembly(dll)
		if err != nil {
			t.Fatal(i, err)
		}
		var got []string
		for _, attribute := range assembly.Attributes {
			switch attribute.Type {
			case "Muxit.Driver.Sdk.DriverIdAttribute":
				args, _ := attribute.Strings(2)
				got = append(got, args...)
			case "Muxit.Driver.Sdk.DriverGroupAttribute":
				group, _ := attribute.Int32()
				got = append(got, fmt.Sprint(group))
			}
		}
		if assembly.Name != "Driver" || !slices.Equal(got, []string{id, "", "3"}) || !slices.Contains(assembly.TypeRefs, "System.Action") {
			t.Errorf("DLL %d: got %q with %q", i, assembly.Name, got)
		}
	}
}

func TestDamagedAssemblies(t *testing.T) {
	dll := testtool.CompileCSharp(t, "Driver.dll", source("pump", 0))
	native := bytes.Clone(dll)
	const clrDirectory = 0x80 + 24 + 96 + 14*8
	clear(native[clrDirectory : clrDirectory+8])
	for want, data := range map[error][]byte{ErrNotPE: []byte("\x7fELF"), ErrTruncated: dll[:len(dll)/2], ErrNative: native} {
		if _, err := ReadAssembly(data); !errors.Is(err, want) {
			t.Errorf("got %v, want %v", err, want)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		data := bytes.Clone(dll)
		for range 4 {
			data[random.IntN(len(data))] = byte(random.Uint32())
		}
		if assembly, err := ReadAssembly(data); (assembly == nil) == (err == nil) {
			t.Fatalf("got %v and %v", assembly, err)
		}
	}
}
