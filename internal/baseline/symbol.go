package baseline

import (
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// Symbols names findings by what they are about, not by where they stand or how they are worded.
// Stored baselines depend on these names, so they must not change.
type Symbols struct {
	file *text.File
	root *jsontree.Node
}

// Of returns, say, `params[speed].default = 50`. It survives moved lines and reordered
// arrays, and differs once the value at fault does.
func (s *Symbols) Of(f lint.Finding) string {
	subject := f.Symbol
	if subject == "" && f.Source != nil {
		span := f.Span
		if f.Pointer == "" && span.End > span.Start { // a comma or a quote alone could be any
			span = f.Source.Line(f.Line)
		}
		if subject = text.Clip(f.Source.Show(span), 200); f.Pointer != "" && strings.ContainsAny(subject[:min(len(subject), 1)], "[{") {
			subject = "" // an array or object may be laid out anew
		}
		subject = strings.Join(strings.Fields(strings.ToValidUTF8(subject, "?")), " ")
	}
	if f.Pointer == "" || f.Source == nil {
		return subject
	}
	return strings.TrimSuffix(s.path(f)+" = "+subject, " = ")
}

func (s *Symbols) path(f lint.Finding) string {
	if s.file != f.Source {
		s.file, s.root = f.Source, jsontree.Parse(f.Source).Root
	}
	node, path := s.root, ""
	for _, step := range strings.Split(f.Pointer, "/")[1:] {
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(node.Items()) {
			node = node.Items()[i]
			path += "[" + node.First("key", "path", "pid").Str() + "]"
		} else {
			node = node.Get(jsontree.Unescape(step))
			path += "." + step
		}
	}
	return strings.TrimPrefix(path, ".")
}
