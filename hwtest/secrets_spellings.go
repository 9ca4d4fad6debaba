package hwtest

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"html"
	"net/url"
	"strconv"
	"strings"
	"unicode/utf16"
)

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
	for _, format := range []string{"%x", "%X", "% x", "% X"} {
		all = append(all, fmt.Sprintf(format, value), strings.ReplaceAll(fmt.Sprintf(format, value), " ", ":"))
	}
	return append(all, binarySpellings(value)...)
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

// escapedLength returns the length of value at the start of data, or 0. Each language and library escapes
// other characters for URLs and XML, so any of them may be escaped here.
func escapedLength(data []byte, value string) (n int) {
	for i := range len(value) {
		rest, c := data[n:], value[i]
		switch size := escapeOf(rest, c); {
		case size > 0:
			n += size
		case len(rest) > 0 && (rest[0] == c || rest[0] == '+' && c == ' '):
			n++
		default:
			return 0
		}
	}
	return n
}

func escapeOf(data []byte, c byte) (size int) {
	switch {
	case len(data) < 3:
	case data[0] == '%':
		if code, err := strconv.ParseUint(string(data[1:3]), 16, 8); err == nil && byte(code) == c {
			return 3
		}
	case data[0] == '&':
		if size = bytes.IndexByte(data[:min(len(data), 8)], ';') + 1; html.UnescapeString(string(data[:size])) == string(rune(c)) {
			return size
		}
	}
	return 0
}
