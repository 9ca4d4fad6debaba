package jsontree

import (
	"encoding/json"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// Quote returns s as a JSON string.
func Quote(s string) string {
	var out strings.Builder
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return strings.TrimSuffix(out.String(), "\n")
}

// Replace returns the edit that puts raw JSON in the value's place.
func (n *Node) Replace(raw string) text.Edit { return text.Edit{Span: n.Span(), Text: raw} }

// SetString returns the edit that makes the value this string.
func (n *Node) SetString(value string) text.Edit { return n.Replace(Quote(value)) }

// Rename returns the edit that changes the member's name.
func (n *Node) Rename(key string) text.Edit {
	return text.Edit{Span: n.KeyPlace().Span, Text: Quote(key)}
}

// Append returns the edit that adds raw JSON to an array, laid out like its last element.
func (n *Node) Append(raw string) text.Edit {
	if len(n.contents().children) == 0 {
		inside := int(n.start) + 1
		return text.Edit{Span: text.Span{Start: inside, End: inside}, Text: raw}
	}
	last := n.contents().children[len(n.contents().children)-1]
	end := int(last.end)
	return text.Edit{Span: text.Span{Start: end, End: end}, Text: "," + last.spacing() + raw}
}

// AddMember returns the edit that adds a member to an object, laid out like its last one.
func (n *Node) AddMember(key, raw string) text.Edit {
	colon := ": "
	if len(n.contents().children) > 0 {
		if last := n.contents().children[len(n.contents().children)-1]; last.start == last.keyEnd+1 {
			colon = ":"
		}
	}
	return n.Append(Quote(key) + colon + raw)
}

// spacing is the white space that sets this child apart from the one before it.
func (n *Node) spacing() string {
	before := n.file.Text[:n.KeyPlace().Span.Start]
	space := before[len(strings.TrimRight(before, " \t\r\n")):]
	if i := strings.LastIndexByte(space, '\n'); i > 0 && space[i-1] == '\r' {
		return space[i-1:]
	} else if i >= 0 {
		return space[i:]
	}
	if n.index == 0 {
		return " "
	}
	return space
}
