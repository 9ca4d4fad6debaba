package baseline

import (
	"strings"
	"testing"

	"github.com/driverlint/driverlint/lint"
)

func FuzzLoad(f *testing.F) {
	f.Add(`{"version": 1, "entries": [{"rule": "a/B", "file": "m.json", "pointer": "/a", "count": 2}, {"rule": "a/B", "file": "m.json", "symbol": "s"}]}`)
	f.Fuzz(func(t *testing.T, source string) {
		b, err := Load("known", func(string, int64) ([]byte, error) { return []byte(source), nil })
		if err != nil {
			if !strings.HasPrefix(err.Error(), "known:") {
				t.Errorf("%q does not name the file", err)
			}
			return
		}
		result := &lint.Result{Findings: []lint.Finding{{Rule: "a/B", Location: lint.Location{File: "m.json"}, Pointer: "/a"}}}
		named := false
		for _, entry := range b.Entries {
			named = named || entry.Rule == "a/B" && entry.File == "m.json"
		}
		if hidden := b.Hide(result); hidden+len(result.Findings) != 1 || hidden > 0 && !named {
			t.Errorf("%d hidden and %d left by %+v", hidden, len(result.Findings), b.Entries)
		}
	})
}
