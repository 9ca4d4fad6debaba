package shape

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
)

// An Issue is one way in which a document departs from its shape.
type Issue struct {
	Rule    string
	Place   text.Place
	Message string
	Hint    string
	// Symbol is the name of a missing field.
	Symbol string
	// Fix is set only where there is one right answer.
	Fix []text.Edit

	// misspelt is the member at fault and meant its right name, for MisspeltField.
	misspelt *jsontree.Node
	meant    string
}

// A Result holds a document's issues.
type Result struct {
	Issues []Issue
	faulty map[*jsontree.Node]bool
	// misspellings holds the indexes of the issues that TakeMisspelling can take.
	misspellings map[absence][]int
	spans        map[text.Span]bool // of the issues, once Faulted has asked
}

type absence struct {
	object *jsontree.Node
	name   string
}

// Faulted reports whether an issue is on this value or its key.
func (r *Result) Faulted(n *jsontree.Node) bool {
	if r.spans == nil {
		r.spans = map[text.Span]bool{}
		for i := range r.Issues {
			r.spans[r.Issues[i].Place.Span] = true
		}
	}
	return r.spans[n.Span()] || r.spans[n.KeyPlace().Span]
}

// Sound reports whether a value is present and has no issue of its own, so that
// rules which build on it do not report one cause twice.
func (r *Result) Sound(n *jsontree.Node) bool { return !n.Absent() && !r.faulty[n] }

type checker struct {
	Result
	document *Shape
	lists    map[string][]string
}

// Check compares a document with the shape. Lists extend the limits that name them.
func (s *Shape) Check(root *jsontree.Node, lists map[string][]string) *Result {
	c := checker{document: s, lists: lists}
	c.value(s, root, "")
	return &c.Result
}

func (c *checker) fault(n *jsontree.Node, issue Issue) {
	if c.faulty == nil {
		c.faulty = map[*jsontree.Node]bool{}
	}
	c.faulty[n] = true
	issue.Place = n.Place()
	c.Issues = append(c.Issues, issue)
}

func (c *checker) value(s *Shape, n *jsontree.Node, typeRule string) {
	typeRule = cmp.Or(s.TypeRule, typeRule)
	if !s.hasType(n) {
		c.fault(n, Issue{
			Rule:    cmp.Or(s.Rule, typeRule),
			Message: fmt.Sprintf("%s must be %s, but is %s", n.Path(), s.typeName(), Describe(n)),
			Hint:    "write " + s.want(),
			Fix:     s.retype(n),
		})
		return
	}
	for i := range s.Limits {
		if limit := &s.Limits[i]; !limit.allows(n, c.lists) {
			c.fault(n, limit.issue(s, n))
			break
		}
	}
	switch {
	case len(s.Fields) > 0 && n.Is(jsontree.Object):
		c.object(s, n, typeRule)
	case s.Each != nil:
		children := n.Items()
		if children == nil {
			children = n.Members()
		}
		for _, child := range children {
			c.value(s.Each, child, typeRule)
		}
	}
}

// Describe gives a value with its type: the string "1".
func Describe(n *jsontree.Node) string {
	switch n.Kind() {
	case jsontree.String:
		return "the string " + n.Show()
	case jsontree.Number:
		return "the number " + n.Show()
	case jsontree.Array:
		return "the array " + n.Show()
	case jsontree.Object:
		return "the object " + n.Show()
	default:
		return n.Show()
	}
}

func (s *Shape) hasType(n *jsontree.Node) bool {
	if s.Integer && n.Is(jsontree.Number) {
		_, whole := n.Int()
		return whole
	}
	return s.Kinds == 0 || n.Is(s.Kinds)
}

func (s *Shape) typeName() string {
	if s.Integer && s.Kinds == jsontree.Number {
		return "a whole number"
	}
	return s.Kinds.String()
}

func (s *Shape) want() string {
	switch {
	case s.Want != "":
		return s.Want
	case len(s.Limits) > 0 && s.Limits[0].OneOf != nil:
		return text.List(s.Limits[0].OneOf, "or")
	case s.Kinds == jsontree.Array && s.Each != nil && s.Each.Kinds != 0:
		return "an array in which each item is " + s.Each.typeName()
	}
	return s.typeName()
}

// retype adds or removes quotes, if that alone makes the value right.
func (s *Shape) retype(n *jsontree.Node) []text.Edit {
	var raw string
	switch {
	case n.Is(jsontree.String) && s.Kinds&(jsontree.Number|jsontree.Bool) != 0:
		raw = n.Str()
	case n.Is(jsontree.Number) && s.Kinds == jsontree.String && len(s.Limits) > 0:
		raw = strconv.Quote(n.Raw())
	default:
		return nil
	}
	doc := jsontree.Parse(&text.File{Text: raw})
	if doc.Root == nil || doc.Root.Raw() != raw || len(s.Check(doc.Root, nil).Issues) > 0 {
		return nil
	}
	return []text.Edit{n.Replace(raw)}
}

func (l *Limit) allows(n *jsontree.Node, lists map[string][]string) bool {
	switch {
	case l.OneOf != nil:
		return slices.Contains(l.OneOf, n.Str()) || slices.Contains(lists[l.List], n.Str())
	case l.Pattern != nil:
		return l.Pattern.Matches(n.Str())
	case l.Range != nil:
		value, _ := n.Float()
		return value >= float64(l.Range.Min) && value <= float64(l.Range.Max)
	}
	return length(n) >= l.Length.Min && length(n) <= l.Length.Max
}

func length(n *jsontree.Node) int64 {
	return int64(len(n.Items()) + utf8.RuneCountInString(n.Str()))
}

func (l *Limit) issue(s *Shape, n *jsontree.Node) Issue {
	issue := Issue{Rule: l.Rule, Message: n.Path() + " " + n.Show() + " " + l.Fault, Hint: cmp.Or(l.Hint, "write "+s.want())}
	switch {
	case l.Length != nil && n.Is(jsontree.Array):
		issue.Message = fmt.Sprintf("%s has %s; %s", n.Path(), text.Count(int(length(n)), "item"), l.Fault)
	case l.Length != nil:
		issue.Message = fmt.Sprintf("%s %s has %s; %s", n.Path(), n.Show(), text.Count(int(length(n)), "character"), l.Fault)
	case l.OneOf != nil:
		if near := spell.Nearest(n.Str(), l.OneOf); near != "" {
			issue.Hint = fmt.Sprintf("did you mean %q?", near)
			if spell.Same(near, n.Str()) {
				issue.Fix = []text.Edit{n.SetString(near)}
			}
		} else if l.List != "" {
			issue.Hint += fmt.Sprintf("; if the platform has added it, list it under extend: %s in .driverlint.yaml", l.List)
		}
	}
	return issue
}
