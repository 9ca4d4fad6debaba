package haptique

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

func isSeparator(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }

// fold drops case and separators, so that turn_on can be found in handleTurnOn.
func fold(name string) string {
	return strings.ToLower(strings.Join(strings.FieldsFunc(name, isSeparator), ""))
}

var camelHump = shape.Match(`([a-z0-9])([A-Z])`)

// snake turns onDimCommand into _on_dim_command_.
func snake(name string) string {
	return "_" + strings.ToLower(strings.Join(strings.FieldsFunc(camelHump.Regexp().ReplaceAllString(name, "${1}_$2"), isSeparator), "_")) + "_"
}

// A vocabulary is every string and name of the code, prepared for searching.
type vocabulary struct {
	// text holds the strings in lower case, and names holds the folded names, one to a line.
	text, names string
	// words holds the names in snake case, each between underscores.
	words string
	whole map[string]bool
}

func (c *code) vocabulary() vocabulary {
	v := vocabulary{whole: map[string]bool{}}
	var text, names, words strings.Builder
	for _, l := range c.literals {
		lower := strings.ToLower(l.text)
		text.WriteString(lower + "\n")
		v.whole[lower] = true
	}
	for name := range c.names {
		names.WriteString("\n" + fold(name) + "\n")
		words.WriteString(snake(name) + "\n")
	}
	v.text, v.names, v.words = text.String(), names.String(), words.String()
	return v
}

// has reports whether a key appears: as a word of a string, as words or either end of a name, or in pieces.
func (v vocabulary) has(key string) bool {
	if strings.Contains(v.words, snake(key)) {
		return true
	}
	key = strings.ToLower(key)
	for at := 0; ; at++ {
		found := strings.Index(v.text[at:], key)
		if found < 0 {
			break
		}
		at += found
		if (at == 0 || isSeparator(rune(v.text[at-1]))) && (at+len(key) == len(v.text) || isSeparator(rune(v.text[at+len(key)]))) {
			return true
		}
	}
	if folded := fold(key); strings.Contains(v.names, "\n"+folded) || strings.Contains(v.names, folded+"\n") {
		return true
	}
	// A family such as input_1, input_2 is told by its prefix, or its suffix.
	for i, r := range key {
		prefix := key[:i]
		if i > 0 && (isSeparator(r) || unicode.IsDigit(r)) &&
			(v.whole[key[:i+1]] || v.whole[key[i:]] && isSeparator(r) || v.whole[prefix] && (unicode.IsDigit(r) || v.whole[string(r)]) ||
				strings.Contains(v.text, "^"+prefix) || strings.Contains(v.text, key[:i+1]+"(") || strings.Contains(v.text, prefix+"(")) {
			return true
		}
	}
	return false
}

// maxCommands bounds the searches of a huge manifest.
const maxCommands = 500

var commandUnhandled = &lint.Rule{
	ID:       "haptique/COMMAND_UNHANDLED",
	Severity: lint.Warning,
	Summary:  "a command's key appears nowhere in the code",
	Why:      "HOS offers every command in the manifest to users, and the driver must handle each. The key may be in any string or name, but a comment does not count. Nothing is reported for a driver that seems to pass commands on unread.",
	Check: func(pass *lint.Pass) {
		c, commands := codeOf(pass.Package), pass.Manifest.Get("commands").Items()
		if c == nil || c.partial || len(commands) == 0 || len(commands) > maxCommands {
			return
		}
		words, known := c.vocabulary(), map[string]bool{}
		var absent []*jsontree.Node
		for _, command := range commands {
			if key := command.Get("key"); pass.Sound(key) && fold(key.Str()) != "" && !known[key.Str()] {
				if known[key.Str()] = true; !words.has(key.Str()) {
					absent = append(absent, key)
				}
			}
		}
		present := len(known) - len(absent)
		readsCommands := words.whole["action"] || words.whole["command"] || slices.ContainsFunc(slices.Collect(maps.Keys(c.names)), isCommandWord)
		if present == 0 && readsCommands && !c.compares || c.reflects && present <= len(absent) {
			return
		}
		var guesser spell.Guesser
		for _, key := range absent {
			draft := pass.Reportf(key, "the command %s appears nowhere in %q, so users are offered a command that nothing handles", key.Show(), c.file.Name).
				Hintf("handle it in the driver, or remove it from commands")
			if guesser.Spent() {
				continue
			}
			if at := slices.IndexFunc(c.literals, func(l literal) bool {
				return guesser.Nearest(text.Clip(l.text, 100), []string{key.Str()}) != "" && len(l.text) < 100 && !known[l.text]
			}); at >= 0 {
				near := c.literals[at]
				draft.Hintf("the code has %q; use one spelling in both", near.text).See(c.file.At(near.span), "the other spelling")
			}
		}
	},
}
