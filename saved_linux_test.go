package main

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// everyFormat has one file of each kind that people edit. Each has a fault or hides one, so a misreading shows.
func everyFormat(t *testing.T) *site {
	s := newSite(t)
	s.base("js", "pump")
	s.edit("pump/manifest.json", `"serial"`, `"série", "odd", "rare"`)
	s.base("haptique", "lamp")
	s.edit("lamp/lamp.driver.json", `"LAMP"`, `"lampé"`)
	s.base("effect", "glow")
	s.edit("glow/manifest.json", `"1.0.0"`, `"é"`)
	s.write("pump/hwtest.yaml", "version: 1\ntests:\n  - name: arrêt\n    steps:\n      - action: {name: halt}\n")
	s.write(".driverlint.yaml", "version: 1\nextend:\n  muxit.tags: [série]\nbaseline: known.json\n")
	s.write("known.json", `{
  "version": 1,
  "entries": [
    {"rule": "muxit/TAGS_UNKNOWN", "file": "pump/manifest.json", "pointer": "/tags/1", "count": 1}
  ]
}
`)
	return s
}

// findings lists what each finding is and says, apart from those of one rule, and counts those.
func (s *site) findings(apart string) (list []string, count int) {
	var result struct{ Findings []lint.Finding }
	s.must(json.Unmarshal([]byte(s.expect(1, "", "--format", "json")), &result))
	for _, f := range result.Findings {
		if f.Rule == apart {
			count++
		} else {
			list = append(list, f.File+f.Pointer+" "+f.Rule+" "+f.Message)
		}
	}
	return list, count
}

var (
	savedManifests = []string{"pump/manifest.json", "lamp/lamp.driver.json", "glow/manifest.json"}
	savedYAML      = []string{".driverlint.yaml", "pump/hwtest.yaml"}
	savedJSON      = append([]string{"known.json"}, savedManifests...)
	savedFiles     = slices.Concat(savedJSON, savedYAML)
)

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func encoding(e text.Encoding) func(string) string {
	return func(s string) string { return string(e.Encode(s)) }
}

func TestFilesAsPeopleSaveThemGiveTheSameFindings(t *testing.T) {
	t.Parallel()
	want, _ := everyFormat(t).findings("")
	if len(want) != 4 {
		t.Fatalf("the clean files give %q", want)
	}
	for name, c := range map[string]struct {
		files []string
		save  func(string) string
		// extra is the one finding that each manifest gains, since the platforms are stricter than driverlint.
		extra string
	}{
		"CRLF":             {savedFiles, replacing("\n", "\r\n"), ""},
		"CR":               {savedFiles, replacing("\n", "\r"), ""},
		"trailing spaces":  {savedFiles, replacing("\n", "  \n\n"), ""},
		"no last line end": {savedFiles, strings.TrimSpace, ""},
		"tabs":             {savedJSON, replacing("  ", "\t"), ""},
		"one line":         {savedJSON, replacing("\n", ""), ""},
		"escapes":          {savedJSON, replacing("é", `\u00e9`, "/", `\/`), ""},
		"document marks":   {savedYAML, func(s string) string { return "# note\n---\n" + s + "...\n" }, ""},
		"wider indent":     {savedYAML, replacing("\n      ", "\n          ", "\n    ", "\n      ", "\n  ", "\n    "), ""},
		"BOM":              {savedFiles, encoding(text.Encoding{BOM: true}), "common/ENCODING_BOM"},
		"UTF-16LE":         {savedFiles, encoding(text.Encoding{Width: 2, BOM: true}), "common/ENCODING_INVALID"},
		"UTF-16BE, no BOM": {savedFiles, encoding(text.Encoding{Width: 2, BigEndian: true}), "common/ENCODING_INVALID"},
		"comment":          {savedManifests, func(s string) string { return "// note\n" + s }, "common/JSON_COMMENT"},
		"trailing comma":   {savedManifests, replacing("\n}", ",\n}"), "common/JSON_TRAILING_COMMA"},
	} {
		s := everyFormat(t)
		for _, file := range c.files {
			s.write(file, c.save(s.read(file)))
		}
		if got, extra := s.findings(c.extra); !slices.Equal(got, want) || c.extra != "" && extra != len(savedManifests) {
			t.Errorf("%s: got %d of %s, and %q", name, extra, c.extra, got)
		}
	}
}

func TestFilesThatCannotBeUsedNameTheCause(t *testing.T) {
	t.Parallel()
	once := func(old, with string) func(string) string {
		return func(s string) string { return strings.Replace(s, old, with, 1) }
	}
	baseline := []string{"known.json"}
	for _, c := range []struct {
		files []string
		save  func(string) string
		cause string
	}{
		{savedFiles, func(s string) string { return "```\n" + s + "```\n" }, "Markdown code fence"},
		{savedFiles, once("\n", "\n<<<<<<< HEAD\n=======\n>>>>>>> main\n"), "merge conflict marker"},
		{savedFiles, once(": ", ":\u00a0"), "invisible character U+00A0"},
		{savedFiles, replacing(": ", "："), "full-width character"},
		{savedJSON, replacing(`"`, "”"), "typographic quote"},
		{savedJSON, func(s string) string { return s[:strings.LastIndex(s, "}")] }, "the file ends before"},
		{savedJSON, func(string) string { return "" }, "the file is empty"},
		{savedYAML, replacing("\n  ", "\n\t"), "indented with a tab"},
		{savedYAML, replacing("é", "\xe9", "ê", "\xea"), "is not UTF-8"},
		{baseline, once("}\n  ]", "},\n  ]"), "known.json:4:99: the baseline is not valid JSON: JSON does not allow a trailing comma"},
		{baseline, once("\n", " // note\n"), "known.json:1:3: the baseline is not valid JSON: JSON does not allow comments"},
		{baseline, once(`1,`, `"1",`), `known.json:2:16: this is not a baseline: this value of "version" must be a whole number`},
		{baseline, once(`1}`, `1.0}`), `this value of "entries.count" must be a whole number`},
	} {
		for _, file := range c.files {
			s := everyFormat(t)
			s.write(file, c.save(s.read(file)))
			code, stdout, stderr := s.run("--format", "github")
			said := slices.DeleteFunc(strings.Split(stdout+stderr, "\n"), func(line string) bool {
				return !strings.HasPrefix(line, "::error file="+file) && !strings.HasPrefix(line, "driverlint: "+file)
			})
			if code == 0 || len(said) != 1 || !strings.Contains(said[0], c.cause) {
				t.Errorf("%s: exit %d and %q, want %q", file, code, said, c.cause)
			}
		}
	}
}
