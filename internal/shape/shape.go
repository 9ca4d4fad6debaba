// Package shape describes a manifest's structure once, to check a document
// against it and to export it as JSON Schema. Each constraint names the rule
// that reports it, and nothing has to be compiled when the program starts.
package shape

import (
	"regexp"
	"slices"
	"sync"

	"github.com/driverlint/driverlint/internal/jsontree"
)

// Rules that every shape shares.
const (
	UnknownField  = "common/FIELD_UNKNOWN"
	MisspeltField = "common/FIELD_MISSPELT"
)

// A Shape is what a value must look like. The zero Shape allows anything.
type Shape struct {
	Kinds jsontree.Kind
	// Integer narrows numbers to whole ones.
	Integer bool
	// Rule reports a value of the wrong type. If it is empty, the enclosing shape's TypeRule does.
	Rule string
	// TypeRule is inherited by everything below this shape.
	TypeRule string
	// UnknownRule, on a document's shape, forbids unknown members everywhere in it.
	UnknownRule string
	// IsSpace says, for a whole document, what a blank string is made of. The default is unicode.IsSpace.
	IsSpace func(rune) bool
	// Title, on a document's shape, is what messages call it. The default is "the manifest".
	Title string
	// Want describes a right value, for hints: `a string such as "1.0.0"`.
	Want string
	// Limits apply in order, and only the first that fails is reported.
	Limits []Limit

	// Fields are an object's known members. If there are any, other members are reported.
	Fields []Field
	// Each is the shape of an array's elements, or of the members of an object without Fields.
	Each *Shape
}

// A Field is a known member of an object.
type Field struct {
	Name    string
	Aliases []string
	// Doc is shown by editors, and says why the field matters when it is missing.
	Doc string
	// Missing reports a field that is absent, null or blank. If it is empty, the field is optional.
	Missing string
	// When narrows Missing to some objects.
	When *Condition
	Shape
}

// A Condition holds when a sibling field has one of some values, written as JSON.
type Condition struct {
	Field  string
	Values []string
}

func (c *Condition) holds(object *jsontree.Node) bool {
	return c == nil || slices.Contains(c.Values, object.Get(c.Field).Canonical())
}

// A Limit narrows the values of the right type. It sets one of OneOf, Pattern, Range and Length.
type Limit struct {
	Rule string
	// Fault completes the sentence `version "1.0" ...`.
	Fault string
	// Hint replaces the hint that is made from OneOf or Want.
	Hint string

	OneOf []string
	// List names the config list that extends OneOf.
	List    string
	Pattern *Pattern
	// Range bounds a number.
	Range *Bounds
	// Length bounds a string's characters or an array's elements.
	Length *Bounds
}

// Bounds are inclusive.
type Bounds struct{ Min, Max int64 }

// Unbounded is the Max of Bounds that have none.
const Unbounded = 1 << 53

// A Pattern is a regular expression that means the same in Go and in JSON Schema. It compiles on first use.
type Pattern struct {
	source string
	regexp func() *regexp.Regexp
}

// Match returns the pattern for an expression.
func Match(source string) *Pattern {
	return &Pattern{source, sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(source) })}
}

// Regexp returns the compiled expression.
func (p *Pattern) Regexp() *regexp.Regexp { return p.regexp() }

// Matches reports whether s fits.
func (p *Pattern) Matches(s string) bool { return p.regexp().MatchString(s) }

// Groups returns the match and its groups, or nil.
func (p *Pattern) Groups(s string) []string { return p.regexp().FindStringSubmatch(s) }

// Patterns that more than one platform uses.
var (
	Semver = Match(`^(0|[1-9][0-9]*)\.(0|[1-9][0-9]*)\.(0|[1-9][0-9]*)(-[0-9A-Za-z-]+(\.[0-9A-Za-z-]+)*)?(\+[0-9A-Za-z-]+(\.[0-9A-Za-z-]+)*)?$`)
	URL    = Match(`^[A-Za-z][A-Za-z0-9+.-]*://[^\s/?#]+\S*$`)
)

// Text is the shape of a string.
func Text(limits ...Limit) Shape { return Shape{Kinds: jsontree.String, Limits: limits} }

// Whole is the shape of an integer.
func Whole(limits ...Limit) Shape {
	return Shape{Kinds: jsontree.Number, Integer: true, Limits: limits}
}

// Of is the shape of any value of these kinds.
func Of(kinds jsontree.Kind) Shape { return Shape{Kinds: kinds} }

// ArrayOf is the shape of an array.
func ArrayOf(each Shape, limits ...Limit) Shape {
	return Shape{Kinds: jsontree.Array, Each: &each, Limits: limits}
}

// MapOf is the shape of an object whose keys are free.
func MapOf(each Shape) Shape { return Shape{Kinds: jsontree.Object, Each: &each} }

// Object is the shape of an object with known members.
func Object(fields ...Field) Shape { return Shape{Kinds: jsontree.Object, Fields: fields} }

// Else returns the shape with the rule that reports a value of the wrong type.
func (s Shape) Else(rule string) Shape {
	s.Rule = rule
	return s
}

// Like returns the shape with a description of a right value.
func (s Shape) Like(want string) Shape {
	s.Want = want
	return s
}
