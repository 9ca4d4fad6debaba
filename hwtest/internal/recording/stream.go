package recording

import (
	"bytes"
	"math"
	"slices"
)

// A device such as a scale sends readings without being asked. The recording has only those that came
// while the driver ran, and a driver that starts to listen a little later must not find silence.

func alike(a, b *cue) bool {
	return !a.Feature && !b.Feature && len(a.data) > 0 && 2*likeness(a.data.Bytes(), b.data.Bytes()) > min(max(len(a.data), len(b.data)), 32)
}

// findStream looks for more like messages in a row, each after a pause, than the driver's requests can account for.
func findStream(scripts [][]cue) *cue {
	for _, cues := range scripts {
		requests, inRow := 0, 0
		var before *cue
		for i := range cues {
			switch c := &cues[i]; c.Kind {
			case Sent:
				requests, before = requests+max(1, bytes.Count(c.data.Bytes(), []byte("\r")), bytes.Count(c.data.Bytes(), []byte("\n"))), nil
			case Received:
				if inRow++; before == nil || c.After == 0 || !alike(before, c) {
					inRow = 1
				}
				if before = c; inRow >= 2 && inRow > 2*requests {
					return c
				}
			}
		}
	}
	return nil
}

// continuation returns the last of some replies if it belongs to the stream, or nil.
func (p *Player) continuation(replies []cue) *cue {
	if p.stream == nil || len(replies) == 0 || !alike(&replies[len(replies)-1], p.stream) {
		return nil
	}
	last := replies[len(replies)-1]
	last.After, last.Line = p.stream.After, math.MaxInt // no step waits for it
	return &last
}

func (c *port) stopRepeating() {
	c.repeat, c.unasked = nil, slices.DeleteFunc(c.unasked, func(d delivery) bool { return d.Line == math.MaxInt && !d.HungUp })
}
