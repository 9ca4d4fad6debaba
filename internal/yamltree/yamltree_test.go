package yamltree

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

const sample = "# é\r\nbase: &b {é: 'x', hex: 0102}   # note\r\nlist:\r\n  - <<: *b\r\n    hex: 0x10\r\n  - [\"a\\n\", off, true, ~, 1.5]\r\ntext: |\r\n  two\r\n  lines\r\n"

func TestValuesAndPlaces(t *testing.T) {
	root, err := Parse(&text.File{Text: sample})
	if err != nil {
		t.Fatal(err)
	}
	const want = `{"base":{"hex":66,"é":"x"},"list":[{"hex":16,"é":"x"},["a\n","off",true,null,1.5]],"text":"two\nlines\n"}`
	if got, _ := json.Marshal(root.Value()); string(got) != want {
		t.Errorf("got %s", got)
	}
	if hex := root.Get("base", "hex"); hex.Written != "0102" || hex.Raw() != "0102" || root.Get("list").Items()[1].Items()[0].Raw() != `"a\n"` {
		t.Errorf("got %q at %q", hex.Written, hex.Raw())
	}
}

func TestRefusals(t *testing.T) {
	bomb := "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for letter := 'b'; letter <= 'k'; letter++ {
		bomb += string(letter) + ": &" + string(letter) + " [" + strings.Repeat("*"+string(letter-1)+", ", 9) + "1]\n"
	}
	for source, want := range map[string]string{
		bomb: "aliases filled in", "a: &a [*a]": "aliases filled in", "a: *b": "no anchor", "a: 1\n---\nb: 2": "second YAML document",
		strings.Repeat("[", 50_000): "nested more than", strings.Repeat("- ", 50_000): "nested more than", "a: \xff": "not UTF-8", "a:\n\tb: 1": "invalid YAML",
	} {
		if _, err := Parse(&text.File{Text: source}); err == nil || !strings.Contains(err.Message, want) {
			t.Errorf("%.30q: got %+v, want %q", source, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, source string) {
		if root, err := Parse(&text.File{Text: source}); err == nil {
			root.Value()
			root.Raw()
		} else if err.Place.Span.End > len(source) {
			t.Errorf("the error is at %v", err.Place.Span)
		}
	})
}
