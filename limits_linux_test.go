package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
)

const (
	kiB = 1 << 10
	miB = 1 << 20
)

// capped returns a site whose process dies past 768 MiB of memory or 20 s of CPU time, however busy the machine is.
func capped(t *testing.T) *site {
	if testing.Short() {
		t.Skip("the race detector needs more than the caps allow")
	}
	t.Parallel()
	s := newSite(t)
	s.shell = "ulimit -d 786432 -t 20"
	return s
}

func nest(open, inside, closer string, depth int) string {
	return strings.Repeat(open, depth) + inside + strings.Repeat(closer, depth)
}

func numbered(format string, count int) string {
	var out strings.Builder
	for i := range count {
		fmt.Fprintf(&out, format, i)
	}
	return out.String()
}

// add puts text at the end of a package's file.
func (s *site) add(base, name, content string) {
	s.base(base, "p")
	s.write("p/"+name, s.read("p/"+name)+content)
}

// member gives a Muxit manifest one more.
func (s *site) member(content string) {
	s.base("js", "p")
	s.edit("p/manifest.json", `"tags"`, content+`, "tags"`)
}

// pad fills a package's file up to a size with spaces.
func (s *site) pad(base, name string, size int) {
	s.base(base, "p")
	s.add(base, name, strings.Repeat(" ", size-len(s.read("p/"+name))))
}

func (s *site) lua(statement string) {
	s.base("effect", "p")
	s.edit("p/main.lua", "return plugin", statement+"\nreturn plugin")
}

func (s *site) plan(content string) {
	s.base("js", "p")
	s.write("p/hwtest.yaml", "version: 1\n"+content)
}

// archive packs a Skydimo effect with more entries. Those without content only claim their size.
func (s *site) archive(count int, entry func(i int) (name string, size uint64)) {
	s.base("effect", "p")
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	s.must(writer.AddFS(os.DirFS(s.path("p"))))
	for i := range count {
		name, size := entry(i)
		_, err := writer.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size})
		s.must(err)
	}
	s.must(writer.Close())
	s.must(os.RemoveAll(s.path("p")))
	s.write("p.skyplugin", out.String())
}

// Each limit in docs/limits.md: an input just within it is checked, and one just past it is refused by name.
func TestLimits(t *testing.T) {
	const unchecked = `CODE_UNCHECKED\]: the file `
	for name, c := range map[string]struct {
		within, past int
		make         func(s *site, n int)
		code         int
		refusal      string
	}{
		"text size": {32 * miB, 32*miB + 1, func(s *site, n int) { s.pad("js", "manifest.json", n) },
			2, "p/manifest.json: .* limit of 32 MiB"},
		"text in all": {21, 22, func(s *site, n int) {
			s.base("effect", "p")
			for _, code := range []string{"de", "es", "fr"} {
				s.write("p/locales/"+code+".json", "{}"+strings.Repeat(" ", n*miB))
			}
		}, 2, "p/main.lua: .* limit of 64 MiB"},
		"gitignore size": {miB, miB + 1, func(s *site, n int) {
			s.base("js", "p")
			s.write(".gitignore", strings.Repeat("a*\n", n)[:n])
		}, 2, ".gitignore: .* limit of 1 MiB"},
		"JSON nesting": {199, 200, func(s *site, n int) { s.member(`"x": ` + nest("[", "", "]", n)) },
			1, "nested more than 200 deep"},
		"JSON values": {199_900, 200_000, func(s *site, n int) { s.member(`"x": [` + strings.Repeat("0,", n) + "0]") },
			1, "limit of 200000 values"},
		"JSON names": {2 * kiB, 2*kiB + 1, func(s *site, n int) { s.member(`"` + strings.Repeat("k", n) + `": {}`) },
			1, "limit of 2048 bytes"},
		"findings": {10_000, 10_001, func(s *site, n int) { s.member(numbered(`"extra%d": 1,`, n-1) + `"last": 1`) },
			2, "p/manifest.json: rule common/FIELD_UNKNOWN has more than the limit of 10000 findings"},

		"source size": {4 * miB, 4*miB + 1, func(s *site, n int) { s.pad("effect", "main.lua", n) },
			1, unchecked + ".* limit of 4 MiB"},
		"Lua nesting": {398, 399, func(s *site, n int) { s.lua("plugin.n = " + nest("(", "1", ")", n)) },
			1, unchecked + ".* limit of 400 levels"},
		"Python nesting": {200, 201, func(s *site, n int) { s.add("python", "pump.driver.py", "n = "+nest("(", "1", ")", n)) },
			1, unchecked + ".* limit of 200 levels"},
		"JavaScript size": {512 * kiB, 512*kiB + 1, func(s *site, n int) { s.pad("js", "pump.driver.js", n) },
			1, unchecked + ".* limit of 512 KiB"},
		"JavaScript nesting": {990, 1000, func(s *site, n int) { s.add("js", "pump.driver.js", nest("[", "1", "]", n)) },
			1, unchecked + ".* limit of 1000 levels"},
		"JavaScript brackets": {39_900, 40_000, func(s *site, n int) { s.add("js", "pump.driver.js", strings.Repeat("{}", n)) },
			1, unchecked + ".* limit of 40000 brackets"},
		"JavaScript parameters": {10, 11, func(s *site, n int) { s.add("js", "pump.driver.js", nest("(a=", "1", ")=>1", n)) },
			1, unchecked + ".* limit of 10,"},
		"MSBuild nesting": {99, 100, func(s *site, n int) {
			s.base("csharp", "p")
			s.edit("p/Pump.csproj", "</Project>", nest("<a>", "", "</a>", n)+"</Project>")
		}, 1, unchecked + ".* limit of 100 levels"},

		"YAML size": {miB, miB + 1, func(s *site, n int) {
			s.base("js", "p")
			s.write(".driverlint.yaml", strings.Repeat("#", n))
		}, 2, ".driverlint.yaml: .* limit of 1 MiB"},
		"YAML nesting": {98, 99, func(s *site, n int) { s.plan("config: {port: " + nest("[", "1", "]", n) + "}") },
			1, "nested more than 100 deep"},
		"YAML keys": {19_997, 19_998, func(s *site, n int) { s.plan("config:\n port:\n" + numbered("  k%d: 1\n", n)) },
			1, "limit of 20000 keys"},
		"YAML aliases": {195, 200, func(s *site, n int) {
			s.plan("config: {port: [&a [" + strings.Repeat("1,", 1000) + "], " + strings.Repeat("*a,", n) + "]}")
		}, 1, "aliases filled in, .* limit of 200000 values"},
		"YAML aliases of text": {30, 32, func(s *site, n int) {
			s.plan("config: {port: [&a " + strings.Repeat("x", 512*kiB) + ", " + strings.Repeat("*a,", n) + "]}")
		}, 1, "aliases filled in, .* limit of 16 MiB"},
		"plan variants": {100, 101, func(s *site, n int) { s.plan("variants:\n" + numbered("  v%d: {}\n", n)) },
			1, "limit of 100 variants"},
		"plan repeats": {33, 34, func(s *site, n int) { s.plan("background: [" + strings.Repeat(`{hex: "00*1000000"},`, n) + "]") },
			1, "limit of 64 MiB"},
		"glob braces": {9, 10, func(s *site, n int) {
			s.base("js", "p")
			s.write(".driverlint.yaml", `exclude: ["`+strings.Repeat("{*,?}", n)+`x"]`)
		}, 2, "limit of 1000 combinations"},
		"baseline entries": {500_000, 500_001, func(s *site, n int) {
			s.base("js", "p")
			s.write(".driverlint.yaml", "baseline: known.json")
			s.write("known.json", `{"version": 1, "entries": [`+strings.Repeat("{},", n-1)+"{}]}")
		}, 2, "known.json: .* limit of 500000 entries"},

		"archive entries": {99_998, 99_999, func(s *site, n int) {
			s.archive(n, func(i int) (string, uint64) { return fmt.Sprint("f", i), 0 })
		}, 2, "p.skyplugin: .* 100001 entries, and the limit is 100000"},
		"archive folders": {1000, 1001, func(s *site, n int) {
			s.archive(n, func(i int) (string, uint64) { return fmt.Sprint(i, strings.Repeat("/d", 100)), 0 })
		}, 2, "p.skyplugin: .* limit of 100000 folders"},
		"archive depth": {100, 101, func(s *site, n int) {
			s.archive(1, func(int) (string, uint64) { return strings.Repeat("d/", n) + "f", 0 })
		}, 2, "p.skyplugin: .* deeper than the limit of 100"},
		"archive directory": {400, 420, func(s *site, n int) {
			s.archive(n, func(i int) (string, uint64) { return fmt.Sprint(i, strings.Repeat("f", 60_000)), 0 })
		}, 2, "p.skyplugin: .* limit of 24 MiB of entries"},
		"archive unpacked": {1023, 1024, func(s *site, n int) {
			s.archive(4, func(i int) (string, uint64) { return fmt.Sprint("f", i), uint64(n) * miB })
		}, 2, "p.skyplugin: .* limit of 4 GiB"},
	} {
		t.Run(name+" within", func(t *testing.T) {
			s := capped(t)
			c.make(s, c.within)
			s.expect(0, "Checked 1 package: no errors or warnings", "--strict")
		})
		t.Run(name+" past", func(t *testing.T) {
			s := capped(t)
			c.make(s, c.past)
			s.base("haptique", "other")
			if out := s.expect(c.code, c.refusal, "--strict", "--report", "json=report.json"); out != "" && !strings.Contains(s.read("report.json"), `"path": "other"`) {
				t.Error("the other package went unchecked")
			}
		})
	}
}

func TestABinaryPastItsLimitIsRefused(t *testing.T) {
	s := capped(t)
	s.base("native", "p")
	s.write("p/glow.dll", "")
	s.must(os.Truncate(s.path("p/glow.dll"), 256*miB))
	s.expect(1, "LIBRARY_INVALID", "--release")
	s.must(os.Truncate(s.path("p/glow.dll"), 256*miB+1))
	s.expect(2, "p/glow.dll: .* limit of 256 MiB", "--release")
}

// These are made to cost the most for their size. Whatever the verdict, there must be one, within the caps.
func TestCostlyInputs(t *testing.T) {
	for name, build := range map[string]func(*site){
		"JSON values":   func(s *site) { s.member(`"x": [` + strings.Repeat("0,", 15*miB) + "0]") },
		"JSON comments": func(s *site) { s.member(strings.Repeat("/**/", miB) + `"x": 1`) },
		"JSON long key": func(s *site) {
			s.member(`"` + strings.Repeat("k", miB) + `": {` + strings.Repeat(`"a": 1,`, 5000) + `"a": 1}`)
		},
		"JSON lines": func(s *site) { s.member(strings.Repeat("\n", 31*miB) + `"tags": 1`) },
		"Lua chain":  func(s *site) { s.lua("plugin.n = 1" + strings.Repeat("+1", miB/2)) },
		"C# nesting": func(s *site) {
			s.add("csharp", "PumpDriver.cs", "[assembly: DriverId("+nest("(", `"a"`, ")", 50_000)+")]")
		},
		"C# strings":    func(s *site) { s.add("csharp", "PumpDriver.cs", strings.Repeat(`$"{`, 100_000)) },
		"C# conditions": func(s *site) { s.add("csharp", "PumpDriver.cs", "#if "+strings.Repeat("!(", miB)) },
		"JS operators":  func(s *site) { s.add("js", "pump.driver.js", strings.Repeat("!", 500*kiB)+"a") },
		"JS labels":     func(s *site) { s.add("js", "pump.driver.js", strings.Repeat("a:if(1)", 30_000)) },
		"JS label runs": func(s *site) { s.add("js", "pump.driver.js", strings.Repeat(strings.Repeat("a:", 990)+";", 250)) },
		"JS arrows":     func(s *site) { s.add("js", "pump.driver.js", strings.Repeat("a=>", 170*kiB)) },
		"C# constants": func(s *site) {
			s.add("premium", "PumpDriver.cs", strings.Repeat(`const string a="";`, 50_000)+strings.Repeat("[assembly: DriverId(a, a)]", 20_000))
		},
		"C# long constant": func(s *site) {
			s.add("premium", "PumpDriver.cs", `const string a="`+strings.Repeat("x", 2*miB)+`";`+strings.Repeat("[assembly: DriverId(a+a+a+a, a)]", 50_000))
		},
		"MSBuild long property": func(s *site) {
			s.base("csharp", "p")
			s.write("p/Pump.csproj", "<Project><PropertyGroup><Z>"+strings.Repeat("x", 2*miB)+"</Z></PropertyGroup><ItemGroup>"+
				strings.Repeat(`<Reference Include="$(Z)"/>`, 50_000)+"</ItemGroup></Project>")
		},
		"MSBuild": func(s *site) {
			s.base("csharp", "p")
			s.write("p/Pump.csproj", `<Project><ItemGroup><Compile Remove="`+strings.Repeat("{*,*}", 50)+`x"/>`+strings.Repeat(`<Reference Include="$(Z)"/>`, 30_000)+
				"</ItemGroup><PropertyGroup>"+strings.Repeat("<a/>", 200_000)+"</PropertyGroup></Project>")
		},
		"YAML closers":   func(s *site) { s.plan(strings.Repeat("]", 100_000) + strings.Repeat("[", 100_000)) },
		"YAML bare keys": func(s *site) { s.plan("config: {" + numbered("k%d,", 100_000) + "}") },
		"YAML empties":   func(s *site) { s.plan("tests:\n" + strings.Repeat("-\n", 200_000)) },
	} {
		t.Run(name, func(t *testing.T) {
			s := capped(t)
			build(s)
			if _, stdout, stderr := s.run(); !strings.Contains(stdout, "Checked 1 package") || strings.Contains(stderr, "crashed") {
				t.Errorf("stderr: %.500s\nstdout: %.500s", stderr, stdout)
			}
		})
	}
}

// To read even one of these files would pass the caps many times over.
func TestLargeFilesThatNoRuleReadsCostNothing(t *testing.T) {
	s := capped(t)
	for _, base := range []string{"js", "python", "haptique", "effect"} {
		s.base(base, base)
		for _, name := range []string{"video.mp4", "data.json", "assets/table.lua", "assets/bundle.js", "assets/tool.dll", "backup.zip"} {
			s.write(base+"/"+name, "")
			s.must(os.Truncate(s.path(base+"/"+name), 512<<30))
		}
	}
	s.expect(0, "Checked 4 packages")
	s.expect(0, "Checked 4 packages", "--release")
}
