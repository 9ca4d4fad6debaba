package csharp

import (
	"slices"
	"testing"

	"github.com/driverlint/driverlint/internal/binfile"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
)

const using = "using Muxit.Driver.Sdk;\n"

// Each of these declares DriverId("pump", "h1"), and nothing else does.
var spellings = []string{
	using + `[assembly: DriverId("pump", "h1")]`,
	using + `[ assembly /* x */ : DriverIdAttribute ( @"pump" , // y` + "\n" + `"h\u0031" ) , ]`,
	`[assembly: global::Muxit.Driver.Sdk.@DriverIdAttribute(idHash: "h1", id: "pump")]`,
	using + `[assembly: System.CLSCompliant(false), DriverGroup((DriverGroup)1), Driver\u0049d(("pu" + "mp"), (string)"h\x31")]`,
	`using Id = Muxit.Driver.Sdk.DriverIdAttribute; [assembly: Id("pump", "h1")]`,
	`using Sdk = Muxit.Driver.Sdk; [assembly: Sdk::DriverId(nameof(pump), "h1")] class pump {}`,
	using + `[assembly: DriverId(A.Ids.Id, A.Ids.Hash)] namespace A { class Other { const string Id = "x"; }
		static class Ids { const string H = "h"; public const string Id = "pump", Hash = H + "1"; } }`,
	using + `using static Ids; [assembly: DriverId(Id, $"{H}1")] static class Ids { public const string Id = "pump"; public const string H = "h"; }`,
	using + `[assembly: DriverId("""pump""", """` + "\n  h1\n  " + `""")]`,
	using + "#if false\n[assembly: DriverId(\"no\", \"no\")] /* \"\n#elif !false\n[assembly: DriverId(\"pump\", \"h1\")]\n#else\n'\n#endif",
	"#define SOLD\n" + using + "#region it's \"x\n#if SOLD\n[assembly: DriverId(\"pump\", \"h1\")]\n#endif\n#endregion",
	using + `/* [assembly: DriverId("no", "no")] */ [assembly: DriverId("pump", "h1")] class A {
		char c = '"'; string v = @"\"" [assembly: DriverId(""no"", ""no"")]", r = """ "} [assembly: DriverId("no", "no")] """;
		string i => $"{(c == '}' ? "}" : $"{c,3:0'}")} {{"; string j => $$"""{ {{c}} }"""; }`,
}

func driverID(source string) (args []string) {
	program := Parse([]*text.File{{Text: source}})
	for _, attribute := range program.Attributes("DriverId") {
		for i, label := range []string{"id", "idHash"} {
			if value, ok := program.String(attribute, i, label); ok {
				args = append(args, value.Text)
			}
		}
	}
	return args
}

func TestSpellings(t *testing.T) {
	for _, source := range spellings {
		if got := driverID(source); !slices.Equal(got, []string{"pump", "h1"}) {
			t.Errorf("got %q from:\n%s", got, source)
		}
	}
}

// The compiler is the judge of what each spelling means, and this reads its DLLs too.
func TestSpellingsAgreeWithRoslyn(t *testing.T) {
	for i, dll := range testtool.CompileWithRoslyn(t, spellings...) {
		assembly, err := binfile.ReadAssembly(dll)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, attribute := range assembly.Attributes {
			if attribute.Type == "Muxit.Driver.Sdk.DriverIdAttribute" {
				got, _ = attribute.Strings(2)
			}
		}
		if want := driverID(spellings[i]); !slices.Equal(got, want) {
			t.Errorf("the DLL has %q and the source %q:\n%s", got, want, spellings[i])
		}
	}
}

func TestUncertainValuesAreNotGuessed(t *testing.T) {
	for _, source := range []string{
		`[assembly: DriverId(Elsewhere.Id, Elsewhere.Hash)] class Here { const string Id = "x"; }`,
		`[assembly: DriverId(C.A, C.B)] class C { const string A = B + B, B = A + A; }`,
		`[assembly: DriverId(true ? "a" : "b", Hash)]`,
		`using static Shared.Ids; [assembly: DriverId(Id, Hash)] class B { void F() { const string Id = "x"; } }`,
		"[assembly: DriverId(C.A, C.A)] class C {\n#if X\nconst string A = \"a\";\n#else\nconst string A = \"b\";\n#endif\n}",
	} {
		if got := driverID(source); got != nil {
			t.Errorf("got %q from %s", got, source)
		}
	}
}

func TestEnum(t *testing.T) {
	for _, argument := range []string{"DriverGroup.B", "group: Sdk.DriverGroup.B", "(DriverGroup)1", "B", "C.G"} {
		program := Parse([]*text.File{{Text: "[assembly: DriverGroup(" + argument + ")] class C { const DriverGroup G = DriverGroup.B; }"}})
		if value, ok := program.Enum(program.Attributes("DriverGroup")[0], 0, "group", []string{"A", "B"}); !ok || value.Text != "B" {
			t.Errorf("%s: got %q, %v", argument, value.Text, ok)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, source := range spellings {
		f.Add(source)
	}
	f.Fuzz(func(t *testing.T, source string) {
		for _, attribute := range Parse([]*text.File{{Text: source}}).Attributes("DriverId") {
			if span := attribute.Place.Span; span.Start >= span.End || span.End > len(source) {
				t.Errorf("the attribute is at %v", span)
			}
		}
		driverID(source)
	})
}
