package hwtest

import (
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// secrets are the values that must appear in no output: passwords, and whatever a plan takes from the environment.
type secrets struct{ values [][]byte }

// add keeps each value in the spellings that an error message is likely to give it.
func (s *secrets) add(values ...string) {
	for _, value := range values {
		asJSON, _ := json.Marshal(value) // a string always encodes
		quoted, ascii := strconv.Quote(value), strconv.QuoteToASCII(value)
		for _, spelling := range []string{
			value, string(asJSON[1 : len(asJSON)-1]), quoted[1 : len(quoted)-1], ascii[1 : len(ascii)-1], url.QueryEscape(value), url.PathEscape(value),
		} {
			if spelling != "" && !slices.ContainsFunc(s.values, func(known []byte) bool { return string(known) == spelling }) {
				s.values = append(s.values, []byte(spelling))
			}
		}
	}
}

func (s *secrets) lookUpEnv(name string) (string, bool) {
	value, set := os.LookupEnv(name)
	s.add(value)
	return value, set
}

// within says of each byte whether it is part of a secret.
func (s *secrets) within(data []byte) []bool {
	hidden := make([]bool, len(data))
	for _, value := range s.values {
		for from := 0; ; from++ {
			at := bytes.Index(data[from:], value)
			if at < 0 {
				break
			}
			from += at
			for i := range value {
				hidden[from+i] = true
			}
		}
	}
	return hidden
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
