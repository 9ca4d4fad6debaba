package hwtest

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"strconv"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/text"
)

// secrets are the values that must appear in no output: passwords, and whatever a plan takes from the environment.
type secrets struct {
	// wordOnly has each spelling, and says whether it is hidden only where it stands alone.
	wordOnly map[string]bool
}

// shortest is the length below which a text turns up by chance.
const shortest = 4

func (s *secrets) add(values ...string) {
	for _, value := range values {
		s.keep(value, false)
	}
}

// lookUpEnv hides a short value only as a word: it is likelier a count than a password, and a password is added as such.
func (s *secrets) lookUpEnv(name string) (string, bool) {
	value, set := os.LookupEnv(name)
	s.keep(value, len(value) < shortest)
	return value, set
}

func (s *secrets) keep(value string, wordOnly bool) {
	if s.wordOnly == nil {
		s.wordOnly = map[string]bool{}
	}
	for _, spelling := range spellings(value) {
		if before, known := s.wordOnly[spelling]; spelling != "" && (before || !known) {
			s.wordOnly[spelling] = wordOnly
		}
	}
}

// spellings returns the forms that an error message or a protocol is likely to give a value.
func spellings(value string) []string {
	asJSON, _ := json.Marshal(value) // a string always encodes
	inner := func(quoted string) string { return quoted[1 : len(quoted)-1] }
	pythonBytes := ""
	for _, b := range []byte(value) {
		pythonBytes += inner(strconv.QuoteToASCII(string([]byte{b})))
	}
	all := []string{value, strings.TrimSpace(value), inner(string(asJSON))}
	for _, escaped := range []string{inner(strconv.Quote(value)), inner(strconv.QuoteToASCII(value)), pythonBytes} {
		all = append(all, escaped, strings.NewReplacer(`\"`, `"`, `'`, `\'`).Replace(escaped), strings.ReplaceAll(escaped, `\"`, `"`))
	}
	percent := strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
	all = append(all, url.QueryEscape(value), url.PathEscape(value), percent, strings.ReplaceAll(percent, "%2F", "/"))
	if len(value) < shortest {
		return all
	}
	for line := range strings.Lines(value) {
		if line = strings.TrimSpace(line); len(line) >= shortest {
			all = append(all, line)
		}
	}
	for shift, mixed := range []int{0, 2, 3} { // base64 depends on the offset, and its outer characters on the neighbours
		padded := append(make([]byte, shift), value...)
		all = append(all, base64.RawStdEncoding.EncodeToString(padded)[mixed:len(padded)*8/6])
	}
	return append(all, fmt.Sprintf("%x", value), fmt.Sprintf("%X", value))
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
