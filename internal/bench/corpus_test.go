package bench

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// files maps paths to their content.
type files map[string]string

func (f files) write(t testing.TB, dir string) (paths []string) {
	t.Helper()
	for _, name := range slices.Sorted(maps.Keys(f)) {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, []byte(f[name]), 0o644))
		paths = append(paths, path)
	}
	return paths
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// writeEffects fills a folder with effects, and returns their files' paths from there.
func writeEffects(t testing.TB, dir string, count int) (paths []string) {
	t.Helper()
	for i := range count {
		for _, path := range effect(i, effectParams, effectLuaSize).write(t, filepath.Join(dir, fmt.Sprintf("Effect%d", i))) {
			paths = append(paths, path[len(dir)+1:])
		}
	}
	return paths
}

// example reads one of the project's example packages, without its test plan.
func example(t testing.TB, name string) files {
	t.Helper()
	dir, pkg := filepath.Join("..", "..", "examples", name), files{}
	entries, err := os.ReadDir(dir)
	must(t, err)
	for _, entry := range entries {
		if !entry.IsDir() && entry.Name() != "hwtest.yaml" {
			content, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			must(t, err)
			pkg[entry.Name()] = string(content)
		}
	}
	return pkg
}

// A growth is a package of which one part can be made any size. Start-up flatters the ratio
// of small ones, so ten times each base is near the limit of what driverlint reads.
type growth struct {
	name string
	base int
	make func(t testing.TB, size int) files
}

var growths = []growth{
	{"Skydimo manifest", 1000, func(_ testing.TB, size int) files { return effect(0, size, effectLuaSize) }},
	{"Haptique manifest", 800, func(t testing.TB, size int) files {
		pkg := longerCode("haptique/lamp", "driver.js", "const zone%[1]d = process.env.LAMP_ZONE_%[1]d ?? '';\n")(t, size)
		return pkg.edit(t, "lamp.driver.json", func(manifest object) {
			for i := range size {
				key := fmt.Sprintf("ZONE_%d", i)
				manifest["properties"] = append(manifest["properties"].([]any), object{"key": key, "label": "Zone", "type": "text"})
				manifest["envMap"].(object)[key] = "LAMP_" + key
			}
		})
	}},
	{"Muxit manifest", 5000, func(t testing.TB, size int) files {
		return example(t, "muxit/pump").edit(t, "manifest.json", func(manifest object) {
			settings := object{} // nothing that Muxit documents is a long list
			for i := range size {
				settings[fmt.Sprintf("channel%d", i)] = object{"value": i, "unit": "ml"}
			}
			manifest["vendorSettings"] = settings
		})
	}},
	{"Lua file", 800, func(_ testing.TB, size int) files { return effect(0, effectParams, size*500) }},
	{"JavaScript file", 250, longerCode("muxit/pump", "pump.driver.js", `
function scale%[1]d(reading, limits) {
  const value = Number(reading.split(",")[%[1]d]) * limits.gain;
  return value > limits.max ? { error: "out of range" } : { value };
}
`)},
	{"Python file", 1500, longerCode("haptique/blind", "driver.py", `

def scale%[1]d(reading: str, limits: dict[str, float]) -> dict[str, object]:
    value = float(reading.split(",")[%[1]d]) * limits["gain"]
    return {"error": "out of range"} if value > limits["max"] else {"value": value}
`)},
	{"C# file", 1500, longerCode("muxit/Laser", "LaserDriver.cs", `
internal static class Scale%[1]d
{
    private const string Unit = "mW";
    public static string Show(string reading, double gain) => $"{double.Parse(reading.Split(',')[%[1]d]) * gain} {Unit}";
}
`)},
	{"archive", 1000, func(t testing.TB, size int) files {
		pkg, a := effect(0, effectParams, effectLuaSize), newAuthor(0)
		for i := range size {
			pkg[fmt.Sprintf("presets/%d/%s.txt", i%50, a.name(i))] = a.phrase("en-US", 150)
		}
		return files{"effect.skyplugin": pkg.zip(t)}
	}},
}

func (f files) edit(t testing.TB, name string, change func(manifest object)) files {
	t.Helper()
	var manifest object
	must(t, json.Unmarshal([]byte(f[name]), &manifest))
	change(manifest)
	f[name] = marshal(manifest)
	return f
}

func longerCode(name, file, format string) func(testing.TB, int) files {
	return func(t testing.TB, size int) files {
		pkg := example(t, name)
		var code strings.Builder
		for i := range size {
			fmt.Fprintf(&code, format, i)
		}
		pkg[file] += code.String()
		return pkg
	}
}

func (f files) zip(t testing.TB) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		entry, err := archive.Create(name)
		must(t, err)
		_, err = entry.Write([]byte(f[name]))
		must(t, err)
	}
	must(t, archive.Close())
	return out.String()
}
