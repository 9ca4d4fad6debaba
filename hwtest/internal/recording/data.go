package recording

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
)

// A Symbol is a byte or a wildcard.
type Symbol int16

// The wildcards, written ?? and ...
const (
	AnyByte Symbol = -1 - iota
	AnyRun
)

// Data is what an event's Text stands for.
type Data []Symbol

// Values gives the present value of a secret, by a name such as "env.PIN".
type Values func(name string) string

const maxLine = 1 << 20

var variable = shape.Match(`^\$\{(?:env|config)\.[^\s{}]+\}`)

// compile reads data: quoted text, hex with ?? and *COUNT as in a plan, "..." and ${NAME}. The rest is a comment or empty.
func compile(source string, values Values) (data Data, rest string, err error) {
	for rest = strings.TrimSpace(source); rest != "" && rest[0] != '#'; rest = strings.TrimSpace(rest) {
		word, _ := cutWord(rest)
		switch {
		case rest[0] == '"':
			if word, err = strconv.QuotedPrefix(rest); err != nil {
				return nil, "", errors.New(`the text is not closed, or has an unknown escape; write it as in "ok\r\n" or "\x1B"`)
			}
			literal, _ := strconv.Unquote(word) // QuotedPrefix has vouched for it
			data = appendBytes(data, literal)
		case rest[0] == '$' && variable.Groups(rest) != nil:
			word = variable.Groups(rest)[0]
			data = appendBytes(data, values(word[2:len(word)-1]))
		case word == "...":
			data = append(data, AnyRun)
		default:
			pattern, err := plan.HexPattern(word)
			if err != nil {
				return nil, "", fmt.Errorf("%q is not data; write quoted text, pairs of hex digits, 00*5 to repeat, ?? for any byte or ... for any number of them", text.Clip(word, 40))
			}
			for i, b := range pattern.Bytes {
				if data = append(data, Symbol(b)); pattern.Wild[i] {
					data[len(data)-1] = AnyByte
				}
			}
		}
		if rest = rest[len(word):]; len(data) > maxLine {
			return nil, "", fmt.Errorf("the line stands for more than %d MiB", maxLine>>20)
		}
	}
	return data, rest, nil
}

func cutWord(s string) (word, rest string) {
	if i := strings.IndexAny(s, " \t"); i >= 0 {
		return s[:i], strings.TrimSpace(s[i:])
	}
	return s, ""
}

func appendBytes(data Data, literal string) Data {
	for i := range len(literal) {
		data = append(data, Symbol(literal[i]))
	}
	return data
}

// Expand returns the value of one of an Identity's strings.
func Expand(source string, values Values) string {
	data, _, _ := compile(source, values) // Parse has vouched for it
	return string(data.Bytes())
}

func (d Data) wild() bool { return slices.ContainsFunc(d, func(s Symbol) bool { return s < 0 }) }

// Bytes returns the data with 00 for each wildcard.
func (d Data) Bytes() []byte {
	data := make([]byte, len(d))
	for i, symbol := range d {
		data[i] = byte(max(symbol, 0))
	}
	return data
}

// agreement counts the bytes at the start of b that are as in d, up to its first AnyRun.
func (d Data) agreement(b []byte) (n int) {
	for n < len(d) && n < len(b) && (d[n] == AnyByte || d[n] == Symbol(b[n])) {
		n++
	}
	return n
}

// cut returns the symbols before the first AnyRun, and those after it.
func (d Data) cut() (before, after Data, found bool) {
	if i := slices.Index(d, AnyRun); i >= 0 {
		return d[:i], d[i+1:], true
	}
	return d, nil, false
}

// prefix compares the start of a stream with d. The count is of the bytes that agree, whatever the verdict.
func (d Data) prefix(b []byte) (int, plan.Fit) {
	n := d.agreement(b)
	switch {
	case n == len(d):
		return n, plan.Whole
	case n == len(b):
		return n, plan.SoFar
	case d[n] != AnyRun:
		return n, plan.Not
	}
	for rest, more := d[n+1:], true; more; {
		var part Data
		if part, rest, more = rest.cut(); len(part) == 0 && !more {
			return len(b), plan.Whole // nothing marks the end, so it takes what has come
		}
		for part.agreement(b[n:]) < len(part) {
			if n++; n+len(part) > len(b) {
				return len(b), plan.SoFar
			}
		}
		n += len(part)
	}
	return n, plan.Whole
}

// is reports whether b is all of d, as a report must be.
func (d Data) is(b []byte) bool {
	tail := len(d)
	for tail > 0 && d[tail-1] != AnyRun {
		tail--
	}
	end, split := d[tail:], len(b)-len(d[tail:])
	if split < 0 || end.agreement(b[split:]) < len(end) {
		return false
	}
	if tail == 0 {
		return split == 0
	}
	_, fit := d[:tail-1].prefix(b[:split])
	return fit == plan.Whole
}
