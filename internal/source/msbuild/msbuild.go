// Package msbuild reads properties and items from a project file, without evaluating imports or conditions.
package msbuild

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// An Element is a property, an item or an item's metadata.
type Element struct {
	Name string
	Text string
	// Place is the element's text, or its start tag if it has none.
	Place text.Place
	// Conditional says that a Condition or a Target decides whether it applies.
	Conditional bool
	Children    []*Element

	attrs []xml.Attr
}

// Attr returns an attribute's value. MSBuild ignores the case of most names.
func (e *Element) Attr(name string) string {
	for _, attr := range e.attrs {
		if strings.EqualFold(attr.Name.Local, name) {
			return attr.Value
		}
	}
	return ""
}

// A Project is a parsed .csproj.
type Project struct {
	File *text.File
	// Root is the start tag of <Project>.
	Root text.Place
	// Imports says that it pulls in other files, which may set anything.
	Imports bool

	properties map[string]*Element // the last of each name, in lower case
	items      []*Element
}

// A SyntaxError is malformed XML.
type SyntaxError struct {
	Place   text.Place
	Message string
	// TooDeep says that the parser gave up, which proves nothing about the file.
	TooDeep bool
}

const maxDepth = 100

// Parse reads a project file.
func Parse(file *text.File) (*Project, *SyntaxError) {
	// Bytes of a legacy code page become "?", one for one, so that offsets hold.
	source := []byte(file.Text)
	if file.FirstInvalid() >= 0 {
		for i, b := range source {
			if b >= 0x80 {
				source[i] = '?'
			}
		}
	}
	decoder := xml.NewDecoder(strings.NewReader(string(source)))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // it is decoded already
	project := &Project{File: file, properties: map[string]*Element{}}
	open := []*Element{{}}
	for {
		start := int(decoder.InputOffset())
		token, err := decoder.Token()
		span := text.Span{Start: start, End: int(decoder.InputOffset())}
		if errors.Is(err, io.EOF) && project.Root.File != nil {
			return project, nil
		} else if err != nil {
			return nil, syntaxError(file, span.End, err)
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return nil, &SyntaxError{file.At(span), fmt.Sprintf("nests deeper than the limit of %d levels", maxDepth), true}
			}
			element := &Element{Name: token.Name.Local, Place: file.At(span), attrs: token.Attr}
			element.Conditional = parent.Conditional || element.Attr("Condition") != "" || parent.Name == "Target" || parent.Name == "Choose"
			project.add(parent, element)
			open = append(open, element)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if value := strings.TrimSpace(string(token)); value != "" && parent.Text == "" {
				raw := file.Slice(span)
				span.Start += len(raw) - len(strings.TrimLeft(raw, " \t\r\n"))
				span.End = span.Start + len(strings.TrimSpace(raw))
				parent.Text, parent.Place = value, file.At(span)
			}
		}
	}
}

func syntaxError(file *text.File, offset int, err error) *SyntaxError {
	message := err.Error()
	var syntax *xml.SyntaxError
	if errors.As(err, &syntax) {
		message = syntax.Msg
	} else if errors.Is(err, io.EOF) {
		message = "there is no <Project> element"
	}
	return &SyntaxError{file.At(text.Span{Start: max(0, offset-1), End: offset}), message, false}
}

func (p *Project) add(parent, element *Element) {
	parent.Children = append(parent.Children, element)
	switch {
	case p.Root.File == nil:
		p.Root = element.Place
	case element.Name == "Import":
		p.Imports = true
	case parent.Name == "PropertyGroup":
		p.properties[strings.ToLower(element.Name)] = element
	case parent.Name == "ItemGroup":
		p.items = append(p.items, element)
	}
}

// Items returns the items of these kinds.
func (p *Project) Items(kinds ...string) []*Element {
	var items []*Element
	for _, item := range p.items {
		for _, kind := range kinds {
			if strings.EqualFold(item.Name, kind) {
				items = append(items, item)
			}
		}
	}
	return items
}

// Stem is the project file's name without its extension.
func (p *Project) Stem() string {
	return strings.TrimSuffix(path.Base(p.File.Name), path.Ext(p.File.Name))
}

// Property returns the element that last sets a property, or nil.
func (p *Project) Property(name string) *Element { return p.properties[strings.ToLower(name)] }

// Value returns an element's text with $(...) filled in. It is false if only a build could tell.
func (p *Project) Value(element *Element) (string, bool) {
	const maxExpansions, maxLength = 20, 4 << 10 // each of many items may refer to one long property
	if element == nil || element.Conditional {
		return "", false
	}
	value := element.Text
	for range maxExpansions {
		before, rest, found := strings.Cut(value, "$(")
		if !found {
			return value, true
		}
		name, after, _ := strings.Cut(rest, ")")
		switch property := p.Property(name); {
		case strings.EqualFold(name, "MSBuildProjectName"):
			value = before + p.Stem() + after
		case property != nil && !property.Conditional && len(property.Text) <= maxLength:
			value = before + property.Text + after
		default:
			return "", false
		}
	}
	return "", false
}
