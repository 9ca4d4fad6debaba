package muxitcode

import (
	"slices"

	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
)

func pythonDriver(e *PythonEntry) Driver {
	if e == nil {
		return Driver{}
	}
	file, meta := e.File, e.Meta()
	if !meta.Is(python.Dict) || meta.Open {
		return Driver{}
	}
	var d Driver
	if e.Bindings("init") == 1 && e.Mentions("locals") == 0 { // a subclass's init may read more
		d.Config = pythonConfigKeys(file, e.DriverClass())
	}
	if name := meta.Get("name"); name.Is(python.String) {
		d.name, d.nameAt = name.Text, file.At(name.Span)
	}
	if e.Mentions("META") == 1 { // any other use may add to it through another name
		d.Properties, d.Actions = pythonSection(file, meta, "properties"), pythonSection(file, meta, "actions")
	}
	return d
}

func pythonSection(file *text.File, meta *python.Value, key string) *Names {
	section := meta.Get(key)
	if section == nil {
		return &Names{At: file.At(meta.Span)}
	}
	if !section.Is(python.Dict) || section.Open {
		return nil
	}
	names := &Names{At: file.At(section.Span)}
	for _, member := range section.Members() {
		names.List = append(names.List, member.Key.Text)
	}
	return names
}

// pythonConfigKeys lists what init reads as config["key"] or config.get("key"), unless it has any other use for config.
func pythonConfigKeys(file *text.File, class *python.Class) *Names {
	for i, method := range class.Body {
		at := python.Index(method.Tokens, "def")
		parameters := python.Split(python.At(method.Tokens, at+2).Inner, ",")
		if at < 0 || !python.At(method.Tokens, at+1).Is("init") || len(parameters) != 2 || parameters[1][0].Kind != python.Name {
			continue
		}
		if i > 0 && class.Body[i-1].Tokens[0].Is("@") {
			return nil // the decorator sees the config too
		}
		parameter := parameters[1][0]
		names := &Names{At: file.At(parameter.Span)}
		for todo := slices.Clone(method.Body); len(todo) > 0; todo = append(todo[1:], todo[0].Body...) {
			python.Scan(todo[0].Tokens, func(list []python.Token, i int) {
				if list[i].Is(parameter.Text) {
					names.List = append(names.List, pythonKey(list[i+1:]))
				}
			})
		}
		if slices.Contains(names.List, "") {
			return nil
		}
		slices.Sort(names.List)
		names.List = slices.Compact(names.List)
		return names
	}
	return nil
}

// pythonKey reads the key in tokens that start with ["key"] or .get("key"), or returns "".
func pythonKey(tokens []python.Token) string {
	group := python.At(tokens, 0)
	if group.Is(".") && python.At(tokens, 1).Is("get") {
		group = python.At(tokens, 2)
	}
	if parts := python.Split(group.Inner, ","); group.Kind == python.Group && len(parts) > 0 && len(parts[0]) == 1 && parts[0][0].Kind == python.Quoted {
		return parts[0][0].Text
	}
	return ""
}
