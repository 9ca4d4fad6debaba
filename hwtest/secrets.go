package hwtest

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/driverlint/driverlint/internal/text"
)

// secrets are the values that must appear in no output: passwords, and whatever a plan takes from the environment.
type secrets struct {
	// wordOnly has each spelling, and says whether it is hidden only where it stands alone.
	wordOnly map[string]bool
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
		s.keep(value, false)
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
	s.keep(value, len(value) < shortest)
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
	return append(append(all, fmt.Sprintf("%x", value), fmt.Sprintf("%X", value)), binarySpellings(value)...)
}

// binarySpellings are UTF-16, a PIN's digits as numbers, and a key's hex digits as bytes.
func binarySpellings(value string) (all []string) {
	var wide []byte
	for _, unit := range utf16.Encode([]rune(value)) {
		wide = binary.LittleEndian.AppendUint16(wide, unit)
	}
	all = append(all, strings.TrimSuffix(string(wide), "\x00")) // without its last 00, it is found in either byte order
	if strings.Trim(value, value[:1]) == "" {                   // 0000 would hide all padding
		return all
	}
	if strings.Trim(value, "0123456789") == "" {
		all = append(all, strings.Map(func(digit rune) rune { return digit - '0' }, value))
	}
	if key, err := hex.DecodeString(value); err == nil && len(key) >= shortest {
		all = append(all, string(key))
	}
	return all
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
