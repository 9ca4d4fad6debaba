// Package lua parses Lua 5.4 into a tree whose names are resolved to their variables.
//
// It rejects what the reference compiler rejects, except that it does not count registers or upvalues.
package lua

import "github.com/driverlint/driverlint/internal/text"

// A Node is an expression or a statement.
type Node interface {
	Span() text.Span
	// Parent is nil for a chunk's body.
	Parent() Node
	setParent(Node)
}

// An extent is a text.Span in half the room.
type extent struct{ start, end int32 }

// Span is the range in the source.
func (e extent) Span() text.Span { return text.Span{Start: int(e.start), End: int(e.end)} }

type node struct {
	extent
	parent Node
}

func (n *node) Parent() Node          { return n.parent }
func (n *node) setParent(parent Node) { n.parent = parent }

// A Chunk is a whole file. Its lists spare a rule a walk of the tree.
type Chunk struct {
	Body *Block
	// Locals holds each variable that the file declares, in source order.
	Locals []*Variable
	// Names, Indexes and Calls hold each such node, in the order in which they end.
	Names   []*Name
	Indexes []*Index
	Calls   []*Call
}

// A Variable is a local, a parameter or a loop variable.
type Variable struct {
	Name string
	Span text.Span
	// Attribute is "const", "close" or "".
	Attribute string
	// Value is the expression that the declaration gives it, or nil.
	Value Node
	// Uses holds each read and write after the declaration.
	Uses []*Name
	// Reassigned says that one of Uses is a write.
	Reassigned bool

	uses  int32
	below *Variable // in its bucket of the parser's visible
}

// Expressions.
type (
	// A Name is a use of a variable. Local is nil for a global, and for a field of a local _ENV.
	Name struct {
		node
		Name  string
		Local *Variable
		Write bool
		// OwnEnv says that a local _ENV is in scope, so that the name is no global.
		OwnEnv bool
	}
	// A Literal is nil, true, false, "..." or a number, as written.
	Literal struct {
		node
		Text string
	}
	// A String is a string literal, or the name in a.name, a:name() or {name = x}.
	String struct {
		node
		Value string
	}
	// An Index is a[key] or a.key, or the a:key of a method.
	Index struct {
		node
		Object, Key Node
	}
	// A Call is an expression or a statement. For a:name(), Method is set and Func is an Index.
	Call struct {
		node
		Func   Node
		Method bool
		Args   []Node
	}
	// A Function is a function's parameters, with a method's self first, and its body.
	Function struct {
		node
		Params []*Variable
		Vararg bool
		Body   *Block
	}
	// A Table is a table constructor.
	Table struct {
		node
		Fields []Field
	}
	// A Paren is an expression in parentheses.
	Paren struct {
		node
		Inner Node
	}
	// A Unary is an operator with one operand.
	Unary struct {
		node
		Op      string
		Operand Node
	}
	// A Binary is an operator with two.
	Binary struct {
		node
		Op          string
		Left, Right Node
	}
)

// A Field is one item of a Table. Key is nil for an item of its list.
type Field struct{ Key, Value Node }

// Statements.
type (
	// A Block is a list of statements: a body, or do ... end.
	Block struct {
		node
		Statements []Node
	}
	// A Local declares variables. "local function" is one too.
	Local struct {
		node
		Variables []*Variable
		Values    []Node
	}
	// An Assign sets each target, a Name or an Index. "function a.b()" is one too.
	Assign struct {
		node
		Targets, Values []Node
	}
	// An If has a block for each condition, and one more if it has an else.
	If struct {
		node
		Conditions []Node
		Blocks     []*Block
	}
	// A Loop is while, repeat or for. Header holds its condition, bounds or iterators.
	Loop struct {
		node
		Keyword   string
		Variables []*Variable
		Header    []Node
		Body      *Block
	}
	// A Return ends a function or the chunk.
	Return struct {
		node
		Values []Node
	}
	// A Jump is a goto, or a break, whose Label is "break".
	Jump struct {
		node
		Label string
	}
	// A Label is ::name::.
	Label struct {
		node
		Name string
	}
)
