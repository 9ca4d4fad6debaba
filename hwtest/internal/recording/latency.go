package recording

import (
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
)

// Latencies are the times from requests to the first bytes of their replies.
type Latencies struct {
	Commands, Polls []time.Duration
	// Waiting is set if the last command has no reply yet.
	Waiting bool
}

// Latencies times the requests from log[from] on. It tells a poll's answer from a command's as a recording does.
func (w *Writer) Latencies(log []device.Exchange, from int) (l Latencies) {
	if from >= len(log) {
		return l
	}
	r := &Recorder{}
	for i, e := range log {
		switch {
		case e.Sent:
			r.add(Event{Kind: Sent, raw: e.Data}, e.At)
		case !e.Feature:
			r.add(Event{Kind: Received, raw: e.Data}, e.At)
		case i >= from:
			l.Commands = append(l.Commands, e.Took)
		}
	}
	var asked time.Duration
	for _, p := range w.claimAnswers(w.study([]*Recorder{r})[0]) {
		switch {
		case p.at < log[from].At:
		case p.Kind == Sent:
			asked, l.Waiting = p.at, true
		case p.Kind == Poll && p.answers != nil:
			l.Polls = append(l.Polls, p.answers[0].at-p.at)
		case p.Kind == Received && l.Waiting:
			l.Commands, l.Waiting = append(l.Commands, p.at-asked), false
		}
	}
	return l
}
