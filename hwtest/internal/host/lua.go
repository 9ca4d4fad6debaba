package host

import (
	"fmt"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// luaLiteral writes a value as one line of ASCII Lua. A string is bytes, and a []byte a table of numbers.
func luaLiteral(value any) string { return string(appendLua(nil, value)) }

func appendLua(out []byte, value any) []byte {
	switch value := value.(type) {
	case nil:
		return append(out, "nil"...)
	case string:
		const digits = "0123456789abcdef"
		out = append(out, '"')
		for _, b := range []byte(value) {
			if b < ' ' || b > '~' || b == '"' || b == '\\' {
				out = append(out, '\\', 'x', digits[b>>4], digits[b&15])
			} else {
				out = append(out, b)
			}
		}
		return append(out, '"')
	case float64:
		return strconv.AppendFloat(out, value, 'f', -1, 64)
	case map[string]any:
		out = append(out, '{')
		for key, member := range value {
			out = append(appendLua(append(appendLua(append(out, '['), key), "]="...), member), ',')
		}
		return append(out, '}')
	}
	list := reflect.ValueOf(value)
	if list.Kind() != reflect.Slice {
		return fmt.Append(out, value)
	}
	out = append(out, '{')
	for i := range list.Len() {
		out = append(appendLua(out, list.Index(i).Interface()), ',')
	}
	return append(out, '}')
}

// fromLatin1 returns the bytes of a Lua string, which the shim sends as one character each.
func fromLatin1(s string) []byte {
	data := make([]byte, 0, len(s))
	for _, r := range s {
		data = append(data, byte(r))
	}
	return data
}

// toUTF8 reads the strings in a value from Lua as text.
func toUTF8(value any) any {
	switch value := value.(type) {
	case string:
		return strings.ToValidUTF8(string(fromLatin1(value)), "\uFFFD")
	case map[string]any:
		for key, member := range value {
			value[key] = toUTF8(member)
		}
	}
	return value
}

// modulePath is a Skydimo plugin's package.path. It looks where lint does, since Core's whole path is not documented.
func modulePath(entry string) string {
	var search []string
	for _, dir := range slices.Compact([]string{".", path.Dir(entry), "lib"}) {
		search = append(search, dir+"/?.lua", dir+"/?/init.lua")
	}
	return strings.Join(search, ";")
}
