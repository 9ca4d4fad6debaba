package plan

import (
	"fmt"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

func TestLimits(t *testing.T) {
	plan := func(pattern string, count, variants int) string {
		source := "version: 1\nbackground: [" + strings.Repeat(pattern+", ", count) + "]\nvariants:\n"
		for i := range variants {
			source += fmt.Sprintf("  v%d: {}\n", i)
		}
		return source
	}
	for source, want := range map[string]string{
		plan(`{hex: "00*1000000"}`, 1, 1):    "",
		plan(`{regex: "a{900}"}`, 1, 100):    "",
		plan(`{hex: "00*1000000"}`, 5000, 1): "limit of 64 MiB",
		plan(`{regex: "a{900}"}`, 5000, 100): "limit of 64 MiB",
		plan(`{text: a}`, 1, maxVariants+1):  "limit of 100 variants",
	} {
		_, issues := Parse(&text.File{Text: source}, "skydimo", nil)
		if len(issues) != min(len(want), 1) || want != "" && !strings.Contains(issues[0].Message, want) {
			t.Errorf("%.60q: got %.300v, want %q", source, fmt.Sprint(issues), want)
		}
	}
}
