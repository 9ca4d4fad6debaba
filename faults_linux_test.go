package main

import (
	"encoding/json"
	"encoding/xml"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
)

// fixable writes a package with one error that has a fix, and a manifest larger than 1 KiB.
func (s *site) fixable(dir string) {
	s.base("js", dir)
	s.edit(dir+"/manifest.json", `"tier": 1,`, `"tier": "1",`+strings.Repeat(" ", 2000))
}

func TestAFileThatCannotBeReadIsTroubleAndNothingElse(t *testing.T) {
	t.Parallel()
	for _, c := range [][2]string{
		{"js", "manifest.json"}, {"js", "pump.driver.js"}, {"js", "template.js"}, {"js", "CHANGELOG.md"}, {"js", "hwtest.yaml"},
		{"python", "pump.driver.py"}, {"premium", "Pump.csproj"}, {"premium", "PumpDriver.cs"},
		{"haptique", "lamp.driver.json"}, {"haptique", "driver.js"},
		{"effect", "manifest.json"}, {"effect", "main.lua"}, {"effect", "locales/de.json"}, {"native", "glow.dll"},
	} {
		for _, cause := range []string{"permission denied", "not a regular file"} {
			s, name := newSite(t), "p/"+c[1]
			s.base(c[0], "p")
			s.write(name, "")
			if s.unprivileged = true; cause == "permission denied" {
				s.must(os.Chmod(s.path(name), 0))
			} else {
				s.must(os.Remove(s.path(name)))
				s.must(syscall.Mkfifo(s.path(name), 0o644))
			}
			if out := s.expect(2, name+": cannot read the file: .*"+cause); strings.Contains(out, "error[") {
				t.Errorf("%s: %s, and yet:\n%s", name, cause, out)
			}
		}
	}
}

func TestAFolderThatCannotBeListedIsTrouble(t *testing.T) {
	t.Parallel()
	for _, folder := range []string{"p/lib", "p/locales"} {
		s := newSite(t)
		s.base("effect", "p")
		s.edit("p/manifest.json", "main.lua", "lib/main.lua")
		s.write("p/lib/main.lua", s.read("p/main.lua"))
		s.write("p/locales/de.json", "{")
		s.must(os.Chmod(s.path(folder), 0))
		t.Cleanup(func() { s.must(os.Chmod(s.path(folder), 0o755)) })
		s.unprivileged = true
		for _, path := range []string{".", "p/manifest.json"} {
			if out := s.expect(2, folder+".*permission denied", path); strings.Contains(out, "MISSING") {
				t.Errorf("%s is only unreadable:\n%s", folder, out)
			}
		}
	}
}

func TestAFileThatIsNamedMayBeAnything(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.base("js", "p")
	s.must(syscall.Mkfifo(s.path("fifo.zip"), 0o644))
	s.must(os.Symlink("loop", s.path("loop")))
	s.write("closed", "")
	s.must(os.Chmod(s.path("closed"), 0))
	s.unprivileged = true
	for _, name := range []string{"fifo.zip", "loop", "closed", "/dev/zero"} {
		for _, flag := range []string{"--config", "--baseline", "--build-dir", "lint"} {
			s.expect(2, name, flag, name)
		}
		s.expect(2, name, "hwtest", "--sim", "--plan", name)
	}
	s.expect(2, "loop: cannot write the file: too many levels", "--report", "json=loop")
	s.must(os.Mkdir(s.path("locked"), 0o555))
	s.expect(2, "locked/a: cannot write the file: permission denied", "--report", "json=locked/a")
}

func TestAFIFOThatNothingReads(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.base("js", "p")
	s.must(syscall.Mkfifo(s.path("fifo"), 0o644))
	s.expect(2, "fifo: cannot write the file: .* nothing reads", "--report", "json=fifo")
}

func TestAReportToStdoutsOwnFileKeepsBoth(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.base("js", "p")
	s.shell = "exec >log; echo before"
	s.expect(0, "", "--report", "json=/dev/stdout")
	if log := s.read("log"); !regexp.MustCompile(`(?s)^before\n\{.*\}\nChecked 1 package`).MatchString(log) {
		t.Errorf("got %q", log)
	}
}

func TestLostOutputNeverPasses(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.base("premium", "p")
	commands := [][]string{{}, {"--format", "sarif"}, {"premium-status"}, {"validate", "--json"}, {"rules"}, {"schema", "muxit"}, {"--version"}, {"--help"}, {"completion", "bash"}}
	s.shell = "exec >/dev/full"
	for _, args := range commands {
		s.expect(2, "^driverlint: cannot write the output: no space left on device\n$", args...)
	}
	reader, writer, err := os.Pipe()
	s.must(err)
	defer writer.Close()
	s.must(reader.Close())
	s.shell, s.stdout = "", writer
	for _, args := range commands {
		s.expect(128+int(syscall.SIGPIPE), "^$", args...)
	}
	if s.expect(128+int(syscall.SIGPIPE), "^$", "--report", "json=report.json"); !json.Valid([]byte(s.read("report.json"))) {
		t.Error("the report is lost too")
	}
	s.base("haptique", "lamp")
	s.expect(2, "cannot write the output: broken pipe", "hwtest", "--allow-missing", "lamp")
}

// A limit on file size fails a write half way, as a full disk does.
func TestAFullDiskLeavesEveryFileAsItWas(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.fixable("p")
	s.edit("p/manifest.json", `"serial"`, numbered(`"odd%d", `, 20)+`"serial"`)
	s.write("old.json", `{"version": 1, "entries": []}`)
	before := s.contents()
	s.shell = "ulimit -f 1"
	s.expect(2, "p/manifest.json: cannot write the file: file too large", "--fix")
	for _, name := range []string{"old.json", "new.json"} {
		s.expect(2, name+": cannot write the file: file too large", "--report", "sarif="+name)
		s.expect(2, name+": cannot write the file: file too large", "--write-baseline", name)
	}
	s.expect(2, "/dev/full: cannot write the file: no space", "--report", "json=/dev/full")
	s.env = []string{"GITHUB_STEP_SUMMARY=old.json"}
	s.expect(2, "GITHUB_STEP_SUMMARY.* file too large", "action")
	s.env = []string{"GITHUB_OUTPUT=/dev/full"}
	s.expect(2, "GITHUB_OUTPUT.* no space", "action")
	s.shell = "ulimit -f 0"
	s.expect(2, ".driverlint.yaml: cannot write the file: file too large", "init")
	if after := s.contents(); !maps.Equal(before, after) {
		t.Errorf("the files are now %q", after)
	}
}

func TestTheActionWritesThroughNoLinkOutOfTheRepository(t *testing.T) {
	t.Parallel()
	s, outside := newSite(t), newSite(t)
	s.base("js", "p")
	outside.write("profile", "mine")
	s.must(os.Symlink(outside.path("profile"), s.path("driverlint.sarif")))
	s.must(os.Symlink(outside.dir, s.path("reports")))
	for _, input := range []string{"true", "reports/new/a.sarif"} {
		s.env = []string{"INPUT_SARIF=" + input}
		s.expect(2, "a symbolic link leads it out of the repository", "action")
	}
	if files := outside.contents(); len(files) != 1 || outside.read("profile") != "mine" {
		t.Errorf("got %q", files)
	}
	s.env = []string{"INPUT_SARIF=" + outside.path("chosen.sarif"), "INPUT_JUNIT=p/new/a.xml"}
	s.expect(0, "", "action")
}

func TestAFixNeverLosesBytes(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.base("js", "p")
	wide := string(text.Encoding{Width: 2, BOM: true}.Encode(s.read("p/manifest.json")))
	wide = strings.Replace(wide, "P\x00", "\x00\xd8", 1) // half of a surrogate pair
	s.write("p/manifest.json", wide)
	if s.expect(2, "not fixed: some of its bytes are not valid UTF-16LE", "--fix"); s.read("p/manifest.json") != wide {
		t.Error("the file has changed")
	}
}

func TestOddNamesInEveryOutput(t *testing.T) {
	for _, name := range []string{"two words", "new\nline\r", "\x1b[31m\u202e", "caf\xe9", "泵 שלום 😀", `"a\b" <c>&`, "%0A,::error::", "-x [a]*"} {
		t.Run(text.Printable(name), func(t *testing.T) {
			t.Parallel()
			s, file := newSite(t), name+"/manifest.json"
			s.fixable(name)
			args := []string{"--format", "github"}
			for format := range report.Formats {
				args = append(args, "--report", format+"=out/"+format)
			}
			s.env = []string{"GITHUB_STEP_SUMMARY=out/summary"}
			if out := s.expect(1, "^::error file=", append(args, "--", name)...); strings.Count(out, "\n") != 2 {
				t.Errorf("got %q", out)
			}
			checkNameInReports(s, file)

			s.expect(0, "wrote 1 finding", "--write-baseline", "out/known.json")
			s.expect(0, "1 in the baseline", "--baseline", "out/known.json")

			s.write("out/patch", s.expect(1, "", "--diff"))
			s.must(os.Remove(s.path(".git")))
			testtool.Run(t, s.dir, "git", "apply", "out/patch")
			patched := s.read(file)
			s.fixable(name)
			if s.expect(0, "fixed 1 finding", "--fix"); s.read(file) != patched {
				t.Error("--diff and --fix differ")
			}
		})
	}
}

func checkNameInReports(s *site, file string) {
	inJSON, _ := json.Marshal(file)
	var decoded string
	s.must(json.Unmarshal(inJSON, &decoded)) // JSON cannot hold what is not UTF-8
	for format, key := range map[string]string{"json": "file", "rdjson": "path", "rdjsonl": "path", "gitlab": "path", "sarif": "uri"} {
		out := s.read("out/" + format)
		var got string
		s.must(json.Unmarshal([]byte(regexp.MustCompile(`"` + key + `": ?(".*?[^\\]")`).FindStringSubmatch(out)[1]), &got))
		want := decoded
		if format == "sarif" {
			got, _ = url.PathUnescape(got)
			want = file
		}
		if got != want || !json.Valid([]byte(out)) {
			s.t.Errorf("%s names %q:\n%s", format, got, out)
		}
	}
	var junit struct {
		Case struct {
			File string `xml:"file,attr"`
		} `xml:"testsuite>testcase"`
	}
	if s.must(xml.Unmarshal([]byte(s.read("out/junit")), &junit)); junit.Case.File != text.Printable(file) {
		s.t.Errorf("JUnit names %q", junit.Case.File)
	}
	for format, want := range map[string]string{"text": "--> " + text.Printable(file) + ":7:11\n", "summary": report.Markdown(filepath.Dir(file))} {
		if out := s.read("out/" + format); !strings.Contains(out, want) || !utf8.ValidString(out) || strings.ContainsAny(out, "\x1b\r\u202e") {
			s.t.Errorf("%s lacks %q, or is not plain text:\n%q", format, want, out)
		}
	}
}
