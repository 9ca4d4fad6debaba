package linttest

import (
	"cmp"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// bases are packages with no findings. Each file's first member is its manifest.
//
//go:embed bases/*.txtar
var bases embed.FS

// defaultBases are for the platforms whose cases do not start from the base of their own name.
var defaultBases = map[string]string{"common": "js", "muxit": "js", "skydimo": "effect", "hwtest": "js"}

var encodings = map[string]text.Encoding{
	"UTF-8": {}, "UTF-8 with a BOM": {BOM: true}, "UTF-16LE": {Width: 2, BOM: true}, "UTF-16BE": {Width: 2, BOM: true, BigEndian: true},
	"UTF-16LE with no BOM": {Width: 2}, "UTF-32LE": {Width: 4, BOM: true},
}

// committed is where the files are kept as they were at a "commit" step.
const committed = "base/"

type builder struct {
	t        testing.TB
	files    fstest.MapFS
	base     fstest.MapFS
	manifest string
	opts     lint.Options
	zip      zipper
	beside   []example.Step
}

// Build carries out a case's steps. The options it returns lack only the platforms.
//
//	base NAME               start from another package in bases/
//	set POINTER JSON        unset POINTER            change the manifest
//	file NAME TEXT          bytes NAME "QUOTED"      replace NAME "OLD" "NEW"
//	remove NAME             rename NAME NEW          link NAME TARGET
//	encode NAME ENCODING    compile NAME [C#]        builddir NAME
//	folder NAME             copy FOLDER              release                commit
//	zip NAME                wrap FOLDER/             entry NAME [TEXT]
//	damage HOW              spoil ENTRY HOW          keep NAME
//	pad NAME COUNT "TEXT"   add the text so many times
//	library NAME PLATFORM [exporting SYMBOL...]
//	beside NAME TEXT        a file outside the archive, in which <its hash> is the archive's
func Build(t testing.TB, platform string, steps []example.Step) (fstest.MapFS, lint.Options) {
	b := &builder{t: t, opts: lint.Options{WorkDir: "pkg"}}
	b.load(cmp.Or(defaultBases[platform], platform))
	for _, step := range steps {
		if !b.editFile(step) && !b.arrange(step) && !b.zip.step(step) {
			t.Fatalf("unknown step %q", step.Verb)
		}
	}
	if b.zip.name != "" {
		b.files = fstest.MapFS{b.zip.name: {Data: b.zip.pack(t, b.files)}}
	}
	for _, step := range b.beside {
		b.write(step.Name, strings.ReplaceAll(step.Rest, "<its hash>", fmt.Sprintf("%x", sha256.Sum256([]byte(b.read(b.zip.name))))))
	}
	files := fstest.MapFS{}
	for name, file := range b.files {
		files[filepath.ToSlash(filepath.Join(b.opts.WorkDir, name))] = file
	}
	for name, file := range b.base {
		files[committed+name] = file
	}
	b.opts.FS = files
	return files, b.opts
}

func (b *builder) load(base string) {
	data, err := bases.ReadFile("bases/" + base + ".txtar")
	if err != nil {
		b.t.Fatal(err)
	}
	members := txtar.Parse(data).Files
	b.files, b.manifest = fstest.MapFS{}, members[0].Name
	for _, member := range members {
		b.write(member.Name, string(member.Data))
	}
}

func (b *builder) write(name, content string) { b.files[name] = &fstest.MapFile{Data: []byte(content)} }

func (b *builder) read(name string) string {
	if b.files[name] == nil {
		b.t.Fatalf("the package has no %s", name)
	}
	return string(b.files[name].Data)
}

func (b *builder) editFile(step example.Step) bool {
	switch step.Verb {
	case "set", "unset":
		b.write(b.manifest, b.patch(step.Name, strings.TrimSpace(step.Rest)))
	case "file":
		b.write(step.Name, step.Rest)
	case "bytes":
		content, err := strconv.Unquote(step.Rest)
		if err != nil {
			b.t.Fatal(step.Rest, err)
		}
		b.write(step.Name, content)
	case "pad":
		number, quoted, _ := strings.Cut(step.Rest, " ")
		count, _ := strconv.Atoi(number)
		unit, err := strconv.Unquote(quoted)
		if err != nil {
			b.t.Fatal(step.Rest, err)
		}
		var start []byte
		if file := b.files[step.Name]; file != nil {
			start = file.Data
		}
		b.write(step.Name, string(start)+strings.Repeat(unit, count))
	case "replace":
		old, with := step.Pair()
		if old == "" || !strings.Contains(b.read(step.Name), old) {
			b.t.Fatalf("%s has no %q", step.Name, old)
		}
		b.write(step.Name, strings.Replace(b.read(step.Name), old, with, 1))
	case "encode":
		if encoding, ok := encodings[step.Rest]; ok {
			b.write(step.Name, string(encoding.Encode(b.read(step.Name))))
		} else {
			b.write(step.Name, strings.ReplaceAll(b.read(step.Name), "\n", map[string]string{"CRLF": "\r\n", "CR": "\r"}[step.Rest]))
		}
	case "library":
		platform, exports, _ := strings.Cut(step.Rest, " exporting ")
		b.write(step.Name, string(testtool.Library(platform, strings.Fields(exports)...)))
	case "compile":
		b.write(step.Name, string(testtool.CompileCSharp(b.t, step.Name, b.sources(step.Rest)...)))
	default:
		return false
	}
	return true
}

func (b *builder) sources(given string) []string {
	if given != "" {
		return []string{"using Muxit.Driver.Sdk;\n" + given}
	}
	var sources []string
	for name := range b.files {
		if strings.HasSuffix(name, ".cs") {
			sources = append(sources, b.read(name))
		}
	}
	return sources
}

func (b *builder) arrange(step example.Step) bool {
	switch step.Verb {
	case "base":
		b.load(step.Name)
	case "rename":
		b.write(step.Rest, b.read(step.Name))
		delete(b.files, step.Name)
	case "beside":
		b.beside = append(b.beside, step)
	case "keep":
		b.read(step.Name)
	case "remove":
		b.read(step.Name)
		delete(b.files, step.Name)
	case "link":
		b.files[step.Name] = &fstest.MapFile{Data: []byte(step.Rest), Mode: fs.ModeSymlink}
	case "builddir":
		b.opts.BuildDir = b.t.TempDir()
		testtool.Write(b.t, filepath.Join(b.opts.BuildDir, step.Name), b.read(step.Name))
		delete(b.files, step.Name)
	case "copy":
		for _, name := range slices.Collect(maps.Keys(b.files)) {
			b.write(step.Name+"/"+name, b.read(name))
		}
	case "folder":
		b.opts.WorkDir = step.Name
	case "commit":
		b.base = maps.Clone(b.files)
	case "release":
		b.opts.Release = true
	default:
		return false
	}
	return true
}

// patch returns the manifest with a value set, or removed if raw is empty.
func (b *builder) patch(pointer, raw string) string {
	source := b.read(b.manifest)
	var parent *jsontree.Node
	node := jsontree.Parse(&text.File{Text: source}).Root
	keys := strings.Split(pointer, "/")[1:]
	for _, key := range keys {
		if parent, node = node, node.Get(key); parent == nil {
			b.t.Fatalf("the manifest has nothing above %s", pointer)
		}
		if i, err := strconv.Atoi(key); err == nil && i < len(parent.Items()) {
			node = parent.Items()[i]
		}
	}
	var edit text.Edit
	switch {
	case raw == "":
		edit.Span = withComma(source, text.Span{Start: node.KeyPlace().Span.Start, End: node.Span().End})
	case node != nil:
		edit = node.Replace(raw)
	case parent.Is(jsontree.Array):
		edit = parent.Append(raw)
	default:
		edit = parent.AddMember(keys[len(keys)-1], raw)
	}
	return fix.Apply(source, []text.Edit{edit})
}

func withComma(source string, span text.Span) text.Span {
	before := strings.TrimRight(source[:span.Start], " \n")
	if source[span.End] == ',' {
		return text.Span{Start: len(before), End: span.End + 1}
	}
	return text.Span{Start: len(strings.TrimSuffix(before, ",")), End: span.End}
}
