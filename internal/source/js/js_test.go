package js

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
)

func read(source string, mode Mode) (*File, *SyntaxError) {
	return Parse(&text.File{Text: source}, mode)
}

// valid holds unusual syntax, one program to a line. Node 20 accepts all of it.
var valid = map[Mode]string{
	Module: `import a from "a" with {type: "json"};
import("a", {with: {}});
import("a",);
import.meta.url;
import {"a b" as c, default as d} from "a";
let a; export {a as "b c"};
let a; export {a as default,};
export * as a from "a";
export default async function () {}
export default async function* a() {}
export async function a() {}
export default class {}
export default async () => {};
export const a = 1; export let b; export class C {}
if (1) { await 1; }
for await (const a of b) {}
const a = await b, c = [await d];
export default {a: 1}
import a, * as b from "a"
import {} from "a"; export {};`,
	CommonJS: `#!/usr/bin/env node
if (a) return;
new.target;
async function f() { for await (const a of b) {} }
async function* f() { yield* a; yield await b; }
a = {async *b() {}, async *[c]() {}, get() {}, set: 1, async() {}, async get(a) {}, async set(a, b) {}};
class A { static async *#b() {} static { this.a = 1; } get; set; static; async; #c; d(e) { return #c in e; } }
class A { 'a' = 1; 2 = 3; [b] = 4; static = 1; get = 2; async = 3; in = 4; }
class A extends B { a = super.b; c = () => super.d(); #e; f() { this?.#e; } }
a ||= b; a &&= b; a ??= b; a **= 2;
a = 1_000n + 0b1n + 0xFFn + 0o7 + 1_0.0_1e1_0 + .5 + 5..toString();
a = 08 + 09.5 + "\8\01";
a = /(?<a>.)\k<a>(?<=b)\p{L}/dsu; b = /[\p{L}--[a-z]]/v; c = /[/]/; d = /=/;
a = b?.5:1;
a?.[0]?.(1)?.b; delete a?.b;
var let, yield, await, async, of, static, get; let = 1; yield = 1; await = 1;
await(1);
var implements, interface, package, private, protected, public;
for (var a = 1 in b);
for (var a = ("b" in c);;);
for (async.a of b);
for (const {a, b: [c]} of d);
for ([a, b] of c); for ({a} of b);
f() = 1;
[(a), (b.c)] = d; ({a = 1, ...b.c} = d); (a) = 1;
<!-- comment
a: b: for (;;) { continue a; }
a: function f() {}
if (a) function f() {}
do {} while (a) b();
try {} catch {}
var \u{61}, ℘, a·, 𠮷;
a = "\u{10FFFF}\u{0000000061}";
f(a,); (a,) => 1; async (a, ...b) => 1; async a => 1; async(a, ...b); (...[a]) => 1; ({a = 1}) => 1;
a = (b ?? c) || d; e = (-1) ** 2; f = (a || b) ?? c; g = a++ ** 2;
new new A()(); new (a())(); new a.b; a.class.new.import;
a = {1n: 1, 0x1: 2, class: 1, await: 2, enum: 3};
a = {__proto__: null, b() { super.b(); }};
switch (a) { case 1: case 2: default: }
a = b ? (c) : d => e; a = b ? (c) => d : e;
async function f() { await a ? b : c; (await a) ** 2; -await a; await /a/; }
function f(a = () => {}, {b} = {}, ...{length}) {}
a = function () {} / 1; b = {} / 1; if (a) /b/.test(c);`,
}

func TestValidSyntaxIsNeverAFault(t *testing.T) {
	for mode, programs := range valid {
		for source := range strings.Lines(programs) {
			if _, fault := read(source, mode); fault != nil {
				t.Errorf("%s: %s", source, fault.Message)
			}
		}
	}
	for _, source := range []string{"{ using a = b(); }", "a = '\xff'", "// \xff", "a = tag`\\u`", "class A { a\nb\n*c() {} }", "class A { get\na() {} }", "let\na", "var a\u200cb", "static\n\na = 1", "class A { get\n=\n2 }", "async () => { for /**/ await (const a of b); }", "a = b.default // c\n\n d()", "a.in\n++b", "a = {async * [b]() {}}", "a = `${`${b}`}`"} {
		if _, fault := read(source, CommonJS); fault != nil {
			t.Errorf("%s: %s", source, fault.Message)
		}
	}
}

func TestNodeAcceptsTheValidSyntax(t *testing.T) {
	dir := t.TempDir()
	for mode, name := range map[Mode]string{Module: "a.mjs", CommonJS: "a.cjs"} {
		for source := range strings.Lines(valid[mode]) {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(source), 0o644); err != nil {
				t.Fatal(err)
			}
			if f, _ := read(source, mode); f == nil { // only these rest on our word
				testtool.Run(t, dir, "node", "--check", name)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	for source, want := range map[string]string{
		"a = {b: 1\r\n c: 2}":        "2:2 unexpected identifier",
		"é = 'b":                     "1:5 an unclosed string or a stray character",
		"return; a b":                "1:11 unexpected identifier",
		"function f() {":             "1:15 unexpected end of input",
		"function f() { await g() }": "1:22 unexpected identifier",
	} {
		_, fault := read(source, CommonJS)
		if fault == nil {
			t.Errorf("%q has no fault", source)
			continue
		}
		line, column := fault.Place.File.Position(fault.Place.Span.Start)
		if got := fmt.Sprintf("%d:%d %s", line, column, fault.Message); got != want {
			t.Errorf("%q: got %s, want %s", source, got, want)
		}
	}
}

func TestDeepInputIsLeftAlone(t *testing.T) {
	for _, unit := range []string{"(", "[", "!", "a=", "a=>", "a+", "new ", "`${", "if(a)"} {
		for _, count := range []int{2 * maxDepth, maxSize} {
			if f, _ := read(strings.Repeat(unit, count)+"a", Module); f != nil {
				t.Errorf("%d of %q gave a tree", count, unit)
			}
		}
	}
}

func TestGlobals(t *testing.T) {
	f, _ := read(`const env = process.env, KEY = "B"; if (a) return;
		f(env.A); f(env?.[KEY]); f(env[a]); f(b.c); f(c); f(d); f(e); f(g); f(h); f(i);
		function x({b}, [c = 1], ...d) { for (const e of []); for (let g;;); try {} catch (h) {} return {i} }`, CommonJS)
	var got []string
	for call := range All[*ast.CallExpression](f) {
		if name := f.Global(call.ArgumentList[0]); name != "" {
			got = append(got, name+" in "+f.Source.Slice(f.At(call).Span))
		}
	}
	if want := []string{"process.env.A in f(env.A)", "process.env.B in f(env?.[KEY])", "i in f(i)"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, programs := range valid {
		for source := range strings.Lines(programs) {
			f.Add(source)
		}
	}
	f.Fuzz(func(_ *testing.T, source string) {
		for mode := range valid {
			if file, _ := read(source, mode); file != nil {
				for e := range All[ast.Expression](file) {
					file.Source.Slice(file.At(e).Span)
					file.Global(e)
					file.Object(e)
				}
			}
		}
	})
}
