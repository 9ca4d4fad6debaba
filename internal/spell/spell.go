// Package spell finds the word that a misspelt one was meant to be.
package spell

import "strings"

// Nearest returns the candidate that word most plausibly misspells, or "".
// It errs towards "": a wrong guess sends the author the wrong way.
func Nearest(word string, candidates []string) string {
	folded := fold(word)
	best, bestDistance := "", 3
	for _, candidate := range candidates {
		other := fold(candidate)
		allowed := allowance(folded, other)
		if len(folded) > len(other)+allowed || len(other) > len(folded)+allowed {
			continue
		}
		if d := distance(folded, other); d <= allowed && d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// Same reports whether two words differ only in letter case and separators.
func Same(a, b string) bool { return fold(a) == fold(b) }

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

func fold(word string) string { return separators.Replace(strings.ToLower(word)) }

// allowance is tight for short words, where one changed letter makes another word ("tier", "tie").
func allowance(a, b string) int {
	switch longest := max(len(a), len(b)); {
	case longest < 4:
		return 0
	case longest < 9:
		return 1
	}
	return 2
}

// distance counts insertions, deletions, replacements and swaps of neighbours.
func distance(a, b string) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		row[0] = i
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			row[j] = min(previous[j]+1, row[j-1]+1, replace)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
		older, previous, row = previous, row, older
	}
	return previous[len(b)]
}
