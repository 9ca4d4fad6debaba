package shape

import (
	"cmp"
	"encoding/json"

	"github.com/driverlint/driverlint/internal/jsontree"
)

type schema = map[string]any

// JSONSchema exports the shape in draft 7, which editors support best. It
// enforces the constraints whose rule is an error; the others become suggestions.
func (s *Shape) JSONSchema(title string, isError func(rule string) bool) map[string]any {
	out := s.export(isError, "", false)
	if s.UnknownRule != "" {
		forbidUnknown(out)
	}
	out["$schema"], out["title"] = "http://json-schema.org/draft-07/schema#", title
	return out
}

func forbidUnknown(value any) {
	out, _ := value.(schema)
	if properties, ok := out["properties"].(schema); ok {
		for _, property := range properties {
			forbidUnknown(property)
		}
		out["additionalProperties"] = false
	} else if out != nil {
		forbidUnknown(out["items"])
		forbidUnknown(out["additionalProperties"])
	}
}

func (s *Shape) export(isError func(string) bool, typeRule string, nullable bool) schema {
	out := schema{}
	typeRule = cmp.Or(s.TypeRule, typeRule)
	if s.Kinds != 0 && isError(cmp.Or(s.Rule, typeRule)) {
		out["type"] = s.typeNames(nullable)
	}
	var all []any
	for i := range s.Limits {
		limit := &s.Limits[i]
		switch {
		case !isError(limit.Rule):
			if limit.OneOf != nil {
				out["examples"] = limit.OneOf
			}
		case limit.Pattern != nil && out["pattern"] != nil:
			all = append(all, schema{"pattern": limit.Pattern.source})
		default:
			limit.export(out, s.Kinds, nullable)
		}
	}
	switch {
	case len(s.Fields) > 0:
		all = append(all, s.exportFields(out, isError, typeRule)...)
	case s.Each != nil && s.Kinds&jsontree.Object != 0:
		out["additionalProperties"] = s.Each.export(isError, typeRule, false)
	case s.Each != nil:
		out["items"] = s.Each.export(isError, typeRule, false)
	}
	if all != nil {
		out["allOf"] = all
	}
	return out
}

func (s *Shape) typeNames(nullable bool) any {
	var names []string
	for i, name := range []string{"null", "boolean", "number", "string", "array", "object"} {
		if name == "number" && s.Integer {
			name = "integer"
		}
		if s.Kinds&(1<<i) != 0 || name == "null" && nullable {
			names = append(names, name)
		}
	}
	if len(names) == 1 {
		return names[0]
	}
	return names
}

func (l *Limit) export(out schema, kinds jsontree.Kind, nullable bool) {
	bounds := func(b *Bounds, low, high string) {
		if out[low] = b.Min; b.Max != Unbounded {
			out[high] = b.Max
		}
	}
	switch {
	case l.OneOf != nil:
		var values []any
		for _, value := range l.OneOf {
			values = append(values, value)
		}
		if nullable {
			values = append(values, nil)
		}
		out["enum"] = values
	case l.Pattern != nil:
		out["pattern"] = l.Pattern.source
	case l.Range != nil:
		bounds(l.Range, "minimum", "maximum")
	case kinds == jsontree.Array:
		bounds(l.Length, "minItems", "maxItems")
	default:
		bounds(l.Length, "minLength", "maxLength")
	}
}

// exportFields fills in the properties, and returns the requirements that "required" cannot express.
func (s *Shape) exportFields(out schema, isError func(string) bool, typeRule string) []any {
	properties := schema{}
	var required []string
	var conditional []any
	for i := range s.Fields {
		field := &s.Fields[i]
		needed := field.Missing != "" && isError(field.Missing)
		always := needed && field.When == nil && field.Aliases == nil
		property := field.export(isError, typeRule, !always)
		property["description"] = field.Doc
		if needed && field.Kinds&jsontree.String != 0 && property["pattern"] == nil && property["enum"] == nil {
			property["pattern"] = `\S`
		}
		var anyName []any
		for _, name := range append([]string{field.Name}, field.Aliases...) {
			properties[name] = property
			anyName = append(anyName, schema{"required": []string{name}})
		}
		switch {
		case always:
			required = append(required, field.Name)
		case needed && field.When == nil:
			conditional = append(conditional, schema{"anyOf": anyName})
		case needed:
			conditional = append(conditional, schema{"if": field.When.export(), "then": schema{"anyOf": anyName}})
		}
	}
	if out["properties"] = properties; required != nil {
		out["required"] = required
	}
	return conditional
}

func (c *Condition) export() schema {
	var values []json.RawMessage
	for _, value := range c.Values {
		values = append(values, json.RawMessage(value))
	}
	return schema{"required": []string{c.Field}, "properties": schema{c.Field: schema{"enum": values}}}
}
