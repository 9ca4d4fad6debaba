package muxit

import (
	"strings"

	"github.com/grafana/sobek/ast"
	"github.com/grafana/sobek/token"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/source/js"
)

// guards knows how a file protects itself from globals that may be absent, as bundled libraries do.
type guards struct {
	*muxitcode.Script
	// settled has the globals that the file may check for, or set through globalThis.
	settled map[string]bool
	// probing has the functions that ask what their runtime offers, with nil for the top level.
	probing map[ast.Node]bool
	// spared remembers, by name, the functions that have only guarded uses or none.
	spared map[string]bool
}

func findGuards(s *muxitcode.Script) *guards {
	g := &guards{s, map[string]bool{}, map[ast.Node]bool{}, map[string]bool{}}
	for _, read := range s.Reads("globalThis") {
		g.probing[s.Function(read)] = true
	}
	reachesGlobals := len(g.probing) > 0
	for e := range js.All[ast.Expression](s.File) {
		if test, ok := e.(*ast.UnaryExpression); ok && test.Operator == token.TYPEOF {
			if root, _, _ := strings.Cut(s.Global(test.Operand), "."); root != "" {
				g.settled[root], g.probing[s.Function(e)] = true, true
			}
		} else if object, name := s.Member(e); object != nil && (s.Global(object) == "globalThis" || reachesGlobals && s.Written(e)) {
			g.settled[name] = true
		} else if key, ok := e.(*ast.StringLiteral); ok && reachesGlobals { // as in Object.assign(globalThis, { delay() {} })
			g.settled[key.Value.String()] = true
		}
	}
	if len(g.probing) > 0 { // an early return may go by what another function found out
		for exit := range js.All[*ast.ReturnStatement](s.File) {
			outer := s.Parent(exit)
			if _, inBlock := outer.(*ast.BlockStatement); inBlock {
				outer = s.Parent(outer)
			}
			if condition(outer) != nil {
				g.probing[s.Function(exit)] = true
			}
		}
	}
	return g
}

// protect reports whether the code at n may never run in the sandbox, or has a fallback if it throws.
func (g *guards) protect(n ast.Node) bool {
	inner := n
	for outer := range g.Ancestors(n) {
		if try, ok := outer.(*ast.TryStatement); ok && try.Catch != nil && try.Body == inner {
			return true
		}
		if test := condition(outer); test != nil && test != inner && (len(g.probing) > 0 || g.isFlag(test)) {
			return true
		}
		if name := g.functionName(outer); name != "" && g.spare(name) {
			return true
		}
		inner = outer
	}
	function := g.Function(n)
	return function != nil && g.probing[function] // it may have returned early
}

// condition returns what decides whether the other parts of a node run, or nil.
func condition(n ast.Node) ast.Expression {
	switch n := n.(type) {
	case *ast.IfStatement:
		return n.Test
	case *ast.ConditionalExpression:
		return n.Test
	case *ast.BinaryExpression:
		if n.Operator == token.LOGICAL_AND || n.Operator == token.LOGICAL_OR || n.Operator == token.COALESCE {
			return n.Left
		}
	}
	return nil
}

// isFlag recognizes a switch in the source, such as const DEBUG = false.
func (g *guards) isFlag(test ast.Expression) bool {
	if not, ok := test.(*ast.UnaryExpression); ok && not.Operator == token.NOT {
		test = not.Operand
	}
	if object, name := g.Member(test); name != "" {
		test = g.Object(object).Get(name).Value
	}
	switch g.Resolve(test).(type) {
	case *ast.BooleanLiteral, *ast.NumberLiteral:
		return true
	}
	return false
}

// functionName returns the variable that is the only way to reach a function or class, or "".
func (g *guards) functionName(n ast.Node) string {
	switch n := n.(type) {
	case *ast.FunctionDeclaration:
		if n.Function.Name != nil {
			return n.Function.Name.Name.String()
		}
	case *ast.ClassDeclaration:
		if n.Class.Name != nil {
			return n.Class.Name.Name.String()
		}
	case *ast.Binding:
		_, isFunction := n.Initializer.(*ast.FunctionLiteral)
		if name, ok := n.Target.(*ast.Identifier); ok && (isFunction || isArrow(n.Initializer)) {
			return name.Name.String()
		}
	}
	return ""
}

func (g *guards) spare(function string) bool {
	if _, known := g.spared[function]; !known {
		g.spared[function] = true // a call of itself does not make it run
		for _, read := range g.Reads(function) {
			if !g.protect(read) {
				g.spared[function] = false
				break
			}
		}
	}
	return g.spared[function]
}
