package config

import (
	"fmt"

	"github.com/driverlint/driverlint/internal/text"
)

// maxChoices bounds what a glob's braces stand for, since a match may try every combination.
const maxChoices = 1000

func tooManyChoices(glob string) bool {
	choices, open := 1, []int{} // the alternatives so far in each open brace
	for _, c := range []byte(glob) {
		switch last := len(open) - 1; {
		case c == '{':
			open = append(open, 1)
		case c == ',' && last >= 0:
			open[last]++
		case c == '}' && last >= 0:
			choices, open = choices*open[last], open[:last]
		}
		if choices > maxChoices || len(open) > maxChoices {
			return true
		}
	}
	return false
}

func choicesError(glob string, at text.Place) error {
	return errorAt(at, fmt.Sprintf("the braces in %q make more than the limit of %d combinations; split the glob", text.Clip(glob, 120), maxChoices))
}
