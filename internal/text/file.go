// Package text decodes files and turns byte offsets into lines and columns.
package text

import (
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
)

// A Span is a half-open range of byte offsets into File.Text.
type Span struct{ Start, End int }

// An Edit replaces a span with new text.
type Edit struct {
	Span
	Text string
}

// A File is decoded text. It is safe for concurrent use, apart from Conceal.
type File struct {
	// Name is the file's path inside its package.
	Name string
	// Text has no byte-order mark. Bytes that are not UTF-8 are kept, so that a fix loses none.
	Text     string
	Encoding Encoding

	concealed []Span

	lineIndex, runeIndex sync.Once
	lines                []int32 // the offset at which each line starts
	runes                []int32 // the code points before each multiple of stride
}

// stride bounds the cost of a column, which matters in a minified file with many findings.
const stride = 256

// eol is a lone CR only where nothing else ends a line, as in files from classic Mac OS.
func (f *File) eol() string {
	if strings.Contains(f.Text, "\n") {
		return "\n"
	}
	return "\r"
}

func (f *File) indexLines() {
	eol := f.eol()
	f.lines = make([]int32, 1+strings.Count(f.Text, eol))
	for i := 1; i < len(f.lines); i++ {
		f.lines[i] = f.lines[i-1] + int32(strings.IndexByte(f.Text[f.lines[i-1]:], eol[0])) + 1
	}
}

func (f *File) indexRunes() {
	f.runes = make([]int32, 1+len(f.Text)/stride)
	for i := 1; i < len(f.runes); i++ {
		f.runes[i] = f.runes[i-1] + int32(f.countRunes((i-1)*stride, i*stride))
	}
}

func (f *File) countRunes(start, end int) (count int) {
	if end-start > stride {
		f.runeIndex.Do(f.indexRunes)
		before := func(offset int) int { return int(f.runes[offset/stride]) + f.countRunes(offset-offset%stride, offset) }
		return before(end) - before(start)
	}
	for _, c := range []byte(f.Text[start:end]) {
		if utf8.RuneStart(c) {
			count++
		}
	}
	return count
}

// Position gives the line and column of an offset, both from 1. Columns count code points.
func (f *File) Position(offset int) (line, column int) {
	const fewEnoughToScan = 8 << 10 // a finding keeps its file, and would keep the index
	if offset = min(offset, len(f.Text)); len(f.Text) <= fewEnoughToScan {
		before, eol := f.Text[:offset], f.eol()
		return strings.Count(before, eol) + 1, f.countRunes(strings.LastIndex(before, eol)+1, offset) + 1
	}
	f.lineIndex.Do(f.indexLines)
	line, _ = slices.BinarySearch(f.lines, int32(offset+1))
	return line, f.countRunes(int(f.lines[line-1]), offset) + 1
}

// Line gives the span of a line, without its line end. A line past the end is empty.
func (f *File) Line(line int) Span {
	f.lineIndex.Do(f.indexLines)
	if line > len(f.lines) {
		return Span{len(f.Text), len(f.Text)}
	}
	span := Span{int(f.lines[line-1]), len(f.Text)}
	if line < len(f.lines) {
		span.End = int(f.lines[line]) - 1
	}
	if span.End > span.Start && f.Text[span.End-1] == '\r' {
		span.End--
	}
	return span
}

// Slice returns the text of a span.
func (f *File) Slice(span Span) string { return f.Text[span.Start:span.End] }

// Conceal marks a span as a secret.
func (f *File) Conceal(span Span) { f.concealed = append(f.concealed, span) }

// Show is Slice with an asterisk for each byte of a secret.
func (f *File) Show(span Span) string {
	shown := []byte(f.Slice(span))
	for _, secret := range f.concealed {
		for i := max(secret.Start, span.Start); i < min(secret.End, span.End); i++ {
			shown[i-span.Start] = '*'
		}
	}
	return string(shown)
}

// At returns the place of a span in this file.
func (f *File) At(span Span) Place { return Place{Name: f.Name, File: f, Span: span} }

// A Place is where a finding sits: a span of a file, or a whole file if File is nil.
type Place struct {
	// Name is a path inside the package. Empty means the package itself.
	Name string
	// Entry says that Name is an entry of the archive, not a path from the package's root.
	Entry bool
	File  *File
	Span  Span
	// Pointer is the JSON pointer of the value, if the file is JSON.
	Pointer string
}

// Place lets a Place stand wherever something that has one is wanted.
func (p Place) Place() Place { return p }

// Whole is the place of a whole file.
func Whole(name string) Place { return Place{Name: name} }

// InArchive is the place of a whole entry, named from the archive's root.
func InArchive(name string) Place { return Place{Name: name, Entry: true} }
