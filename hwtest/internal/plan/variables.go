package plan

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/yamltree"
)

// Variables fill in ${env.NAME}, ${env.NAME:-default} and ${device.path}, .host and .port.
type Variables struct {
	// Env looks up the runner's environment. If it is nil, variables are only checked.
	Env func(name string) (string, bool)
	// Device is nil until a device is chosen.
	Device map[string]string
}

var variable = shape.Match(`^(?:env\.([A-Za-z_]\w*)(:-.*)?|device\.(path|host|port))$`)

// Expand returns s with its variables filled in. "$${" is a plain "${".
func (v Variables) Expand(s string) (string, error) {
	var out strings.Builder
	for {
		before, rest, found := strings.Cut(s, "${")
		if !found {
			return out.String() + s, nil
		}
		if out.WriteString(before); strings.HasSuffix(before, "$") {
			s = rest
			out.WriteString("{")
			continue
		}
		name, after, closed := strings.Cut(rest, "}")
		parts := variable.Groups(name)
		if !closed || parts == nil {
			return "", fmt.Errorf("${%s} is not a variable", name)
		}
		value, err := v.lookUp(parts[1], parts[2], parts[3])
		if err != nil {
			return "", err
		}
		out.WriteString(value)
		s = after
	}
}

func (v Variables) lookUp(env, fallback, device string) (string, error) {
	switch {
	case v.Env == nil:
		return "00", nil // it passes for text, hex and a number
	case device != "" && v.Device[device] == "":
		return "", fmt.Errorf("${device.%s} has no value here", device)
	case device != "":
		return v.Device[device], nil
	}
	if value, set := v.Env(env); value != "" || set && fallback == "" {
		return value, nil
	}
	if fallback == "" {
		return "", fmt.Errorf("the environment variable %s is not set, and has no default", env)
	}
	return strings.TrimPrefix(fallback, ":-"), nil
}

// Defaults returns the default that a plan gives each variable of the environment, leaving out any that it also uses without one.
func Defaults(file *text.File) map[string]string {
	defaults, required := map[string]string{}, map[string]bool{}
	var visit func(*jsontree.Node)
	visit = func(n *jsontree.Node) {
		for _, rest := range strings.Split(strings.ReplaceAll(n.Str(), "$${", ""), "${")[1:] {
			name, _, _ := strings.Cut(rest, "}")
			if parts := variable.Groups(name); parts != nil && parts[2] != "" {
				defaults[parts[1]] = strings.TrimPrefix(parts[2], ":-")
			} else if parts != nil {
				required[parts[1]] = true
			}
		}
		for _, child := range slices.Concat(n.Items(), n.Members()) {
			visit(child)
		}
	}
	root, _ := yamltree.Parse(file) // Parse reports what is wrong
	visit(root)
	maps.DeleteFunc(defaults, func(name, _ string) bool { return required[name] })
	return defaults
}

// Value returns a node as encoding/json would decode it, with the variables in its strings filled in.
func (v Variables) Value(n *jsontree.Node) (value any, err error) {
	switch {
	case n.Is(jsontree.String):
		return v.Expand(n.Str())
	case n.Is(jsontree.Number) && len(n.Written) > 1 && n.Written[0] == '0' && strings.Trim(n.Written, "0123456789") == "":
		return n.Written, nil // a PIN or an address, which YAML would read as octal
	case n.Is(jsontree.Object):
		object := map[string]any{}
		for _, member := range n.Members() {
			if object[member.Key], err = v.Value(member); err != nil {
				return nil, err
			}
		}
		return object, nil
	case n.Is(jsontree.Array):
		array := make([]any, len(n.Items()))
		for i, item := range n.Items() {
			if array[i], err = v.Value(item); err != nil {
				return nil, err
			}
		}
		return array, nil
	}
	return n.Value(), nil
}
