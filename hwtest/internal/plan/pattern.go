package plan

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A Pattern matches bytes on the wire.
type Pattern struct {
	// Bytes is what text or hex gave, with Wild set where any byte will do. It is nil for a regex.
	Bytes []byte
	Wild  []bool
	Regex string
	// Exact asks for one whole write or report.
	Exact bool

	search, start, whole *regexp.Regexp
}

const maxPattern = 1 << 20

func textPattern(text string) *Pattern {
	return &Pattern{Bytes: []byte(text), Wild: make([]bool, len(text))}
}

// HexPattern reads bytes such as "A5 ?? 00*5".
func HexPattern(source string) (*Pattern, error) {
	p := &Pattern{}
	for word := range strings.FieldsSeq(source) {
		digits, repeat, repeats := strings.Cut(strings.TrimPrefix(word, "0x"), "*")
		count, err := strconv.Atoi(repeat)
		if !repeats {
			count, err = 1, nil
		}
		if err != nil || count < 0 || count > maxPattern || len(digits) == 0 || len(digits)%2 != 0 || len(p.Bytes)+count*len(digits)/2 > maxPattern {
			return nil, fmt.Errorf("%q is not a byte", word)
		}
		for i := range count * len(digits) / 2 {
			pair := digits[2*i%len(digits):][:2]
			value, err := strconv.ParseUint(pair, 16, 8)
			if err != nil && pair != "??" {
				return nil, fmt.Errorf("%q is not a byte", word)
			}
			p.Bytes, p.Wild = append(p.Bytes, byte(value)), append(p.Wild, err != nil)
		}
	}
	return p, nil
}

func regexPattern(source string) (p *Pattern, err error) {
	p = &Pattern{Regex: source}
	if p.search, err = regexp.Compile("(?s)" + source); err == nil {
		p.whole, err = regexp.Compile(`(?s)\A(?:` + source + `)\z`)
	}
	if err == nil {
		p.start, err = regexp.Compile(`(?s)\A(?:` + source + `)`)
	}
	return p, err
}

// Latin1 turns each byte into the character of that number.
func Latin1(data []byte) string {
	var out strings.Builder
	for _, b := range data {
		out.WriteRune(rune(b))
	}
	return out.String()
}

// Find returns the first match in data. With Exact, that must be all of it.
func (p *Pattern) Find(data []byte) (start, end int, ok bool) {
	if p.search != nil {
		characters, expression := Latin1(data), p.search
		if p.Exact {
			expression = p.whole
		}
		at := expression.FindStringIndex(characters)
		if at == nil {
			return 0, 0, false
		}
		return utf8.RuneCountInString(characters[:at[0]]), utf8.RuneCountInString(characters[:at[1]]), true
	}
	for ; start+len(p.Bytes) <= len(data) && (!p.Exact || len(data) == len(p.Bytes)); start++ {
		if p.Agreement(data[start:]) == len(p.Bytes) {
			return start, start + len(p.Bytes), true
		}
	}
	return 0, 0, false
}

// Agreement counts the bytes at the start of data that are as expected.
func (p *Pattern) Agreement(data []byte) int {
	n := 0
	for n < len(p.Bytes) && n < len(data) && (p.Wild[n] || p.Bytes[n] == data[n]) {
		n++
	}
	return n
}

// Likeness counts the expected bytes among the first 256 of data, wherever they stand.
func (p *Pattern) Likeness(data []byte) (n int) {
	for i := range min(len(p.Bytes), len(data), 256) {
		if p.Wild[i] || p.Bytes[i] == data[i] {
			n++
		}
	}
	return n
}

// A Fit is how the start of a stream compares with a pattern.
type Fit int

// The fits, from worst to best. SoFar may become either of the others when more bytes come.
const (
	Not Fit = iota
	SoFar
	Whole
)

// Prefix compares the start of a stream with the pattern, and gives the length of a whole match.
func (p *Pattern) Prefix(data []byte) (int, Fit) {
	if p.start != nil {
		reader := &byteReader{data: data}
		if at := p.start.FindReaderIndex(reader); at != nil && at[1] > 0 {
			return at[1], Whole
		} else if reader.ended { // the matcher looks ahead a little, so this errs towards waiting
			return 0, SoFar
		}
		return 0, Not
	}
	switch n := p.Agreement(data); n {
	case len(p.Bytes):
		return n, Whole
	case len(data):
		return 0, SoFar
	}
	return 0, Not
}

// A byteReader gives each byte as a character, and notes whether more were wanted.
type byteReader struct {
	data  []byte
	ended bool
}

func (r *byteReader) ReadRune() (rune, int, error) {
	if r.ended = len(r.data) == 0; r.ended {
		return 0, 0, io.EOF
	}
	b := r.data[0]
	r.data = r.data[1:]
	return rune(b), 1, nil
}
