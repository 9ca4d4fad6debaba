package hwtest

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/recording"
)

// standIn is a secret's value in a replay that lacks it. It passes for text, hex and a number.
const standIn = "0000"

// value returns what a recording's ${NAME} stands for in this run.
func (s *secrets) value(name string) string {
	if variable, isEnv := strings.CutPrefix(name, "env."); isEnv {
		if value, _ := s.lookUpEnv(variable); value != "" {
			return value
		} else if fallback, has := s.defaults[variable]; has {
			return fallback
		}
	} else if value, known := s.settings[strings.TrimPrefix(name, "config.")]; known {
		return value
	}
	return standIn
}

// withoutEnv returns the same secrets, for a run that is not to see the environment.
func (s *secrets) withoutEnv() *secrets {
	return &secrets{wordOnly: maps.Clone(s.wordOnly), long: s.long, noEnv: true}
}

// fragment is the length of a part of a long secret that is still taken for one. Reports and rows may cut it up.
const fragment = 8

// spans finds the secrets in one direction of a recording.
func (s *secrets) spans(stream []byte) (spans []recording.Span) {
	hidden, parts := s.within(stream), &secrets{wordOnly: map[string]bool{}}
	for value := range s.names {
		for at := 0; len(value) > fragment+3 && at+fragment <= len(value); at++ {
			parts.wordOnly[value[at:at+fragment]] = false
		}
	}
	for i, inPart := range parts.within(stream) {
		hidden[i] = hidden[i] || inPart
	}
	values := slices.SortedFunc(maps.Keys(s.names), func(a, b string) int { return len(b) - len(a) })
	for start, done := 0, 0; start < len(stream); start++ {
		if !hidden[start] {
			continue
		}
		end := start
		for end < len(stream) && hidden[end] {
			end++
		}
		span := recording.Span{Start: start, End: end}
		if i := slices.IndexFunc(values, func(value string) bool { return bytes.HasPrefix(stream[start:end], []byte(value)) }); i >= 0 {
			span.End, span.Name = start+len(values[i]), s.names[values[i]]
		} else if !slices.ContainsFunc(stream[start:end], func(b byte) bool { return !inBase64(b) }) {
			// The characters around an encoded secret hold some of its bits, and shift with its length.
			if start > done && inBase64(stream[start-1]) {
				span.Start--
			}
			for span.End < len(stream) && inBase64(stream[span.End]) {
				span.End++
			}
		}
		spans, start, done = append(spans, span), span.End-1, span.End
	}
	return spans
}

func inBase64(b byte) bool {
	return b >= '0' && b <= '9' || b|0x20 >= 'a' && b|0x20 <= 'z' || b == '+' || b == '/' || b == '='
}
