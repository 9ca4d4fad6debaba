package text

import (
	"strings"
	"testing"
)

func TestPositionCountsCodePoints(t *testing.T) {
	file := &File{Text: "a\r\n" + strings.Repeat("é😀", 200) + "x\n"}
	for offset, want := range map[int][2]int{0: {1, 1}, 3: {2, 1}, 9: {2, 3}, 1203: {2, 401}, 1205: {3, 1}} {
		if line, column := file.Position(offset); [2]int{line, column} != want {
			t.Errorf("offset %d: got %d:%d, want %v", offset, line, column, want)
		}
	}
	if got := file.Slice(file.Line(1)); got != "a" {
		t.Errorf("line 1 is %q", got)
	}
}

func TestPositionIsTheSameWithAnIndex(t *testing.T) {
	for _, source := range []string{"a\r\né\n\nb\rc", "a\ré\r\r", "é"} {
		small, large := &File{Text: source}, &File{Text: source + strings.Repeat(" ", 1<<16)}
		for offset := range len(source) + 1 {
			line, column := small.Position(offset)
			if wantLine, wantColumn := large.Position(offset); line != wantLine || column != wantColumn {
				t.Errorf("offset %d of %q: got %d:%d, want %d:%d", offset, source, line, column, wantLine, wantColumn)
			}
		}
	}
}

func TestEncodingsRoundTrip(t *testing.T) {
	const content = "{\"a\": \"é😀\"}\r\n"
	for _, width := range []int{0, 2, 4} {
		for _, e := range []Encoding{{Width: width}, {Width: width, BOM: true}, {width, width > 0, false}, {width, width > 0, true}} {
			if file := Decode("", e.Encode(content)); file.Text != content || file.Encoding != e {
				t.Errorf("%+v: got %q as %+v", e, file.Text, file.Encoding)
			}
		}
	}
}

func TestPrintable(t *testing.T) {
	if got, want := Printable("é\n\x00\x1b\xff\u202e\u2028\u0085"), `é\n\x00\x1b\xff\u202e\u2028\u0085`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
