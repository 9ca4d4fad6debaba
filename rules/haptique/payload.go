package haptique

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/internal/check"
)

// payloadSchemaInvalid walks the schema itself. HOS names no draft, so a form that any
// draft allows must pass, and its patterns are JavaScript's, which Go's libraries refuse.
var payloadSchemaInvalid = &lint.Rule{
	ID:       "haptique/PAYLOAD_SCHEMA_INVALID",
	Severity: lint.Warning,
	Summary:  "a payloadSchema is not a usable JSON Schema",
	Why:      "HOS describes a command's arguments by it. A form that any draft from 4 to 2020-12 allows is accepted, and so are unknown keywords. A `$ref` is only followed inside the schema.",
	Check: func(pass *lint.Pass) {
		for _, root := range check.Field(pass.Manifest.Get("commands").Items(), "payloadSchema") {
			if root.Absent() {
				continue
			}
			payload{pass, root}.schema(root)
			if kind := root.Get("type"); kind.Str() != "object" && slices.Contains(schemaTypes, kind.Str()) {
				pass.Reportf(kind, "%s is %s, but HOS sends a command's arguments as an object", kind.Path(), kind.Show()).
					Hintf(`write "object", and describe the value under "properties"`)
			}
		}
	},
}

var schemaTypes = []string{"object", "array", "string", "number", "integer", "boolean", "null"}

type payload struct {
	*lint.Pass
	root *jsontree.Node
}

func (p payload) expect(n *jsontree.Node, ok bool, want string) bool {
	if !ok {
		draft := p.Reportf(n, "%s must be %s in a JSON Schema, but is %s", n.Path(), want, shape.Describe(n)).Hintf("write %s", want)
		if number := jsontree.Parse(&text.File{Text: n.Str()}).Root; want == "a number" && number.Is(jsontree.Number) {
			draft.Fix(n.Replace(number.Raw()))
		}
	}
	return ok
}

func (p payload) schema(n *jsontree.Node) {
	if !p.expect(n, n.Is(jsontree.Object|jsontree.Bool), `an object such as {"type": "number"}`) {
		return
	}
	for _, keyword := range n.Members() {
		p.keyword(keyword)
	}
	for _, pair := range [][2]string{{"minimum", "maximum"}, {"minLength", "maxLength"}, {"minItems", "maxItems"}, {"minProperties", "maxProperties"}} {
		low, hasLow := n.Get(pair[0]).Float()
		if high, hasHigh := n.Get(pair[1]).Float(); hasLow && hasHigh && low > high {
			p.Reportf(n.Get(pair[0]), "%s %s is above %s %s, so no argument can fit", pair[0], n.Get(pair[0]).Raw(), pair[1], n.Get(pair[1]).Raw()).
				Hintf("swap or correct the bounds")
		}
	}
}

func (p payload) keyword(n *jsontree.Node) {
	switch n.Key {
	case "type":
		p.types(n)
	case "required":
		p.required(n)
	case "$ref":
		p.reference(n)
	case "properties", "patternProperties", "definitions", "$defs", "dependentSchemas":
		p.expect(n, n.Is(jsontree.Object), "an object of schemas")
		p.each(n.Members())
	case "allOf", "anyOf", "oneOf", "prefixItems":
		p.expect(n, len(n.Items()) > 0, "an array of at least one schema")
		p.each(n.Items())
	case "items":
		if p.each(n.Items()); !n.Is(jsontree.Array) {
			p.schema(n)
		}
	case "additionalProperties", "additionalItems", "unevaluatedProperties", "unevaluatedItems", "contains", "propertyNames", "not", "if", "then", "else":
		p.schema(n)
	case "enum":
		p.expect(n, len(n.Items()) > 0, "an array of at least one value")
	case "minimum", "maximum":
		p.expect(n, n.Is(jsontree.Number), "a number")
	case "exclusiveMinimum", "exclusiveMaximum":
		p.expect(n, n.Is(jsontree.Number|jsontree.Bool), "a number")
	case "multipleOf":
		value, _ := n.Float()
		p.expect(n, value > 0, "a number above 0")
	case "minLength", "maxLength", "minItems", "maxItems", "minProperties", "maxProperties", "minContains", "maxContains":
		value, whole := n.Int()
		p.expect(n, whole && value >= 0, "a whole number from 0")
	case "uniqueItems", "readOnly", "writeOnly", "deprecated":
		p.expect(n, n.Is(jsontree.Bool), "true or false")
	case "title", "description", "format", "$schema", "$id":
		p.expect(n, n.Is(jsontree.String), "a string")
	case "pattern":
		p.expect(n, n.Is(jsontree.String) && balanced(n.Str()), "a regular expression with its brackets closed")
	}
}

func (p payload) each(schemas []*jsontree.Node) {
	for _, n := range schemas {
		p.schema(n)
	}
}

func (p payload) types(n *jsontree.Node) {
	names := n.Items()
	if len(names) == 0 {
		names = []*jsontree.Node{n}
	}
	for _, name := range names {
		if slices.Contains(schemaTypes, name.Str()) {
			continue
		}
		draft := p.Reportf(name, "%s %s is not a JSON Schema type, so no argument can fit", name.Path(), name.Show()).
			Hintf("write %s", text.List(schemaTypes, "or"))
		if near := spell.Nearest(name.Str(), schemaTypes); near != "" {
			draft.Hintf("did you mean %q?", near)
		}
	}
}

func (p payload) required(n *jsontree.Node) {
	if !p.expect(n, n.Is(jsontree.Array), "an array of property names") {
		return
	}
	// Where other keywords can supply properties, or this only narrows another schema, a name may be declared elsewhere.
	object := n.Parent
	closed := (object == p.root || object.Get("type") != nil) && object.Get("properties").Is(jsontree.Object) &&
		check.Has(object, "patternProperties", "allOf", "anyOf", "oneOf", "$ref", "if") == 0
	for _, name := range n.Items() {
		if p.expect(name, name.Is(jsontree.String), "a property's name") && closed && object.Get("properties", name.Str()) == nil {
			p.Reportf(name, `%s is required but is not under "properties", so users are never asked for it`, name.Show()).
				Hintf("describe the property, or correct the name")
		}
	}
	check.Repeats(p.Pass, n.Items(), func(repeat, _ *jsontree.Node) {
		p.Reportf(repeat, "%s is required twice, which JSON Schema forbids", repeat.Show()).Hintf("remove the repeat")
	})
}

func (p payload) reference(n *jsontree.Node) {
	if !p.expect(n, n.Is(jsontree.String), "a string") {
		return
	}
	pointer, local := strings.CutPrefix(n.Str(), "#")
	if !local {
		if !strings.Contains(p.root.Raw(), `"$id"`) { // with ids about, it may name a part of this schema
			p.Reportf(n, "$ref %s points outside the schema, and only the manifest reaches the app", n.Show()).Hintf("copy the schema in, under \"$defs\"")
		}
		return
	}
	if decoded, err := url.PathUnescape(pointer); err == nil && strings.HasPrefix(decoded, "/") && follow(p.root, decoded) == nil {
		p.Reportf(n, "$ref %s points to nothing in this schema", n.Show()).Hintf("correct the path, which starts at the payloadSchema")
	}
}

func follow(n *jsontree.Node, pointer string) *jsontree.Node {
	for _, step := range strings.Split(pointer, "/")[1:] {
		if index, err := strconv.Atoi(step); err == nil && index >= 0 && index < len(n.Items()) {
			n = n.Items()[index]
		} else {
			n = n.Get(jsontree.Unescape(step))
		}
	}
	return n
}

// balanced finds the faults that every dialect of regular expression shares.
func balanced(pattern string) bool {
	depth, inClass := 0, false
	for i := 0; i < len(pattern) && depth >= 0; i++ {
		switch c := pattern[i]; {
		case c == '\\':
			if i++; i == len(pattern) {
				return false
			}
		case inClass:
			inClass = c != ']'
		case c == '[':
			inClass = true
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
	}
	return depth == 0 && !inClass
}
