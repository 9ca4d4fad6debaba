package yamltree

import (
	"fmt"

	"github.com/goccy/go-yaml/token"
)

// Limits, far above any config or plan.
const (
	MaxSize  = 1 << 20
	maxDepth = 100
	maxKeys  = 20_000
	// These two count each use of an alias in full.
	maxValues = 200_000
	maxText   = 16 << 20
)

var (
	tooDeep = fmt.Sprintf("values are nested more than %d deep", maxDepth)
	tooMany = fmt.Sprintf("the file has more than the limit of %d values", maxValues)
)

// checkTokens goes before the parser, whose time grows with the square of the depth and of the keys.
func (c *converter) checkTokens(tokens token.Tokens) {
	var open []token.Type
	dashes, keys, commas := 0, 0, 0
	for _, t := range tokens {
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			open = append(open, t.Type)
		case token.SequenceEndType, token.MappingEndType:
			open = open[:max(0, len(open)-1)]
		case token.SequenceEntryType, token.MappingKeyType:
			if dashes++; t.Prev == nil || t.Prev.Position.Line != t.Position.Line {
				dashes = 1
			}
			if t.Next == nil || t.Next.Type == t.Type { // an empty item costs as much as a key
				keys++
			}
		case token.MappingValueType:
			if len(open) == 0 || open[len(open)-1] != token.MappingStartType {
				keys++
			}
		case token.CollectEntryType:
			commas++
		default:
		}
		// In braces a key needs no colon.
		if t.Type == token.MappingStartType || t.Type == token.CollectEntryType && len(open) > 0 && open[len(open)-1] == token.MappingStartType {
			keys++
		}
		switch {
		case len(open) > maxDepth, dashes > maxDepth:
			c.fail(t, tooDeep)
		case keys > maxKeys:
			c.fail(t, fmt.Sprintf("the file has more than the limit of %d keys", maxKeys))
		case commas > maxValues:
			c.fail(t, tooMany)
		default:
			continue
		}
		return
	}
}

// count charges one value, which stands in so many others, to the limits.
func (c *converter) count(at *token.Token, size, depth int) {
	var message string
	switch c.values, c.size = c.values+1, c.size+size; {
	case c.values > maxValues:
		message = tooMany
	case c.size > maxText:
		message = fmt.Sprintf("the file is larger than the limit of %d MiB", maxText>>20)
	case depth > maxDepth:
		message = tooDeep
	default:
		return
	}
	if len(c.anchors) > 0 {
		message = "with its aliases filled in, " + message
	}
	c.fail(at, message)
}
