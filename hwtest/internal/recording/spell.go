package recording

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// A Span is a secret among some bytes. Name is as in "env.PIN" if they are its plain value, and otherwise empty.
type Span struct {
	Start, End int
	Name       string
}

// A side is what is known of one direction's bytes.
type side struct {
	secrets []Span
	text    bool
}

// A speller writes bytes as an Event's Text.
type speller struct {
	reports        bool
	sent, received side
}

func printable(b byte) bool { return b >= ' ' && b <= '~' || b == '\t' || isLineEnd(b) }

func mostlyText(data []byte) bool {
	n := 0
	for _, b := range data {
		if printable(b) {
			n++
		}
	}
	return 10*n >= 9*len(data)
}

// A word is one token of a line, and the number of bytes that it stands for.
type word struct {
	text string
	size int
}

const (
	wordsToALine = 32
	bytesToAWord = 64 << 10
)

// lines returns a piece as one event or, where a stream allows it, as one for each line of text or row of hex.
func (s speller) lines(p piece) []Event {
	if p.HungUp {
		return []Event{p.Event}
	}
	var events []Event
	var line []string
	words, start, end := s.words(p), 0, 0
	for i, w := range words {
		line, end = append(line, w.text), end+w.size
		full := len(line) >= wordsToALine || end-start >= bytesToAWord || w.text[0] == '"' && p.raw[end-1] == '\n'
		if i == len(words)-1 || full && !s.reports && p.Kind != Poll && w.text != "..." {
			e := p.Event
			if e.Text, e.raw = strings.Join(line, " "), p.raw[start:end]; start > 0 {
				e.After = 0
			}
			events, line, start = append(events, e), nil, end
		}
	}
	return events
}

func (s speller) words(p piece) (words []word) {
	fromDriver := p.Kind == Sent || p.Kind == Poll
	side := s.received
	if fromDriver {
		side = s.sent
	}
	done := 0
	first := sort.Search(len(side.secrets), func(i int) bool { return side.secrets[i].End > p.offset })
	for _, span := range side.secrets[first:] {
		start, end := max(span.Start-p.offset, 0), min(span.End-p.offset, len(p.raw))
		if start >= len(p.raw) {
			break
		}
		words = append(words, plain(p.raw[done:start], side.text)...)
		words, done = append(words, word{standIn(span, end-start, fromDriver), end - start}), end
	}
	rest := p.raw[done:]
	// A report's padding shrinks or grows with the secret before it.
	if padding := len(rest) - len(bytes.TrimRight(rest, "\x00")); s.reports && fromDriver && done > 0 && padding > 0 {
		return append(append(words, plain(rest[:len(rest)-padding], side.text)...), word{"...", padding})
	}
	return append(words, plain(rest, side.text)...)
}

// standIn is what is written for size bytes of a secret.
func standIn(span Span, size int, fromDriver bool) string {
	switch whole := size == span.End-span.Start; {
	case whole && variable.Matches("${"+span.Name+"}") && !strings.Contains(span.Name, "}"):
		return "${" + span.Name + "}"
	case !fromDriver:
		return strconv.Quote(strings.Repeat("*", size))
	case whole:
		return "..."
	}
	return repeated("??", size)
}

// plain writes text in quotes and anything else in hex. A few bytes of a binary protocol are letters only by chance.
func plain(data []byte, text bool) (words []word) {
	for len(data) > 0 {
		n := slices.IndexFunc(data, func(b byte) bool { return !printable(b) })
		if n < 0 {
			n = len(data)
		}
		if n > 0 && (text || words == nil && (n > 4 || n == len(data) && n > 2)) {
			for line := range bytes.Lines(data[:n]) {
				for part := range slices.Chunk(line, bytesToAWord) {
					words = append(words, word{strconv.Quote(string(part)), len(part)})
				}
			}
			data = data[n:]
			continue
		}
		if n = len(data); text {
			if next := slices.IndexFunc(data, printable); next >= 0 {
				n = next
			}
		}
		words, data = append(words, hex(data[:n])...), data[n:]
	}
	return words
}

// hex shortens runs of one byte, and of one colour.
func hex(data []byte) (words []word) {
	for len(data) > 0 {
		period, count := 1, 1
		for _, width := range []int{1, 3, 4, 2} {
			n := width
			for n < min(len(data), bytesToAWord) && data[n] == data[n-width] {
				n++
			}
			if n/width >= 4 {
				period, count = width, n/width
				break
			}
		}
		words, data = append(words, word{repeated(fmt.Sprintf("%X", data[:period]), count), period * count}), data[period*count:]
	}
	return words
}

func repeated(digits string, count int) string {
	if count == 1 {
		return digits
	}
	return digits + "*" + strconv.Itoa(count)
}

// Spell writes one of an Identity's strings.
func (w *Writer) Spell(value string) string {
	var parts []string
	raw := []byte(value)
	for _, part := range (speller{received: side{w.Secrets(raw), true}}).words(piece{Event: Event{Kind: Received, raw: raw}}) {
		parts = append(parts, part.text)
	}
	return strings.Join(parts, " ")
}
