package jsontree

import (
	"regexp"
	"sync"
)

var looseMember = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`([A-Za-z_]\w*)["'“”]?\s*[:：]\s*(?:["'“”]([^"'“”\r\n]*))?`)
})

// Salvage returns the root, or for a broken document one flat object of whatever
// looks like a member. That is enough to tell whose manifest it is, and for nothing else.
func (d *Document) Salvage() *Node {
	if d.Root != nil {
		return d.Root
	}
	const enough = 64 << 10
	object := &Node{kind: Object, file: d.File, byKey: map[string]*Node{}}
	for _, match := range looseMember().FindAllStringSubmatch(d.File.Text[:min(len(d.File.Text), enough)], -1) {
		if object.byKey[match[1]] == nil {
			member := &Node{kind: String, file: d.File, Parent: object, Key: match[1], value: match[2]}
			object.byKey[member.Key] = member
			object.children = append(object.children, member)
		}
	}
	return object
}
