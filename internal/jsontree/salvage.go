package jsontree

import (
	"regexp"
	"sync"

	"github.com/driverlint/driverlint/internal/text"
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
	object := New(d.File, Object, text.Span{}, "")
	for _, match := range looseMember().FindAllStringSubmatch(d.File.Text[:min(len(d.File.Text), enough)], -1) {
		if object.Get(match[1]) == nil {
			object.Add(match[1], text.Span{}, New(d.File, String, text.Span{}, match[2]))
		}
	}
	return object
}
