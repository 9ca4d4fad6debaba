// Package yamltree reads YAML into the tree that JSON is read into, so that one checker serves both.
package yamltree

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
)

// An Error is what is wrong with a file, and where.
type Error struct {
	Place   text.Place
	Message string
}

type converter struct {
	file         *text.File
	anchors      map[string]ast.Node
	values, size int
	err          *Error
}

// Parse reads a file of one document. An empty one is an empty object.
func Parse(file *text.File) (root *jsontree.Node, fault *Error) {
	c := &converter{file: file, anchors: map[string]ast.Node{}}
	defer func() {
		if cause := recover(); cause != nil { // the library is not ours to vouch for
			root, fault = nil, &Error{file.At(text.Span{}), fmt.Sprint("the YAML cannot be read: ", cause)}
		}
	}()
	if len(file.Text) > MaxSize {
		return nil, &Error{file.At(text.Span{}), fmt.Sprintf("the file is larger than the limit of %d MiB", MaxSize>>20)}
	}
	if at := file.FirstInvalid(); at >= 0 {
		return nil, &Error{file.At(text.Span{Start: at, End: at + 1}), fmt.Sprintf("the byte 0x%02X is not UTF-8; save the file as UTF-8", file.Text[at])}
	}
	tokens := lexer.Tokenize(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(file.Text))
	if c.checkTokens(tokens); c.err != nil {
		return nil, c.err
	}
	parsed, err := parser.Parse(tokens, 0)
	if err != nil {
		if cause := usualCause(file); cause != nil {
			return nil, cause
		}
	}
	var syntax yaml.Error
	if errors.As(err, &syntax) {
		message := syntax.GetMessage()
		if strings.Contains(message, "'\t'") || strings.HasPrefix(message, "tab ") {
			message = "the line is indented with a tab; use spaces"
		}
		c.fail(syntax.GetToken(), "invalid YAML: "+message)
		return nil, c.err
	} else if err != nil {
		return nil, &Error{file.At(text.Span{}), "invalid YAML: " + err.Error()}
	}
	for _, doc := range parsed.Docs {
		switch _, isDirective := doc.Body.(*ast.DirectiveNode); {
		case doc.Body == nil || isDirective:
		case root != nil:
			c.fail(doc.Body.GetToken(), "this is a second YAML document, and the file may hold only one")
		default:
			root = c.convert(doc.Body, 0)
		}
	}
	if c.err != nil {
		return nil, c.err
	}
	if root.Is(jsontree.String) { // with a full-width colon, each key and value is one text
		if cause := usualCause(file); cause != nil {
			return nil, cause
		}
	}
	if root.Absent() {
		root = jsontree.New(file, jsontree.Object, text.Span{}, "")
	}
	return root, nil
}

func (c *converter) fail(at *token.Token, message string) {
	if c.err == nil {
		c.err = &Error{c.file.At(c.span(at)), message}
	}
}

// span finds a token by its line and its text: the library's offsets and columns drift.
func (c *converter) span(t *token.Token) text.Span {
	if t == nil || t.Position == nil {
		return text.Span{}
	}
	line := c.file.Line(max(1, t.Position.Line))
	written, _, _ := strings.Cut(strings.TrimSpace(t.Origin), "\n")
	start := line.Start
	if t.Position.Column < 1000 { // beyond that, walking the line for each token would be quadratic
		for column := 1; column < t.Position.Column && start < line.End; column++ {
			_, size := utf8.DecodeRuneInString(c.file.Text[start:])
			start += size
		}
	}
	for _, shift := range []int{0, -1, 1, -2, 2, -3, 3, -4, 4} {
		if at := start + shift; at >= line.Start && at <= line.End && strings.HasPrefix(c.file.Text[at:], written) {
			return text.Span{Start: at, End: at + len(written)}
		}
	}
	if at := strings.Index(c.file.Text[line.Start:min(line.End, line.Start+1000)], written); at >= 0 {
		return text.Span{Start: line.Start + at, End: line.Start + at + len(written)}
	}
	return text.Span{Start: start, End: start}
}

func (c *converter) convert(node ast.Node, depth int) *jsontree.Node {
	at := node.GetToken()
	leaf := func(kind jsontree.Kind, value string) *jsontree.Node {
		return jsontree.New(c.file, kind, c.span(at), value)
	}
	if c.count(at, len(at.Value), depth); c.err != nil {
		return leaf(jsontree.Null, "null")
	}
	switch node := node.(type) {
	case *ast.AnchorNode:
		c.anchors[node.Name.GetToken().Value] = node.Value
		return c.convert(node.Value, depth)
	case *ast.AliasNode:
		if target := c.anchors[node.Value.GetToken().Value]; target != nil {
			return c.convert(target, depth+1)
		}
		c.fail(at, fmt.Sprintf("there is no anchor %q; text that starts with * needs quotes", node.Value.GetToken().Value))
	case *ast.TagNode:
		return c.convert(node.Value, depth+1)
	case *ast.MappingValueNode:
		return c.mapping(node.Key.GetToken(), []*ast.MappingValueNode{node}, depth)
	case *ast.MappingNode:
		if !node.IsFlowStyle && len(node.Values) > 0 {
			at = node.Values[0].Key.GetToken()
		}
		return c.mapping(at, node.Values, depth)
	case *ast.SequenceNode:
		array := leaf(jsontree.Array, "")
		for _, item := range node.Values {
			array.Add("", text.Span{}, c.convert(item, depth+1))
		}
		return array
	case *ast.LiteralNode:
		c.size += len(node.Value.Value)
		return leaf(jsontree.String, node.Value.Value)
	case *ast.StringNode:
		return leaf(jsontree.String, node.Value)
	case *ast.BoolNode, *ast.IntegerNode, *ast.FloatNode:
		kind := jsontree.Number
		if node.Type() == ast.BoolType {
			kind = jsontree.Bool
		}
		n := leaf(kind, fmt.Sprint(node.(ast.ScalarNode).GetValue()))
		n.Written = at.Value
		return n
	case *ast.NullNode:
	default:
		return leaf(jsontree.String, at.Value)
	}
	return leaf(jsontree.Null, "null")
}

func (c *converter) mapping(at *token.Token, pairs []*ast.MappingValueNode, depth int) *jsontree.Node {
	object := jsontree.New(c.file, jsontree.Object, c.span(at), "")
	var merged []*jsontree.Node
	for _, pair := range pairs {
		value, key := c.convert(pair.Value, depth+1), pair.Key.GetToken()
		c.size += len(key.Value)
		switch key.Type {
		case token.MergeKeyType:
			merged = append(append(merged, value), value.Items()...)
		case token.AliasType:
			c.fail(key, "a key that starts with * needs quotes")
		default:
			object.Add(key.Value, c.span(key), value)
		}
	}
	for _, source := range merged {
		for _, member := range source.Members() {
			if object.Get(member.Key) == nil {
				object.Add(member.Key, member.KeyPlace().Span, member)
			}
		}
	}
	return object
}
