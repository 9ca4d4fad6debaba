package js

import (
	"fmt"
	"strings"
	"time"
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

// pastLimit says why source must not be given to the parser, or "". It counts the marks in strings
// and comments too, which in real code comes nowhere near a limit.
func pastLimit(source string) string {
	if len(source) > maxSize {
		return fmt.Sprintf("is larger than the limit of %d KiB for JavaScript", maxSize>>10)
	}
	arrows := []int{0} // for each open bracket, how deep the parameter lists in it nest
	outer := []int{0}  // and how many labels came before it, which go on nesting after a condition
	openings, labels := 0, 0
	pairs := 0 // of labels in each other: the parser keeps an error for each that repeats a name
	for i := range len(source) {
		switch last := len(arrows) - 1; source[i] {
		case '(', '[', '{':
			arrows, outer, openings, labels = append(arrows, 0), append(outer, labels), openings+1, 0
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
		case '>':
			if i > 0 && source[i-1] == '=' {
				openings++
			}
		case ':':
			pairs, labels = pairs+labels, labels+1
		case ',', ';', '"', '\'', '`', '/', '*':
			labels = 0
		default:
			continue
		}
		switch {
		case openings > maxOpenings:
			return fmt.Sprintf("has more than the limit of %d brackets and arrow functions", maxOpenings)
		case len(arrows) > maxDepth, labels > maxDepth, pairs > maxDepth*maxDepth:
			return tooDeep
		case arrows[len(arrows)-1] > maxParameters:
			return fmt.Sprintf("nests arrow functions in each other's parameters deeper than the limit of %d", maxParameters)
		}
	}
	return ""
}
