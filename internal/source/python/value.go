package python

import (
	"slices"

	"github.com/driverlint/driverlint/internal/text"
)

// A Kind is the type of a Value.
type Kind int

// The kinds of value. Unknown is anything that only running the code would tell.
const (
	Unknown Kind = iota
	None
	Bool
	Number
	String
	List // or a tuple
	Set
	Dict
)

func (k Kind) String() string {
	return [...]string{"an expression", "None", "a bool", "a number", "a string", "a list", "a set", "a dict"}[k]
}

// A Value is what an expression is known to be. Its methods accept nil, which means absent.
type Value struct {
	Kind Kind
	Span text.Span
	// Text is a string's value, or the source of a number or a bool.
	Text string
	// Items are a list's or a set's elements, or a dict's values.
	Items []*Value
	// Key is the string under which a dict holds this value.
	Key *Value
	// Open says that a collection may hold more than Items: it unpacks another, or has a computed key.
	Open bool
}

// Is reports whether the value is present and of this kind.
func (v *Value) Is(kind Kind) bool { return v != nil && v.Kind == kind }

// Get returns a dict's value for a key, or nil.
func (v *Value) Get(key string) *Value {
	for _, member := range v.Members() {
		if member.Key.Text == key {
			return member
		}
	}
	return nil
}

// Members returns a dict's values, each with its Key.
func (v *Value) Members() []*Value {
	if !v.Is(Dict) {
		return nil
	}
	return v.Items
}

// Value reads a literal. It follows names that the top level assigns once.
func (m *Module) Value(tokens []Token) *Value {
	r := reader{m, 100_000}
	return r.value(tokens, 0)
}

// A reader has a budget, since constants that refer to each other can double at each step.
type reader struct {
	*Module
	budget int
}

func (r *reader) value(tokens []Token, depth int) *Value {
	v := &Value{Span: SpanOf(tokens)}
	if r.budget--; len(tokens) == 0 || len(tokens) > 2 || r.budget < 0 || depth > 32 {
		return v
	}
	switch first, second := tokens[0], At(tokens, 1); {
	case first.Is("-") && second.Kind == Numeral:
		v.Kind, v.Text = Number, "-"+second.Text
	case first.Is("dict") && second.Is("(") && r.aliases["dict"] == "":
		r.dict(v, second, "=", depth+1)
	case len(tokens) > 1:
	case first.Kind == Quoted:
		v.Kind, v.Text = String, first.Text
	case first.Kind == Numeral:
		v.Kind, v.Text = Number, first.Text
	case first.Is("None"):
		v.Kind = None
	case first.Is("True") || first.Is("False"):
		v.Kind, v.Text = Bool, first.Text
	case first.Kind == Name:
		if use := r.uses[first.Text]; use != nil && use.bindings == 1 && use.value != nil && use.value[0].Span.Start > r.lastStar && !use.opaque {
			// A collection that is mentioned anywhere else may be changed there.
			constant := r.value(use.value, depth+1)
			if use.opaque = constant.Kind == Unknown || constant.Kind >= List && (use.mentions > 2 || use.altered); !use.opaque {
				return constant
			}
		}
	case first.Kind == Group:
		return r.group(v, first, depth+1)
	}
	return v
}

func (r *reader) group(v *Value, group Token, depth int) *Value {
	inner := group.Inner
	r.budget -= len(inner)
	switch {
	case Index(inner, "for") >= 0 || Index(inner, "lambda") >= 0:
		return v
	case group.Is("(") && len(inner) > 0 && Index(inner, ",") < 0:
		return r.value(inner, depth)
	case group.Is("{") && (len(inner) == 0 || inner[0].Is("**") || Index(inner, ":") >= 0):
		r.dict(v, group, ":", depth)
		return v
	}
	if v.Kind = List; group.Is("{") {
		v.Kind = Set
	}
	for _, item := range Split(inner, ",") {
		if item[0].Is("*") {
			v.Open = true
		} else {
			v.Items = append(v.Items, r.value(item, depth))
		}
	}
	return v
}

// dict reads {"key": value} or dict(key=value), which differ in their separator.
func (r *reader) dict(v *Value, group Token, separator string, depth int) {
	v.Kind = Dict
	latest, settled := map[string]*Value{}, 0
	for _, item := range Split(group.Inner, ",") {
		at, key := Index(item, separator), &Value{}
		if at == 1 && separator == "=" {
			key = &Value{Kind: String, Span: item[0].Span, Text: item[0].Text}
		} else if at > 0 {
			key = r.value(item[:at], depth)
		}
		if key.Kind != String {
			// It may replace any value before it.
			for v.Open = true; settled < len(v.Items); settled++ {
				*v.Items[settled] = Value{Span: v.Items[settled].Span, Key: v.Items[settled].Key}
			}
			continue
		}
		member := r.value(item[at+1:], depth)
		member.Key, latest[key.Text] = key, member
		v.Items = append(v.Items, member)
	}
	v.Items = slices.DeleteFunc(v.Items, func(member *Value) bool { return latest[member.Key.Text] != member })
}
