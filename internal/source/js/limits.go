package js

import (
	"fmt"
	"strings"
	"time"
	"unicode/utf8"
)

// The parser has no limit on its recursion, and an overflow is fatal, so what can nest is bounded.
// It also takes quadratic time over nested labels and arrow functions, and exponential time over
// arrow functions in each other's parameters.
const (
	maxSize       = 512 << 10
	maxOpenings   = 40_000
	maxParameters = 10
	maxTime       = 10 * time.Second
)

var (
	tooDeep = fmt.Sprintf("nests deeper than the limit of %d levels", maxDepth)
	tooSlow = fmt.Sprintf("takes longer to parse than the limit of %v", maxTime)
)

// pastLimit says why source must not be given to the parser, or "". Without parsing, a string cannot be told from
// quotes in a pattern, so brackets and arrows count towards maxOpenings wherever they are.
func pastLimit(source string) string {
	if len(source) > maxSize {
		return fmt.Sprintf("is larger than the limit of %d KiB for JavaScript", maxSize>>10)
	}
	arrows := []int{0} // for each open bracket, how deep the parameter lists in it nest
	outer := []int{0}  // and how many labels came before it, which go on nesting after a condition
	labels := 0
	pairs := 0 // of labels in each other: the parser keeps an error for each that repeats a name
	stringEnd := 0
	for i := range len(source) {
		if i < stringEnd {
			continue
		}
		switch last := len(arrows) - 1; source[i] {
		case '(', '[', '{':
			arrows, outer, labels = append(arrows, 0), append(outer, labels), 0
		case ')', ']', '}':
			if labels = 0; last > 0 {
				if source[i] == ')' && strings.HasPrefix(strings.TrimLeft(source[i+1:], " \t"), "=>") {
					arrows[last]++
				}
				if source[i] == ')' {
					labels = outer[last]
				}
				arrows, outer = append(arrows[:last-1], max(arrows[last-1], arrows[last])), outer[:last]
			}
		case ':':
			if pairs, labels = pairs+labels, labels+1; i >= 2 && isDigit(source[i-2]) && !isName(source[max(0, i-3)]) {
				labels = 0 // bytes such as 0A:FF are no labels
			}
		case '"', '\'':
			if labels = 0; i == 0 || source[i-1] != '\\' { // or a line of escaped quotes would take quadratic time
				stringEnd = endOfString(source, i)
			}
		case ',', ';', '`', '/', '*':
			labels = 0
		default:
			continue
		}
		switch {
		case len(arrows) > maxDepth, labels > maxDepth, pairs > maxDepth*maxDepth:
			return tooDeep
		case arrows[len(arrows)-1] > maxParameters:
			return fmt.Sprintf("nests arrow functions in each other's parameters deeper than the limit of %d", maxParameters)
		}
	}
	if strings.Count(source, "(")+strings.Count(source, "[")+strings.Count(source, "{")+strings.Count(source, "=>") > maxOpenings {
		return fmt.Sprintf("has more than the limit of %d brackets and arrow functions", maxOpenings)
	}
	return ""
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func isName(c byte) bool {
	return isDigit(c) || c|0x20 >= 'a' && c|0x20 <= 'z' || c == '_' || c == '$' || c >= utf8.RuneSelf
}

// endOfString returns the offset after the quote that closes the one at start on its line, or 0.
func endOfString(source string, start int) int {
	for i := start + 1; i < len(source) && source[i] != '\n'; i++ {
		switch source[i] {
		case '\\':
			i++
		case source[start]:
			return i + 1
		}
	}
	return 0
}
