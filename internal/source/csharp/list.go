package csharp

import (
	"slices"

	"github.com/driverlint/driverlint/internal/text"
)

// Listed returns the first argument of each element that a method returns. It is false unless the
// files define the method once, and it does nothing but construct elements named by string literals.
func Listed(files []*text.File, method, element string) (names []string, at text.Place, ok bool) {
	definitions := 0
	for _, file := range files {
		tokens := tokenize(file.Text)
		for i := 0; i+4 < len(tokens); i++ {
			if !tokens[i].named(method) || !tokens[i+1].is("(") || !tokens[i+2].is(")") {
				continue
			}
			start, closer := i+4, "}"
			if tokens[i+3].is("=") && tokens[i+4].is(">") {
				start, closer = i+5, ";"
			} else if !tokens[i+3].is("{") {
				continue // a call
			}
			if definitions++; definitions > 1 {
				return nil, at, false
			}
			_, length := split(tokens[start:], closer)
			names, ok = constructed(tokens[start:start+length], element)
			at = file.At(tokens[i].span)
		}
	}
	return names, at, ok
}

func constructed(body []token, element string) (names []string, ok bool) {
	harmless := []string{"new", "return", "yield", "List", element, "{", "}", "[", "]", "<", ">", ",", ";"}
	for i := 0; i < len(body); i++ {
		switch t := body[i]; {
		case t.is("(") && i > 0:
			args, length := split(body[i+1:], ")")
			switch {
			case len(args) == 0 && body[i-1].is(">"): // new List<T>()
			case len(args) > 0 && len(args[0]) == 1 && args[0][0].kind == tokenString && args[0][0].holes == nil:
				names = append(names, args[0][0].value)
			default:
				return nil, false
			}
			i += length + 1
		case t.kind == tokenString || !slices.Contains(harmless, t.value):
			return nil, false
		}
	}
	return names, true
}
