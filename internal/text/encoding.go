package text

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// An Encoding is how a file was saved. The zero value is plain UTF-8.
type Encoding struct {
	// Width is the size of a code unit: 2 for UTF-16, 4 for UTF-32, 0 for UTF-8.
	Width     int
	BigEndian bool
	BOM       bool
}

func (e Encoding) String() string {
	name := map[int]string{2: "UTF-16", 4: "UTF-32"}[e.Width]
	switch {
	case name == "":
		return "UTF-8"
	case e.BigEndian:
		return name + "BE"
	}
	return name + "LE"
}

const bom = "\uFEFF"

// Decode reads raw as UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
func Decode(name string, raw []byte) *File {
	encoding := detect(raw)
	if encoding.Width != 0 {
		raw = encoding.toUTF8(raw)
	}
	raw, encoding.BOM = bytes.CutPrefix(raw, []byte(bom))
	return &File{Name: name, Text: string(raw), Encoding: encoding}
}

// detect tells wide text without a mark by its zero bytes: source files and JSON start with ASCII.
func detect(raw []byte) Encoding {
	if len(raw) < 4 {
		switch string(raw) {
		case "\xFF\xFE":
			return Encoding{Width: 2}
		case "\xFE\xFF":
			return Encoding{Width: 2, BigEndian: true}
		}
		return Encoding{}
	}
	ascii := func(i int) bool { return raw[i] >= '\t' && raw[i] < utf8.RuneSelf }
	head := string(raw[:4])
	switch {
	case head == "\xFF\xFE\x00\x00", ascii(0) && head[1:] == "\x00\x00\x00":
		return Encoding{Width: 4}
	case head == "\x00\x00\xFE\xFF", head[:3] == "\x00\x00\x00" && ascii(3):
		return Encoding{Width: 4, BigEndian: true}
	case head[:2] == "\xFF\xFE", ascii(0) && raw[1] == 0 && ascii(2) && raw[3] == 0:
		return Encoding{Width: 2}
	case head[:2] == "\xFE\xFF", raw[0] == 0 && ascii(1) && raw[2] == 0 && ascii(3):
		return Encoding{Width: 2, BigEndian: true}
	}
	return Encoding{}
}

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

func (e Encoding) order() byteOrder {
	if e.BigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

func (e Encoding) toUTF8(raw []byte) []byte {
	order := e.order()
	out := make([]byte, 0, len(raw)/e.Width)
	for ; len(raw) >= e.Width; raw = raw[e.Width:] {
		r := rune(order.Uint16(raw))
		if e.Width == 4 {
			r = rune(order.Uint32(raw))
		} else if utf16.IsSurrogate(r) && len(raw) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(raw[2:]))); pair != utf8.RuneError {
				r, raw = pair, raw[2:]
			}
		}
		out = utf8.AppendRune(out, r)
	}
	return out
}

// Encode is the inverse of Decode.
func (e Encoding) Encode(text string) []byte {
	if e.BOM {
		text = bom + text
	}
	var out []byte
	switch e.Width {
	case 2:
		for _, unit := range utf16.Encode([]rune(text)) {
			out = e.order().AppendUint16(out, unit)
		}
	case 4:
		for _, r := range text {
			out = e.order().AppendUint32(out, uint32(r))
		}
	default:
		out = []byte(text)
	}
	return out
}

// FirstInvalid gives the offset of the first byte that is not UTF-8, or -1.
func (f *File) FirstInvalid() int {
	if utf8.ValidString(f.Text) {
		return -1
	}
	for i := 0; ; {
		r, size := utf8.DecodeRuneInString(f.Text[i:])
		if r == utf8.RuneError && size == 1 {
			return i
		}
		i += size
	}
}
