package python

import (
	"fmt"
	"strings"
	"testing"
)

func show(v *Value) string {
	if v.Kind == Unknown {
		return "?"
	}
	if v.Kind < List {
		return fmt.Sprintf("%q", v.Text)
	}
	var items []string
	for _, item := range v.Items {
		if item.Key != nil {
			items = append(items, item.Key.Text+":"+show(item))
		} else {
			items = append(items, show(item))
		}
	}
	if v.Open {
		items = append(items, "...")
	}
	return "[" + strings.Join(items, " ") + "]"
}

var values = map[string]string{
	`X = {"a": [1, -2.5e-3, (True,)], 'b': dict(c="d")}`: `[a:["1" "-2.5e-3" ["True"]] b:[c:"d"]]`,
	"X: dict = ('a' # '\r\n  r'\\'' '''\r\n''')":         `"a\\'\n"`,
	`X = "\x41\101\u00e9\q"`:                             `"AAé\\q"`,
	`X = [f"{a["}"]:{w}}", f"{{a}}", b"a", "\N{DASH}"]`:  `[? "{a}" ? ?]`,
	`X = {"a": 1, **more, "b": 2, "b": 3}`:               `[a:? b:"3" ...]`,
	`X = {k: 1 for k in keys}`:                           `?`,
	`X = "a" if b else "c"`:                              `?`,
	"V = '1'; X = [V, *rest]":                            `["1" ...]`,
	"V = '1'\nif a: V = '2'\nX = V":                      `?`,
	"V = {}\nfill(V)\nX = V":                             `?`,
	"V = {'a': 1}\nX = \\\n  V":                          `[a:"1"]`,
	"A = B\nB = A\nX = A":                                `?`,
}

func TestValues(t *testing.T) {
	for src, want := range values {
		m := Parse(src)
		if m == nil {
			t.Fatalf("cannot parse %q", src)
		}
		_, value := m.Body[len(m.Body)-1].Assignment()
		if got := show(m.Value(value)); got != want {
			t.Errorf("%q: got %s, want %s", src, got, want)
		}
	}
}

func TestClassesAndImports(t *testing.T) {
	m := Parse("import a.b as c, d\nfrom .e import (f as g, h)\nclass K(c.Base, g, make(), metaclass=M):\n\t# N = 0\n\tN = 1\n\tdef f(self): N = 2\n")
	class := m.Classes[0]
	got := fmt.Sprintf("%q %s %d", class.Bases, show(m.Value(class.Attribute("N"))), len(m.Imports))
	if want := `["a.b.Base" ".e.f" ""] "1" 4`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestUnreadable(t *testing.T) {
	for _, src := range []string{"a = 'b\n'", "(]", "if a:\nb", "a\n  b", "a = $", `f"{a`, strings.Repeat("[", 1<<20), `f"` + strings.Repeat("{a:", 1<<18)} {
		if Parse(src) != nil {
			t.Errorf("parsed %.20q", src)
		}
	}
}

func FuzzParse(f *testing.F) {
	for src := range values {
		f.Add(src)
	}
	f.Fuzz(func(_ *testing.T, src string) {
		if m := Parse(src); m != nil {
			m.Walk(func(s *Statement) {
				_, value := s.Assignment()
				span := m.Value(value).Span
				_ = src[span.Start:span.End]
			})
		}
	})
}
