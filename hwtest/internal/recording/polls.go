package recording

import (
	"bytes"
	"slices"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// pollLength returns the length of the poll that data starts with, or 0.
func pollLength(background []*plan.Pattern, data []byte) int {
	for _, pattern := range background {
		if n, fit := pattern.Prefix(data); fit == plan.Whole {
			return n
		}
	}
	return 0
}

// markPolls cuts the polls out of what was sent. In text, a poll starts a write or a line: the "?" of "ID?" is none.
func (w *Writer) markPolls(pieces []piece) (marked []piece) {
	for i := 0; i < len(pieces); i++ {
		p := pieces[i]
		if p.Kind != Sent || w.reports() {
			if p.Kind == Sent && pollLength(w.Background, p.raw) > 0 {
				p.Kind = Poll
			}
			marked = append(marked, p)
			continue
		}
		run := pieces[i:]
		if end := slices.IndexFunc(run, func(next piece) bool { return next.Kind != Sent }); end >= 0 {
			run = run[:end]
		}
		marked, i = append(marked, w.cutPolls(run)...), i+len(run)-1
	}
	return marked
}

// cutPolls takes writes that followed one another, since a poll may span several.
func (w *Writer) cutPolls(writes []piece) (cut []piece) {
	var stream []byte
	for _, write := range writes {
		stream = append(stream, write.raw...)
	}
	done := 0
	for _, write := range writes {
		start := write.offset - writes[0].offset
		end := start + len(write.raw)
		for at := done; at < end; at++ {
			boundary := at == done || stream[at-1] == '\n' || stream[at-1] == '\r'
			if !boundary && (!w.Bridged || w.text) {
				continue
			}
			if n := pollLength(w.Background, stream[at:]); n > 0 && (boundary || n > 2) {
				if at > done {
					cut = append(cut, write.slice(done-start, at-start))
				}
				poll := write
				poll.Kind, poll.raw, poll.offset = Poll, stream[at:at+n:at+n], writes[0].offset+at
				cut, done, at = append(cut, poll), at+n, at+n-1
			}
		}
		if done < end {
			cut, done = append(cut, write.slice(done-start, len(write.raw))), end
		}
	}
	return cut
}

// A window is what the device sent between a poll and the next one that it could be answering.
type window struct {
	// pieces are the indexes of the received pieces, and data their bytes.
	pieces []int
	data   []byte
	// cuts are the offsets at which a message may start or end: lines, reports, or else bytes.
	cuts []int
	// quiet is set if nothing else was asked, and crowded if something was asked just before the poll.
	quiet, crowded bool
	// last is set if the test ended first.
	last bool
}

func (w *Writer) windowAfter(pieces []piece, poll int) window {
	v := window{cuts: []int{0}, last: true}
	for before := poll - 1; before >= 0 && pieces[before].Kind != Received; before-- {
		if v.crowded = pieces[before].Kind == Sent; pieces[before].Kind != Step {
			break
		}
	}
	v.quiet = !v.crowded
	for i := poll + 1; i < len(pieces); i++ {
		p := pieces[i]
		inLine := w.lines && len(v.data) > 0 && !isLineEnd(v.data[len(v.data)-1])
		if p.Kind == Poll && (len(v.data) > 0 && !inLine || p.at-pieces[poll].at >= noticeable && len(v.data) == 0) || len(v.data) > maxAnswer {
			v.last = false
			break
		}
		v.quiet = v.quiet && p.Kind != Sent && p.Kind != Poll
		if p.Kind == Received && len(p.raw) > 0 {
			if v.pieces, v.data = append(v.pieces, i), append(v.data, p.raw...); w.reports() {
				v.cuts = append(v.cuts, len(v.data))
			}
		}
	}
	for end := 1; end <= len(v.data) && !w.reports(); end++ {
		if !w.lines || end == len(v.data) || isLineEnd(v.data[end-1]) && !isLineEnd(v.data[end]) {
			v.cuts = append(v.cuts, end)
		}
	}
	return v
}

const maxAnswer = 64 << 10

func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// A habit is how the device answers one poll when nothing else is going on.
type habit struct {
	// sizes counts the answers by their number of messages.
	sizes    map[int]int
	total    int
	examples map[int][][]byte
}

func (w *Writer) learn(pieces []piece) {
	for i, p := range pieces {
		if p.Kind != Poll {
			continue
		}
		if v := w.windowAfter(pieces, i); v.quiet && (!v.last || len(v.data) > 0) {
			h, size := w.habits[string(p.raw)], len(v.cuts)-1
			if h == nil {
				h = &habit{sizes: map[int]int{}, examples: map[int][][]byte{}}
				w.habits[string(p.raw)] = h
			}
			if h.sizes[size], h.total = h.sizes[size]+1, h.total+1; len(h.examples[size]) < 16 && !slices.ContainsFunc(h.examples[size], func(e []byte) bool { return bytes.Equal(e, v.data) }) {
				h.examples[size] = append(h.examples[size], v.data)
			}
		}
	}
}

// usual returns the commonest number of messages, and whether most answers have it.
func (h *habit) usual() (size int, regular bool) {
	for candidate, count := range h.sizes {
		if count > h.sizes[size] || count == h.sizes[size] && candidate < size {
			size = candidate
		}
	}
	return size, 3*h.sizes[size] >= 2*h.total
}

// likeness counts the bytes that agree from the start, where any digit is like any other.
func likeness(a, b []byte) (n int) {
	digit := func(c byte) bool { return c >= '0' && c <= '9' || c == '-' }
	for i := range min(len(a), len(b), 32) {
		if !isLineEnd(a[i]) && (a[i] == b[i] || digit(a[i]) && digit(b[i])) {
			n++
		}
	}
	return n
}

// answerIn picks the bytes of a window that answer the poll. The others answer a command, or came unasked.
func (w *Writer) answerIn(v window, h *habit) (from, to int) {
	messages := len(v.cuts) - 1
	if h == nil {
		switch {
		case v.quiet:
			return 0, len(v.data)
		case messages == 0 || !w.lines && !w.reports():
			return 0, 0
		case v.crowded: // devices answer in order
			return v.cuts[messages-1], len(v.data)
		}
		return 0, v.cuts[1]
	}
	size, regular := h.usual()
	if v.quiet && (!regular || messages <= size) {
		return 0, len(v.data)
	}
	best := 0
	for first := 0; first+size <= messages; first++ {
		start, end := v.cuts[first], v.cuts[first+size]
		for _, example := range h.examples[size] {
			// A window with just enough in it needs no likeness, unless a command may have caused it.
			if score := likeness(v.data[start:end], example); score > best || to == 0 && (v.quiet || messages > size) {
				best, from, to = score, start, end
			}
		}
	}
	return from, to
}

// claimAnswers moves each poll's answer out of the received pieces and into the poll.
func (w *Writer) claimAnswers(pieces []piece) []piece {
	after := map[int]piece{} // what is left of a piece whose middle was claimed
	for i := range pieces {
		if pieces[i].Kind != Poll {
			continue
		}
		v := w.windowAfter(pieces, i)
		from, to := w.answerIn(v, w.habits[string(pieces[i].raw)])
		last := i
		for _, index := range v.pieces {
			p := pieces[index]
			start, end := max(from, 0), min(to, len(p.raw))
			if from, to = from-len(p.raw), to-len(p.raw); start >= end {
				continue
			}
			pieces[i].answers, last = append(pieces[i].answers, p.slice(start, end)), index
			if pieces[index] = p.slice(end, len(p.raw)); start > 0 {
				pieces[index], after[index] = p.slice(0, start), pieces[index]
			}
		}
		if next := last + 1; next < len(pieces) && pieces[next].HungUp && v.quiet {
			pieces[i].answers = append(pieces[i].answers, pieces[next])
			pieces[next].HungUp = false
		}
	}
	var rest []piece
	for i, p := range pieces {
		if p.Kind != Received || len(p.raw) > 0 || p.HungUp {
			rest = append(rest, p)
		}
		if len(after[i].raw) > 0 {
			rest = append(rest, after[i])
		}
	}
	return rest
}
