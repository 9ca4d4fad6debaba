package recording

import (
	"bytes"
	"slices"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Writer turns what recorders noted into scripts that do not depend on chunking or on the number of polls.
type Writer struct {
	Protocol   string
	Background []*plan.Pattern
	// Bridged is set where the ends of the driver's writes are not known.
	Bridged bool
	// Secrets finds what must not be written. Its spans are in order and do not overlap.
	Secrets func(stream []byte) []Span

	// text is set if the driver writes text, textReplies if the device does, and lines if that comes in lines.
	text, textReplies, lines bool
	habits                   map[string]*habit
}

// noticeable is the shortest delay that is kept. Shorter ones are the operating system's.
const noticeable = 20 * time.Millisecond

func (w *Writer) reports() bool { return w.Protocol == plan.HID }

// Scripts takes all of a run's recorders at once, since each test shows a little of how the device answers polls.
func (w *Writer) Scripts(recorders []*Recorder) []*Script {
	for _, r := range recorders {
		r.mu.Lock()
		defer r.mu.Unlock()
	}
	var scripts []*Script
	for i, marked := range w.study(recorders) {
		r := recorders[i]
		speller := speller{reports: w.reports(), sent: side{w.Secrets(r.sent), w.text}, received: side{w.Secrets(r.received), w.textReplies}}
		scripts = append(scripts, &Script{Test: r.Test, Baud: r.baud, Events: w.events(w.claimAnswers(marked), speller)})
	}
	return scripts
}

// study learns how the driver and the device talk, and returns each recorder's pieces with the polls marked.
func (w *Writer) study(recorders []*Recorder) (marked [][]piece) {
	var sent, received []byte
	for _, r := range recorders {
		sent, received = append(sent, r.sent...), append(received, r.received...)
	}
	w.text, w.textReplies, w.habits = mostlyText(sent), mostlyText(received), map[string]*habit{}
	w.lines = !w.reports() && w.textReplies && bytes.ContainsAny(received, "\r\n")
	for i, r := range recorders {
		marked = append(marked, w.markPolls(r.pieces))
		w.learn(marked[i])
	}
	return marked
}

// join puts together the pieces of one message, however it was chunked.
func (w *Writer) join(pieces []piece) (joined []piece) {
	for _, p := range pieces {
		if n := len(joined) - 1; n >= 0 && w.continues(joined[n], p) {
			joined[n].raw, joined[n].until = append(joined[n].raw, p.raw...), p.until
		} else {
			p.raw = slices.Clone(p.raw)
			joined = append(joined, p)
		}
	}
	return joined
}

func (w *Writer) continues(before, p piece) bool {
	if w.reports() || p.Kind != before.Kind || len(p.raw) == 0 || len(before.raw) == 0 || before.offset+len(before.raw) != p.offset {
		return false
	}
	if p.Kind == Sent { // whole binary writes read best a line each
		return w.Bridged || w.text || len(p.raw) < 4 || len(before.raw) < 4
	}
	// A device that never pauses is cut now and then, so that it keeps its pace.
	flowing := p.at-before.at < 5*noticeable || w.lines && !isLineEnd(before.raw[len(before.raw)-1])
	return p.Kind == Received && p.at-before.until < noticeable && flowing
}

// coarse rounds a delay down, so that a replay is never slower than the device and recordings of it agree.
func coarse(delay time.Duration) time.Duration {
	switch {
	case delay < noticeable:
		return 0
	case delay < 200*time.Millisecond:
		return delay.Truncate(10 * time.Millisecond)
	}
	return min(delay.Truncate(50*time.Millisecond), maxDelay)
}

// timed spells what the device sent, with its delay from the clock, which it then moves on.
func timed(p piece, clock *time.Duration, spell speller) []Event {
	if !p.Feature {
		p.After = coarse(p.at - *clock)
		*clock += p.After
	}
	return spell.lines(p)
}

// A pollState is the last that was seen of one poll.
type pollState struct {
	answer string
	// since is when that answer was first given after the latest command, or -1.
	since time.Duration
}

func (w *Writer) events(pieces []piece, spell speller) (events []Event) {
	var clock, commanded time.Duration
	polls := map[string]*pollState{}
	pieces = w.join(pieces)
	for i, p := range pieces {
		switch p.Kind {
		case Received:
			events = append(events, timed(p, &clock, spell)...)
		case Poll:
			events = append(events, w.poll(p, polls, commanded, spell)...)
		case Sent:
			clock, commanded, events = p.until, p.until, append(events, spell.lines(p)...)
			for _, state := range polls {
				state.since = -1
			}
		case Opened: // it matters only if the device greets again
			if first := !slices.ContainsFunc(pieces[:i], func(p piece) bool { return p.Kind == Opened }); first {
				clock, commanded = p.at, p.at
			} else if i+1 < len(pieces) && pieces[i+1].Kind == Received {
				clock, events = p.at, append(events, p.Event)
			}
		default:
			events = append(events, p.Event)
		}
	}
	return events
}

// poll returns a poll and its answer, unless the device has said the same before.
func (w *Writer) poll(p piece, polls map[string]*pollState, commanded time.Duration, spell speller) []Event {
	events, clock, answer := spell.lines(p), p.at, ""
	for _, reply := range w.join(p.answers) {
		reply.Kind, answer = Answer, answer+string(reply.raw)
		events = append(events, timed(reply, &clock, spell)...)
	}
	state := polls[events[0].Text]
	switch {
	case state == nil:
		polls[events[0].Text] = &pollState{answer, p.at}
		return events
	case answer == "" || answer == state.answer:
		if state.since < 0 {
			state.since = commanded
		}
		return nil
	case state.since >= 0:
		events[0].After = coarse(p.at - state.since)
	}
	state.answer, state.since = answer, p.at
	return events
}
