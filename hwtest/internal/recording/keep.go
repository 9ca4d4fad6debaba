package recording

import (
	"bytes"
	"slices"
	"strings"
	"time"
)

// lookAhead is how many lines of an old script may have been dropped at one place.
const lookAhead = 16

// KeepEdits carries over what a person added to an earlier script of the same test, wildcards and
// comments, and its delays where they are about the same. So a new recording differs only where the traffic does.
func (s *Script) KeepEdits(old *Script, values Values) {
	s.Comments = old.Comments
	rest := old.Events
	for i := range s.Events {
		e := &s.Events[i]
		at := slices.IndexFunc(rest[:min(len(rest), lookAhead)], func(before Event) bool { return before.describes(*e, values) })
		if at < 0 {
			continue
		}
		before := rest[at]
		if e.Comments, rest = before.Comments, rest[at+1:]; strings.Count(before.Text, "${") >= strings.Count(e.Text, "${") {
			e.Text = before.Text // but never one in which a secret may stand in the clear
		}
		if (e.After - before.After).Abs() <= max(30*time.Millisecond, before.After/4) {
			e.After = before.After
		}
	}
}

func (e Event) describes(fresh Event, values Values) bool {
	if e.Kind != fresh.Kind || e.Channel != fresh.Channel || e.Refused != fresh.Refused {
		return false
	}
	if e.Text == fresh.Text || e.Kind == Step {
		return e.Text == fresh.Text
	}
	data, _, _ := compile(e.Text, values) // Parse has vouched for it
	spelt, _, _ := compile(fresh.Text, values)
	return data.is(fresh.raw) && !spelt.wild() && bytes.Equal(spelt.Bytes(), fresh.raw)
}
