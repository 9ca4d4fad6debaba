package lua

import (
	"cmp"
	"slices"
	"strings"
)

// Walk calls visit for root and all below it, parents first, and skips the children of a node for which
// it returns false. The parent of root is nil. It does not recurse, since a.b.c... nests without limit.
func Walk(root Node, visit func(n, parent Node) bool) {
	type item struct{ n, parent Node }
	var below []Node
	for stack := []item{{root, nil}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if !visit(top.n, top.parent) {
			continue
		}
		below = appendChildren(below[:0], top.n)
		for i := len(below) - 1; i >= 0; i-- {
			stack = append(stack, item{below[i], top.n})
		}
	}
}

func appendChildren(list []Node, n Node) []Node {
	switch n := n.(type) {
	case *Index:
		return append(list, n.Object, n.Key)
	case *Call:
		return append(append(list, n.Func), n.Args...)
	case *Function:
		return append(list, n.Body)
	case *Table:
		for _, field := range n.Fields {
			if field.Key != nil {
				list = append(list, field.Key)
			}
			list = append(list, field.Value)
		}
	case *Paren:
		return append(list, n.Inner)
	case *Unary:
		return append(list, n.Operand)
	case *Binary:
		return append(list, n.Left, n.Right)
	case *Block:
		return append(list, n.Statements...)
	case *Local:
		return append(list, n.Values...)
	case *Assign:
		return append(append(list, n.Targets...), n.Values...)
	case *If:
		for i, block := range n.Blocks {
			if i < len(n.Conditions) {
				list = append(list, n.Conditions[i])
			}
			list = append(list, block)
		}
	case *Loop:
		if n.Keyword == "repeat" {
			return append(append(list, n.Body), n.Header...)
		}
		return append(append(list, n.Header...), n.Body)
	case *Return:
		return append(list, n.Values...)
	}
	return list
}

// maxSteps bounds the chains of aliases and fields that are followed.
const maxSteps = 32

// maxKey bounds a field in a path, since each use of a long constant would copy it.
const maxKey = 100

// Resolve looks through parentheses, and through locals that keep the value of their declaration.
func Resolve(n Node) Node {
	for range maxSteps {
		switch e := n.(type) {
		case *Paren:
			n = e.Inner
		case *Name:
			if e.Local == nil || e.Local.Value == nil || e.Local.Reassigned {
				return n
			}
			n = e.Local.Value
		default:
			return n
		}
	}
	return n
}

// StringOf returns the string that an expression surely is.
func StringOf(n Node) (string, bool) {
	if s, ok := Resolve(n).(*String); ok {
		return s.Value, true
	}
	return "", false
}

// Path names an expression by the global and the fields that lead to it, such as "os.getenv", or returns "".
// It sees through aliases, _G and the guard in "a and a.b".
func Path(n Node) string {
	parts := make([]string, 0, 4) // last first
	for range maxSteps {
		switch e := Resolve(n).(type) {
		case *Name:
			if e.Local != nil || e.OwnEnv {
				return ""
			}
			if len(parts) == 0 {
				return e.Name
			}
			if e.Name != "_G" && e.Name != "_ENV" {
				parts = append(parts, e.Name)
			}
			slices.Reverse(parts)
			return strings.Join(parts, ".")
		case *Index:
			key, ok := StringOf(e.Key)
			if !ok || len(key) > maxKey {
				return ""
			}
			n, parts = e.Object, append(parts, key)
		case *Binary:
			if e.Op != "and" {
				return ""
			}
			n = e.Right
		default:
			return ""
		}
	}
	return ""
}

// Target returns what a call runs and with which arguments, looking through pcall and xpcall.
func (c *Call) Target() (function Node, args []Node, protected bool) {
	switch path := Path(c.Func); {
	case path == "pcall" && len(c.Args) > 0:
		return c.Args[0], c.Args[1:], true
	case path == "xpcall" && len(c.Args) > 1:
		return c.Args[0], c.Args[2:], true
	}
	return c.Func, c.Args, false
}

// KeyOf returns the constant key that the table has one of its own expressions under, or "".
func (t *Table) KeyOf(value Node) (key string) {
	i, _ := slices.BinarySearchFunc(t.Fields, value, func(f Field, value Node) int { return f.Value.Span().Start - value.Span().Start })
	if i < len(t.Fields) && t.Fields[i].Value == value {
		key, _ = StringOf(t.Fields[i].Key)
	}
	return key
}

// InSourceOrder compares nodes as Walk meets them: by their starts, and the outer one first.
func InSourceOrder(a, b Node) int {
	x, y := a.Span(), b.Span()
	return cmp.Or(x.Start-y.Start, y.End-x.End)
}
