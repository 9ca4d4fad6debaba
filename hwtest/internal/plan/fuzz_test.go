package plan

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

func FuzzParse(f *testing.F) {
	names, _ := filepath.Glob("../../../examples/*/*/hwtest.yaml")
	if len(names) == 0 {
		f.Fatal("the examples have no plans")
	}
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file := text.Decode("hwtest.yaml", data)
		for _, platform := range []string{"muxit", "haptique", "skydimo"} {
			plans, issues := Parse(file, platform, func(name string) (string, bool) { return name, name != "" })
			if (len(plans) == 0) == (len(issues) == 0) {
				t.Fatalf("%d plans and %d issues", len(plans), len(issues))
			}
			for _, issue := range issues {
				if span := issue.Place.Span; issue.Hint == "" || span.Start > span.End || span.End > len(file.Text) {
					t.Errorf("got %+v", issue)
				}
			}
		}
	})
}

// FuzzHexPattern checks a hex pattern against the regular expression for the same bytes.
func FuzzHexPattern(f *testing.F) {
	f.Add("A5 ?? 0x00*2 FF01", []byte("-\xa5\n\x00\x00\xff\x01"), false)
	f.Add("??*2", []byte("ab"), true)
	f.Fuzz(func(t *testing.T, source string, data []byte, exact bool) {
		hex, err := HexPattern(source)
		if err != nil || len(hex.Bytes) > 500 {
			return
		}
		var expression strings.Builder
		for i, b := range hex.Bytes {
			if hex.Wild[i] {
				expression.WriteString(".")
			} else {
				fmt.Fprintf(&expression, `\x%02x`, b)
			}
		}
		regex, err := regexPattern(expression.String())
		if err != nil {
			t.Fatal(err)
		}
		hex.Exact, regex.Exact = exact, exact
		if got, want := fmt.Sprint(hex.Find(data)), fmt.Sprint(regex.Find(data)); got != want {
			t.Errorf("%q in %q: got %s, want %s", source, data, got, want)
		}
	})
}

func FuzzRegexPattern(f *testing.F) {
	f.Add(`ok\r\n|\xff+`, []byte("é\xff\xffok\r\n"))
	f.Fuzz(func(t *testing.T, source string, data []byte) {
		pattern, err := regexPattern(source)
		if err != nil {
			return
		}
		start, end, found := pattern.Find(bytes.Clone(data))
		if start > end || end > len(data) {
			t.Errorf("the match is at %d to %d of %d bytes", start, end, len(data))
		}
		pattern.Exact = true
		if start, end, whole := pattern.Find(data); whole && (!found || start != 0 || end != len(data)) {
			t.Errorf("%q matches %q exactly at %d to %d; anywhere: %v", source, data, start, end, found)
		}
	})
}
