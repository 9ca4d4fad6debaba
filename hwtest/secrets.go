package hwtest

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/text"
)

// secrets are the values that must appear in no output: passwords, and whatever a plan takes from the environment.
type secrets struct {
	// wordOnly has each spelling, and says whether it is hidden only where it stands alone.
	wordOnly map[string]bool
	// long has the values that are also looked for with any of their characters escaped.
	long []string
	// names has what a recording calls each value, and settings the value of each setting.
	names, settings map[string]string
	// defaults are the plan's, by variable. They are set only for a replay, which may have no secrets.
	defaults map[string]string
	noEnv    bool
}

// shortest is the length below which a text turns up by chance.
const shortest = 4

func (s *secrets) add(values ...string) {
	for _, value := range values {
		s.keep(value, false, spellings(value)...)
		for _, other := range []string{strings.ToUpper(value), strings.TrimLeft(value, "0")} { // a PIN may be sent as a number
			if len(other) >= shortest {
				s.keep(value, false, other)
			}
		}
	}
}

// lookUpEnv hides a short value only as a word: it is likelier a count than a password, and a password is added as such.
func (s *secrets) lookUpEnv(name string) (string, bool) {
	value, set := os.LookupEnv(name)
	if s.noEnv {
		value, set = "", false
	}
	if _, hasDefault := s.defaults[name]; s.defaults != nil && value == "" && !hasDefault {
		return standIn, true
	}
	// As digits, a setting such as 4000 is 04 00 00 00, which binary protocols are full of.
	s.keep(value, len(value) < shortest, slices.DeleteFunc(spellings(value), func(form string) bool { return 2*strings.Count(form, "\x00") >= len(form) })...)
	s.name(value, "env."+name)
	return value, set
}

// addSettings takes secrets by their keys.
func (s *secrets) addSettings(values map[string]string) {
	if s.settings == nil {
		s.settings = map[string]string{}
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		s.settings[key] = values[key]
		s.add(values[key])
		s.name(values[key], "config."+key)
	}
}

// name keeps the first name of a value.
func (s *secrets) name(value, name string) {
	if s.names == nil {
		s.names = map[string]string{}
	}
	if value != "" && s.names[value] == "" {
		s.names[value] = name
	}
}

func (s *secrets) keep(value string, wordOnly bool, forms ...string) {
	if len(value) >= shortest && !slices.Contains(s.long, value) {
		s.long = append(slices.Clip(s.long), value)
	}
	if s.wordOnly == nil {
		s.wordOnly = map[string]bool{}
	}
	for _, spelling := range forms {
		if before, known := s.wordOnly[spelling]; spelling != "" && (before || !known) {
			s.wordOnly[spelling] = wordOnly
		}
	}
}

func inWord(data []byte, i int) bool {
	return i >= 0 && i < len(data) && (unicode.IsLetter(rune(data[i])) || unicode.IsDigit(rune(data[i])))
}

// within says of each byte whether it is part of a secret.
func (s *secrets) within(data []byte) []bool {
	hidden := make([]bool, len(data))
	for value, wordOnly := range s.wordOnly {
		for from := 0; ; from++ {
			at := bytes.Index(data[from:], []byte(value))
			if at < 0 {
				break
			}
			from += at
			if wordOnly && (inWord(data, from-1) || inWord(data, from+len(value))) {
				continue
			}
			for i := range len(value) {
				hidden[from+i] = true
			}
		}
	}
	for _, value := range s.long {
		for at, b := range data {
			if b == value[0] || b == '%' || b == '&' {
				for i := range escapedLength(data[at:], value) {
					hidden[at+i] = true
				}
			}
		}
	}
	return hidden
}

// quote shows the start of some traffic in a message.
func (s *secrets) quote(data []byte) string {
	masked := s.mask(string(data))
	if masked = masked[:min(len(masked), 32)]; strings.ContainsFunc(masked, func(r rune) bool { return r > '~' || r < ' ' && !unicode.IsSpace(r) }) {
		return fmt.Sprintf("% X", masked)
	}
	return strconv.Quote(masked)
}

func (s *secrets) mask(message string) string {
	var out strings.Builder
	hidden := s.within([]byte(message))
	for i := range len(message) {
		if !hidden[i] {
			out.WriteByte(message[i])
		} else if i == 0 || !hidden[i-1] {
			out.WriteString("***")
		}
	}
	return out.String()
}

// line makes a message fit to print. It is masked first, so that no cut leaves half a secret.
func (s *secrets) line(message string) string { return text.Printable(text.Clip(s.mask(message), 600)) }
