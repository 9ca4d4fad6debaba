package cli

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzSplitWords(f *testing.F) {
	f.Add("--run \"a b\" C:\\x ''\n'it\"s'")
	f.Fuzz(func(t *testing.T, line string) {
		words, err := splitWords(line)
		if err != nil || !utf8.ValidString(line) {
			return
		}
		var quoted string
		for _, word := range words {
			quoted += "'" + strings.ReplaceAll(word, "'", `'"'"'`) + "' "
		}
		if again, err := splitWords(quoted); err != nil || !slices.Equal(again, words) {
			t.Errorf("%q, quoted, splits into %q, %v", words, again, err)
		}
	})
}
