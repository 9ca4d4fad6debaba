package rules_test

import (
	"maps"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
)

// A mutator changes a file with pieces of all the samples, so that the result mostly still parses.
type mutator struct {
	*rand.Rand
	// pools holds JSON keys, JSON values in all and by their key, and tokens and lines by file extension.
	pools map[string][]string
}

var (
	token      = regexp.MustCompile(`"[^"\n]*"|'[^'\n]*'|\w+|[^\s\w]`)
	oddValues  = []string{`null`, `true`, `0`, `-1`, `1.5`, `1e999`, `""`, `" "`, `"."`, `"/"`, `"../x"`, `"\u0000"`, `"\ud800"`, `"é\n%s"`, `[]`, `{}`, `[null]`, `[[]]`, `[{}]`, `{"": null}`}
	oddEncoded = []text.Encoding{{BOM: true}, {Width: 2, BOM: true}, {Width: 2, BigEndian: true}, {Width: 4, BOM: true}}
)

func newMutator(all []sample) *mutator {
	sets := map[string]map[string]bool{}
	add := func(pool string, pieces ...string) {
		if sets[pool] == nil {
			sets[pool] = map[string]bool{}
		}
		for _, piece := range pieces {
			sets[pool][piece] = true
		}
	}
	seen := map[string]bool{}
	for _, s := range all {
		for name, file := range s.files {
			source, kind := string(file.Data), path.Ext(name)
			if seen[kind+source] {
				continue
			}
			seen[kind+source] = true
			add("lines"+kind, strings.SplitAfter(source, "\n")...)
			add("tokens"+kind, token.FindAllString(source, -1)...)
			for _, n := range nodes(jsontree.Parse(&text.File{Text: source}).Root) {
				add("keys", n.Key)
				add("values", n.Raw())
				add("values of "+n.Key, n.Raw())
				if n.Parent.Is(jsontree.Object) {
					add("keys in "+n.Parent.Key, n.Key)
				}
			}
		}
	}
	m := &mutator{pools: map[string][]string{"odd": oddValues}}
	for pool, set := range sets {
		m.pools[pool] = slices.Sorted(maps.Keys(set))
	}
	return m
}

func nodes(n *jsontree.Node) []*jsontree.Node {
	if n == nil {
		return nil
	}
	all := []*jsontree.Node{n}
	for _, child := range slices.Concat(n.Items(), n.Members()) {
		all = append(all, nodes(child)...)
	}
	return all
}

func (m *mutator) pick(pool string) string {
	if len(m.pools[pool]) == 0 {
		pool = "odd"
	}
	return m.pools[pool][m.IntN(len(m.pools[pool]))]
}

func (m *mutator) mutate(name string, content []byte) []byte {
	source := string(content)
	for range 1 + m.IntN(4) {
		if root := jsontree.Parse(&text.File{Text: source}).Root; root != nil {
			source = fix.Apply(source, []text.Edit{m.editJSON(nodes(root))})
		} else {
			source = fix.Apply(source, []text.Edit{m.editCode(source, path.Ext(name))})
		}
	}
	switch m.IntN(20) {
	case 0:
		return oddEncoded[m.IntN(len(oddEncoded))].Encode(source)
	case 1:
		source = strings.ReplaceAll(source, "\n", "\r\n")
	}
	return []byte(source)
}

func (m *mutator) editJSON(all []*jsontree.Node) text.Edit {
	n, choice := all[m.IntN(len(all))], m.IntN(10)
	member := n.Parent.Is(jsontree.Object)
	switch {
	case n.Is(jsontree.Object) && (choice < 5 || n.Parent == nil):
		key := m.pick("keys in " + n.Key)
		return n.AddMember(key, m.pick("values of "+key))
	case n.Is(jsontree.Array) && choice < 5:
		return n.Append(m.pick("values of "))
	case choice == 0 && member:
		return n.Rename(m.misspell(n.Key))
	case choice == 1 && member:
		key := m.pick("keys in " + n.Parent.Key)
		return n.Parent.AddMember(m.misspell(key), m.pick("values of "+key))
	case choice == 2 && n.Is(jsontree.String):
		return n.SetString(m.misspell(n.Str()))
	case choice == 2:
		return n.Replace(strconv.Quote(n.Raw()))
	case choice == 3:
		return n.Replace(n.Raw() + []string{",", "/* , */", "// ]\n"}[m.IntN(3)])
	case choice < 6:
		return n.Replace(m.pick("values of " + n.Key))
	case choice == 6:
		return n.Replace(m.pick("values"))
	}
	return n.Replace(m.pick("odd"))
}

// misspell makes the slips that have fixes.
func (m *mutator) misspell(s string) string {
	at := m.IntN(len(s) + 1)
	return []string{strings.ToUpper(s), strings.ToLower(s), s[:at] + "_" + s[at:], s[:at], s + " ", strings.ReplaceAll(s, "/", `\`)}[m.IntN(6)]
}

func (m *mutator) editCode(source, kind string) text.Edit {
	tokens := token.FindAllStringIndex(source, -1)
	if len(tokens) == 0 {
		return text.Edit{Text: m.pick("lines" + kind)}
	}
	i := m.IntN(len(tokens))
	span := text.Span{Start: tokens[i][0], End: tokens[i][1]}
	switch m.IntN(6) {
	case 0, 1:
		start := strings.LastIndexByte(source[:span.Start], '\n') + 1
		return text.Edit{Span: text.Span{Start: start, End: start}, Text: m.pick("lines" + kind)}
	case 2:
		span.End = tokens[min(i+m.IntN(4), len(tokens)-1)][1]
		return text.Edit{Span: span}
	case 3:
		return text.Edit{Span: span, Text: m.pick("odd")}
	}
	return text.Edit{Span: span, Text: m.pick("tokens" + kind)}
}
