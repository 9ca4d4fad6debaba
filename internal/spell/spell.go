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
		if d := distance(folded, other, allowed); d <= allowed && d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	return best
}

// A Guesser is for the hints of a rule whose findings and candidates can both be many.
// It stops guessing after far more comparisons than a real package needs.
type Guesser struct{ spent int }

// Spent reports whether it has stopped.
func (g *Guesser) Spent() bool { return g.spent > 100_000 }

// Nearest is the function of that name, or "" once the Guesser is spent.
func (g *Guesser) Nearest(word string, candidates []string) string {
	if g.Spent() {
		return ""
	}
	g.spent += len(candidates)
	return Nearest(word, candidates)
}

// Same reports whether two words differ only in letter case and separators.
func Same(a, b string) bool { return fold(a) == fold(b) }

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

func fold(word string) string {
	for _, c := range []byte(word) {
		if c < 'a' || c > 'z' {
			return separators.Replace(strings.ToLower(word))
		}
	}
	return word
}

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

// distance counts insertions, deletions, replacements and swaps of neighbours. Past limit it gives any larger number.
// It tries each at the first difference, which for a limit of two is linear in the words' length.
func distance(a, b string, limit int) int {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if a == "" || b == "" {
		return len(a) + len(b)
	}
	if limit == 0 {
		return 1
	}
	rest := min(distance(a[1:], b, limit-1), distance(a, b[1:], limit-1), distance(a[1:], b[1:], limit-1))
	if len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] {
		rest = min(rest, distance(a[2:], b[2:], limit-1))
	}
	return 1 + rest
}
