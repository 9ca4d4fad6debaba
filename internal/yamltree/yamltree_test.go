package yamltree

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/jsontree"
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
		"a: {port: ${device.path}}": "${device.path} must be in quotes", "- frame: [#FF0000]\n- b": "#FF0000 must be in quotes",
		"a: ${env.A}\nb: [1, # FF0000\n": "sequence end",
	} {
		if _, err := Parse(&text.File{Text: source}); err == nil || !strings.Contains(err.Message, want) {
			t.Errorf("%.30q: got %+v, want %q", source, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("%YAML 1.2\n---\n? !!str a\n: >-\n  b\n'c': [.inf, {d, e: }]\n...\n")
	f.Fuzz(func(t *testing.T, source string) {
		inFile := func(place text.Place) {
			if span := place.Span; span.Start < 0 || span.Start > span.End || span.End > len(source) {
				t.Fatalf("%v is outside %q", span, source)
			}
		}
		var walk func(*jsontree.Node)
		walk = func(n *jsontree.Node) {
			inFile(n.Place())
			inFile(n.KeyPlace())
			for _, child := range slices.Concat(n.Items(), n.Members()) {
				walk(child)
			}
		}
		if root, err := Parse(&text.File{Text: source}); err == nil {
			walk(root)
		} else {
			inFile(err.Place)
		}
	})
}
