package lua

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

// verdicts gives a part of the error for each source, or "" if it compiles.
var verdicts = map[string]string{
	"":                                       "",
	"x = 1..2":                               "malformed number",
	"x = 0x":                                 "malformed number",
	`x = "\256"`:                             "invalid escape",
	`x = "\u{80000000}"`:                     "invalid escape",
	`x = "C:\dir"`:                           `"\d"`,
	`x = "\`:                                 "invalid escape",
	"x = 'a\nb'":                             "not closed",
	"x = 'a\\\r\nb'":                         "",
	"--[[ x":                                 "never closed",
	"x = a != b":                             `found "!"`,
	"x += 1":                                 "an assignment or a call",
	"f() = 1":                                "only a variable",
	"if x then":                              `"end" to close "if"`,
	"return 1 x = 2":                         "the end of the file",
	"function f() return ... end":            "does not take it",
	"local a <const> = 1; function a() end":  "cannot be assigned",
	"local a <close>, b <close>":             "two <close>",
	"local a <final>":                        "neither",
	"while x do f(function() break end) end": "outside any loop",
	"goto a; do ::a:: end":                   "no label",
	"::a:: do ::a:: end":                     "already defined",
	"do ::a:: end ::a::":                     "",
	"goto a; local b; ::a:: f()":             `local "b"`,
	"goto a; local b; ::a:: ; ::c::":         "",
	"repeat goto a; local b; ::a:: until b":  `local "b"`,
	strings.Repeat("local a ", 200):          "",
	strings.Repeat("local a ", 201):          "limit of 200",
	strings.Repeat("local a ", 196) + numericFor: "",
	strings.Repeat("local a ", 197) + numericFor: "limit of 200",
}

const numericFor = "for i = 1, 2 do end"

func TestErrors(t *testing.T) {
	for source, want := range verdicts {
		if _, err := Parse(source); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Message, want) {
			t.Errorf("%.60q: got %v, want %q", source, err, want)
		}
	}
}

func TestNames(t *testing.T) {
	chunk, err := Parse(`local a = a; local function f(p) return f, p, b end
		for i = i, 2 do c = i end; repeat local d until d; function a:m() return self, {k = e} end
		do local _ENV = {}; hidden() end`)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, name := range chunk.Names {
		if name.Local == nil && !name.OwnEnv {
			got = append(got, name.Name+map[bool]string{true: "="}[name.Write])
		}
	}
	if want := []string{"a", "b", "i", "c=", "e"}; !slices.Equal(got, want) {
		t.Errorf("the globals are %v, want %v", got, want)
	}
}

func TestPath(t *testing.T) {
	for source, want := range map[string]string{
		`os.getenv()`: "os.getenv",
		`local net = ext and ext.net; net["tcp"]:connect()`: "ext.net.tcp.connect",
		`pcall(_G.io.popen, "ls")`:                          "io.popen",
		`local os = {}; os.getenv()`:                        "",
		`local get = os.getenv; get = print; get()`:         "",
	} {
		chunk, _ := Parse(source)
		function, _, _ := chunk.Body.Statements[len(chunk.Body.Statements)-1].(*Call).Target()
		if got := Path(function); got != want {
			t.Errorf("%s: got %q, want %q", source, got, want)
		}
	}
}

func TestDepth(t *testing.T) {
	for _, opening := range []string{"(", "{", "not ", "function() return ", "1 .. "} {
		if _, err := Parse("x = " + strings.Repeat(opening, 1e5)); err == nil || !err.TooDeep {
			t.Errorf("%q: got %v", opening, err)
		}
	}
	chunk, _ := Parse("x = a" + strings.Repeat(".b", 1e5))
	Walk(chunk.Body, func(n, _ Node) bool { Path(n); return true })
}

func fixtures(t testing.TB) []string {
	return []string{string(testtool.Read(t, "testdata/statements.lua")), string(testtool.Read(t, "testdata/literals.lua"))}
}

var pieces = regexp.MustCompile(`(?s)\w+|\s+|.`)

// mutate drops, replaces or inserts a word or a character.
func mutate(random *rand.Rand, source string) string {
	parts := pieces.FindAllString(source, -1)
	at, other := random.IntN(len(parts)), parts[random.IntN(len(parts))]
	parts[at] = []string{"", other, parts[at] + other, parts[at] + " " + other + " "}[random.IntN(4)]
	return strings.Join(parts, "")
}

func TestAgreesWithLuac(t *testing.T) {
	luac, file := testtool.Need(t, "luac5.4"), filepath.Join(t.TempDir(), "case.lua")
	sources, random := fixtures(t), rand.New(rand.NewPCG(5, 4))
	for _, fixture := range fixtures(t) {
		for range 500 {
			sources = append(sources, mutate(random, fixture))
		}
	}
	for source := range verdicts {
		sources = append(sources, source)
	}
	for _, source := range sources {
		if err := os.WriteFile(file, []byte(source), 0o644); err != nil {
			t.Fatal(err)
		}
		out, refused := exec.Command(luac, "-p", file).CombinedOutput()
		if _, err := Parse(source); (err == nil) != (refused == nil) {
			t.Errorf("luac says %q, and Parse %v, of:\n%s", out, err, source)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, fixture := range fixtures(f) {
		f.Add(fixture)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if _, err := Parse(source); err != nil && (err.Span.Start > err.Span.End || err.Span.End > len(source)) {
			t.Errorf("the span %v is outside the source", err.Span)
		}
	})
}

func TestPathLeavesOutALongKey(t *testing.T) {
	for length, named := range map[int]bool{maxKey: true, maxKey + 1: false} {
		chunk, err := Parse("local field = math." + strings.Repeat("a", length))
		if err != nil {
			t.Fatal(err)
		}
		if path := Path(chunk.Locals[0].Value); (path != "") != named {
			t.Errorf("a key of %d bytes gives the path %q", length, path)
		}
	}
}

func TestParentsAndListsAgreeWithTheTree(t *testing.T) {
	for _, source := range fixtures(t) {
		chunk, err := Parse(source)
		if err != nil {
			continue
		}
		var met []Node
		Walk(chunk.Body, func(n, parent Node) bool {
			if n.Parent() != parent {
				t.Errorf("the parent of the %T at %v is %T, want %T", n, n.Span(), n.Parent(), parent)
			}
			switch n.(type) {
			case *Name, *Index, *Call:
				met = append(met, n)
			}
			return true
		})
		if listed := slices.SortedFunc(slices.Values(slices.Concat(asNodes(chunk.Names), asNodes(chunk.Indexes), asNodes(chunk.Calls))), InSourceOrder); !slices.Equal(listed, met) {
			t.Errorf("the lists hold other nodes than the tree of:\n%s", source)
		}
	}
}

func asNodes[T Node](list []T) (nodes []Node) {
	for _, n := range list {
		nodes = append(nodes, n)
	}
	return nodes
}
