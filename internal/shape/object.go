package shape

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
)

func (s *Shape) field(key string) *Field {
	for i := range s.Fields {
		if field := &s.Fields[i]; field.Name == key || slices.Contains(field.Aliases, key) {
			return field
		}
	}
	return nil
}

func (s *Shape) names() []string {
	var names []string
	for i := range s.Fields {
		names = append(names, s.Fields[i].Name)
	}
	return names
}

func (f *Field) in(object *jsontree.Node) *jsontree.Node {
	if n := object.Get(f.Name); !n.Absent() {
		return n
	}
	if n := object.First(f.Aliases...); n != nil {
		return n
	}
	return object.Get(f.Name)
}

func (f *Field) required(object *jsontree.Node) bool { return f.Missing != "" && f.When.holds(object) }

// blank is false for "" in a field that takes any value.
func (c *checker) blank(f *Field, n *jsontree.Node) bool {
	isSpace := c.document.IsSpace
	if isSpace == nil {
		isSpace = unicode.IsSpace
	}
	return n.Absent() || f.Kinds != 0 && n.Is(jsontree.String) && strings.TrimFunc(n.Str(), isSpace) == ""
}

func (c *checker) object(s *Shape, object *jsontree.Node, typeRule string) {
	var misspelt []*Field
	for _, member := range object.Members() {
		field := s.field(member.Key)
		switch {
		case field == nil:
			meant := c.unknown(s, object, member)
			if meant != nil && slices.Contains(misspelt, meant) {
				c.Issues[len(c.Issues)-1].Fix = nil // renaming both would repeat the key
			}
			misspelt = append(misspelt, meant)
		case !member.Absent() && (!c.blank(field, member) || !field.required(object)):
			c.value(&field.Shape, member, typeRule)
		}
	}
	for i := range s.Fields {
		field := &s.Fields[i]
		if !field.required(object) || slices.Contains(misspelt, field) {
			continue
		}
		switch n := field.in(object); {
		case n == nil:
			c.Issues = append(c.Issues, Issue{
				Rule:    field.Missing,
				Place:   object.Brace(),
				Symbol:  field.Name,
				Message: fmt.Sprintf("%s has no %q, %s", c.subject(object), field.Name, field.Doc),
				Hint:    fmt.Sprintf("add %q: %s", field.Name, field.want()),
			})
		case c.blank(field, n):
			c.fault(n, Issue{Rule: field.Missing, Message: fmt.Sprintf("%s is %s, but must be %s", n.Path(), n.Show(), field.Doc), Hint: "write " + field.want()})
		}
	}
}

func (c *checker) subject(object *jsontree.Node) string {
	if object.Parent == nil {
		return cmp.Or(c.document.Title, "the manifest")
	}
	return object.Path()
}

// unknown reports a member that the shape lacks, and returns the field that it misspells, if any.
// A misspelt required field is one fault, so it is reported once, as that field's absence.
func (c *checker) unknown(s *Shape, object, member *jsontree.Node) *Field {
	if strings.HasPrefix(member.Key, "$") || strings.HasPrefix(member.Key, "//") {
		return nil // "$schema", "$comment" and "//" are addressed to editors and people
	}
	var absent []string
	for i := range s.Fields {
		if field := &s.Fields[i]; field.in(object) == nil {
			absent = append(append(absent, field.Name), field.Aliases...)
		}
	}
	issue := Issue{
		Rule:    UnknownField,
		Place:   member.KeyPlace(),
		Message: fmt.Sprintf("%q is not a documented field of %s", member.Key, c.subject(object)),
		Hint:    "remove it unless your own tools read it",
	}
	var field *Field
	if near := spell.Nearest(member.Key, absent); near != "" {
		field = s.field(near)
		issue.misspelt, issue.meant = member, near
		issue.Rule, issue.Hint = MisspeltField, fmt.Sprintf("rename it to %q", near)
		issue.Message = fmt.Sprintf("%q looks like a misspelling of %q, and is not read", member.Key, near)
		if field.required(object) {
			issue.Rule = field.Missing
			issue.Message = fmt.Sprintf("%s has no %q; %q looks like a misspelling of it", c.subject(object), near, member.Key)
		}
		if spell.Same(near, member.Key) {
			issue.Fix = []text.Edit{member.Rename(near)}
		}
	}
	if c.document.UnknownRule != "" {
		if issue.Rule = c.document.UnknownRule; field == nil {
			issue.Message = fmt.Sprintf("%q is not a key of %s", member.Key, c.subject(object))
			issue.Hint = "use " + text.Join(s.names(), "or")
		}
	}
	if issue.Rule == MisspeltField {
		if c.misspellings == nil {
			c.misspellings = map[absence][]int{}
		}
		meant := absence{object, issue.meant}
		c.misspellings[meant] = append(c.misspellings[meant], len(c.Issues))
	}
	c.Issues = append(c.Issues, issue)
	return field
}

// Misspelt reports whether an object lacks a member but has one that looks like it.
// A rule stays silent about such an absence, since the misspelling is reported.
func Misspelt(object *jsontree.Node, name string) bool {
	return object.Get(name) == nil && slices.ContainsFunc(object.Members(), func(member *jsontree.Node) bool {
		return spell.Nearest(member.Key, []string{name}) != ""
	})
}

// TakeMisspelling removes and returns the issue of a member that was meant to have this name.
func (r *Result) TakeMisspelling(object *jsontree.Node, name string) (issue Issue, written string, ok bool) {
	waiting := r.misspellings[absence{object, name}]
	if len(waiting) == 0 {
		return Issue{}, "", false
	}
	issue = r.Issues[waiting[0]]
	r.Issues[waiting[0]].Rule, r.misspellings[absence{object, name}] = "", waiting[1:]
	return issue, issue.misspelt.Key, true
}
