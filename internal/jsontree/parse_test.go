package jsontree

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/text"
)

var syntaxCases = []struct{ source, at, message string }{
	{``, ``, "the file is empty"},
	{`{"a": 1 "b": 2}`, `1`, "a comma is missing after 1"},
	{`[1 2]`, `1`, "a comma is missing"},
	{`{"a": "say "hi""}`, `"`, "ends the string early"},
	{`{a: 1}`, `a`, "the field name a has no quotes"},
	{`{"a": 'x'}`, `'`, "single quotes"},
	{`{“a”: 1}`, `“`, "typographic quote"},
	{`{"a"：1}`, `：`, "full-width"},
	{"{\u00a0}", "\u00a0", "U+00A0"},
	{`{"a": True}`, `True`, "lower case"},
	{`{"a": None}`, `None`, "not a JSON value"},
	{`{"a": 0x1A86}`, `0x1A86`, "hexadecimal"},
	{`{"a": 007}`, `007`, "not a JSON number"},
	{`{"a": .5}`, `.5`, "not a JSON number"},
	{`{"a": 1.0.0}`, `1.0.0`, "has no quotes"},
	{`{"a": [ ... ]}`, `...`, "placeholder"},
	{`{"a": "C:\dir"}`, `\d`, "not a JSON escape"},
	{`{"a": "\u12"}`, `\u`, "not a JSON escape"},
	{"{\"a\": \"x\n}", `"x`, "not closed on its line"},
	{"{\"a\": \"x\ty\"}", "\t", "control character"},
	{`{"a": [1}`, `}`, `does not close the "["`},
	{`{"a": {"b": 1}`, `{`, "ends before"},
	{`{"a": 1}}`, `}`, "more text after"},
	{`{"a" 1}`, `1`, `expected ":"`},
	{`[1,,2]`, `,`, "expected a value"},
	{"{\n<<<<<<< HEAD\n}", `<<<<<<<`, "merge conflict"},
	{"```json\n{}", "```", "code fence"},
	{`{# note`, `#`, "comment"},
	{`{/* note}`, `/*`, "never closed"},
	{"\xff{}", "\xff", "not UTF-8"},
	{strings.Repeat("[", 2<<20), `[`, "nested more than"},
}

func TestSyntaxErrorsNameTheCause(t *testing.T) {
	for _, c := range syntaxCases {
		doc := Parse(&text.File{Text: c.source})
		if doc.Err == nil || doc.File.Slice(doc.Err.Span) != c.at || !strings.Contains(doc.Err.Message, c.message) {
			t.Errorf("%.40q: got %+v, want %q at %q", c.source, doc.Err, c.message, c.at)
		}
	}
}

func TestPointersAndPaths(t *testing.T) {
	n := Parse(&text.File{Text: `{"a/b": [0, {"~": 7}]}`}).Root.Get("a/b").Items()[1].Get("~")
	if n.Pointer() != "/a~1b/1/~0" || n.Path() != "a/b[1].~" || n.Raw() != "7" {
		t.Errorf("got %s, %s and %s", n.Pointer(), n.Path(), n.Raw())
	}
}

func TestAddMemberKeepsTheLayout(t *testing.T) {
	for source, want := range map[string]string{
		`{}`:                       `{"k": 1}`,
		`{"a":0,"b":0}`:            `{"a":0,"b":0,"k":1}`,
		`{ "a": 0 }`:               `{ "a": 0, "k": 1 }`,
		"{\r\n\t\"a\": 0\r\n}":     "{\r\n\t\"a\": 0,\r\n\t\"k\": 1\r\n}",
		"{\n\n  \"a\": 0,\n}":      "{\n\n  \"a\": 0,\n  \"k\": 1,\n}",
		`{"a": 0, "b": 0, "a": 2}`: `{"a": 0, "b": 0, "a": 2, "k": 1}`,
	} {
		edit := Parse(&text.File{Text: source}).Root.AddMember("k", "1")
		if got := source[:edit.Start] + edit.Text + source[edit.End:]; got != want {
			t.Errorf("%q: got %q, want %q", source, got, want)
		}
	}
}

func plain(n *Node) any {
	switch n.kind {
	case Object:
		object := map[string]any{}
		for _, member := range n.Members() {
			object[member.Key] = plain(n.Get(member.Key))
		}
		return object
	case Array:
		array := []any{}
		for _, item := range n.Items() {
			array = append(array, plain(item))
		}
		return array
	case String:
		return n.Str()
	case Number:
		return json.Number(n.Raw())
	case Bool:
		return n.Raw() == "true"
	default:
		return nil
	}
}

func FuzzParseAgreesWithEncodingJSON(f *testing.F) {
	for _, c := range syntaxCases[:len(syntaxCases)-1] {
		f.Add(c.source)
	}
	f.Add(`{"a": [1e3, -0.5, "\u00e9\ud83d\ude00\n", null, true], "a": {"b": []}} // end`)
	f.Add(`{"a":1,"b":1,"c":1,"d":1,"e":1,"f":1,"g":1,"h":1,"i":1,"j":1,"k":1,"l":1,"m":1,"n":1,"o":1,"p":1,"a":2}`)
	f.Fuzz(func(t *testing.T, source string) {
		doc := Parse(&text.File{Text: source})
		doc.Salvage()
		if doc.Err != nil {
			doc.File.Slice(doc.Err.Span)
		}
		strict := doc.Err == nil && len(doc.Comments)+len(doc.TrailingCommas) == 0
		if strict != json.Valid([]byte(source)) && len(source) < MaxDepth {
			t.Fatalf("strict is %v for %q", strict, source)
		}
		if strict && utf8.ValidString(source) {
			var want any
			decoder := json.NewDecoder(strings.NewReader(source))
			decoder.UseNumber()
			if err := decoder.Decode(&want); err != nil || !reflect.DeepEqual(plain(doc.Root), want) {
				t.Fatalf("got %v, want %v (%v)", plain(doc.Root), want, err)
			}
		}
	})
}
