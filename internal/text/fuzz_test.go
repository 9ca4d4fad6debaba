package text

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzDecode(f *testing.F) {
	for _, encoding := range []Encoding{{}, {BOM: true}, {Width: 2}, {Width: 2, BOM: true, BigEndian: true}, {Width: 4, BOM: true}} {
		f.Add(encoding.Encode("{\"é😀\":\r\n\t1}\n"))
	}
	f.Add([]byte("a\rb\xff\x80"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		file := Decode("", raw)
		// Only wide text that is damaged loses something, and then it shows.
		if wide := file.Encoding.Width; wide == 0 || len(raw)%wide == 0 && !strings.ContainsRune(file.Text, utf8.RuneError) {
			if again := file.Encoding.Encode(file.Text); !bytes.Equal(again, raw) {
				t.Fatalf("%q is saved again as %q", raw, again)
			}
		}
		if valid := file.FirstInvalid() < 0; valid != utf8.ValidString(file.Text) {
			t.Errorf("FirstInvalid is %d for %q", file.FirstInvalid(), file.Text)
		}
		for offset := range file.Text + "." {
			line, column := file.Position(offset)
			before := file.Text[file.Line(line).Start:offset]
			if strings.Contains(before, "\n") || utf8.ValidString(before) && column != utf8.RuneCountInString(before)+1 {
				t.Fatalf("offset %d of %q is at %d:%d", offset, file.Text, line, column)
			}
		}
		if shown := Printable(Clip(file.Text, 20)); !utf8.ValidString(shown) || strings.ContainsAny(shown, "\x00\x1b\r\n\u0085\u202e") {
			t.Errorf("%q is shown as %q", file.Text, shown)
		}
	})
}
