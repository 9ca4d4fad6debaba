package haptique

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

func (c *code) readLua(p *lint.Package) bool {
	chunk, err := lua.Parse(c.file.Text)
	if err != nil && err.TooDeep {
		p.Skip(c.file.At(err.Span), err.Message)
	} else if err != nil && !strings.HasPrefix(c.file.Text, "\x1b") { // that starts compiled code
		c.fault = &literal{err.Message, err.Span}
	}
	if err != nil || len(chunk.Body.Statements) == 0 {
		return false
	}
	folder := p.Dir.Sub(path.Dir(c.file.Name))
	// users maps a node to what uses its value, looking through parentheses.
	users, manual := map[lua.Node]lua.Node{}, map[lua.Node]bool{}
	lua.Walk(chunk.Body, func(n, parent lua.Node) bool {
		manual[n] = manual[n] || manual[parent]
		if _, wrapped := parent.(*lua.Paren); wrapped {
			parent = users[parent]
		}
		users[n] = parent
		switch n := n.(type) {
		case *lua.String:
			// A field's name is a String too, with no quotes in its source.
			if strings.ContainsAny(c.file.Text[n.Span().Start:n.Span().Start+1], `"'[`) {
				c.literals = append(c.literals, literal{n.Value, n.Span()})
			} else {
				c.names[n.Value] = true
			}
		case *lua.Name:
			c.names[n.Name] = true
			c.tested[n.Name] = c.tested[n.Name] || luaGuard(parent)
			c.redirected = c.redirected || n.Write && n.Local == nil && n.Name == "print"
			c.openEnv = c.openEnv || lua.Path(n) == "os.getenv" && !luaCallsOrAliases(parent, n)
		case *lua.Assign:
			c.redirected = c.redirected || slices.ContainsFunc(n.Targets, func(target lua.Node) bool {
				return slices.Contains([]string{"print", "io.write", "io.stdout"}, lua.Path(target))
			})
		case *lua.If:
			for i, condition := range n.Conditions {
				manual[n.Blocks[i]] = byHand.Matches(text.Clip(c.file.Slice(condition.Span()), 200))
			}
		case *lua.Binary:
			if _, fixed := n.Right.(*lua.String); fixed && n.Op == "==" {
				c.compares = c.compares || isCommandWord(lastBytes(c.file.Slice(n.Left.Span())))
			}
		case *lua.Call:
			function, args, _ := n.Target()
			if name, _ := luaString(args); lua.Path(function) == "require" {
				top, _, _ := strings.Cut(strings.ReplaceAll(name, "/", "."), ".")
				c.partial = c.partial || top == "" || folder.Entry(top+".lua") != nil || folder.Entry(top) != nil
			}
			c.readLuaCall(n, parent, manual[n])
		case *lua.Index:
			key, fixed := lua.StringOf(n.Key)
			c.tested[key] = c.tested[key] || luaGuard(parent)
			if _, known := lua.Resolve(n.Object).(*lua.Table); !fixed && !known {
				c.reflects = c.reflects || isCommandWord(lastBytes(c.file.Slice(n.Key.Span())))
			}
			// Passed on as a value, os.getenv may be called with any name.
			if key == "getenv" && !luaCallsOrAliases(parent, n) {
				c.openEnv = true
			}
		}
		return true
	})
	for _, variable := range chunk.Locals {
		c.names[variable.Name] = true
	}
	return true
}

func luaString(args []lua.Node) (string, bool) {
	if len(args) == 0 {
		return "", false
	}
	return lua.StringOf(args[0])
}

func luaCallsOrAliases(parent, n lua.Node) bool {
	switch parent := parent.(type) {
	case *lua.Call:
		function, _, _ := parent.Target()
		return function == n
	case *lua.Local:
		return true
	}
	return false
}

// luaGuard reports whether a node tests the values in it, or gives them a fallback.
func luaGuard(n lua.Node) bool {
	switch n := n.(type) {
	case *lua.Binary:
		return n.Op != ".."
	case *lua.Unary, *lua.If, *lua.Loop:
		return true
	case *lua.Call:
		return lua.Path(n.Func) == "tonumber" // which is how a number gets its fallback
	}
	return false
}

// luaHolder names the variable or field in which parent puts a value.
func luaHolder(parent, value lua.Node) (name string) {
	switch parent := parent.(type) {
	case *lua.Local:
		if at := slices.Index(parent.Values, value); at >= 0 && at < len(parent.Variables) {
			name = parent.Variables[at].Name
		}
	case *lua.Assign:
		if at := slices.Index(parent.Values, value); at >= 0 && at < len(parent.Targets) {
			switch target := parent.Targets[at].(type) {
			case *lua.Name:
				name = target.Name
			case *lua.Index:
				name, _ = lua.StringOf(target.Key)
			}
		}
	case *lua.Table:
		name = parent.KeyOf(value)
	}
	return name
}

func (c *code) readLuaCall(call *lua.Call, parent lua.Node, onlyByHand bool) {
	function, args, _ := call.Target()
	name := lua.Path(function)
	if name == "io.stdout.write" && !call.Method && len(args) > 0 {
		args = args[1:]
	}
	switch name {
	case "os.getenv":
		variable, ok := luaString(args)
		if !ok {
			c.openEnv = true
			return
		}
		c.reads = append(c.reads, envRead{variable, args[0].Span(), luaGuard(parent), luaHolder(parent, call)})
	case "os.execute", "io.popen":
		c.spawns = true
	case "dofile", "loadfile", "load":
		c.partial = true
	case "io.output":
		c.redirected = c.redirected || len(args) > 0
	case "print", "io.write", "io.stdout.write":
		if len(args) > 0 && !onlyByHand {
			written := strings.Replace(name, "stdout.", "stdout:", 1)
			c.writes = append(c.writes, stdoutWrite{function: written, span: call.Span(), start: luaStart(args[0]), line: name == "print"})
		}
	}
}

// luaStart returns the fixed text that a string, a concatenation or a format begins with.
func luaStart(n lua.Node) string {
	switch n := lua.Resolve(n).(type) {
	case *lua.Binary:
		if start, _ := lua.StringOf(n.Left); n.Op == ".." {
			return start
		}
	case *lua.Call:
		format, _ := luaString(n.Args)
		if method, ok := n.Func.(*lua.Index); ok && n.Method {
			if name, _ := lua.StringOf(method.Key); name == "format" {
				format, _ = lua.StringOf(method.Object)
				return beforeAny(format, "%")
			}
		} else if lua.Path(n.Func) == "string.format" {
			return beforeAny(format, "%")
		}
	case *lua.String:
		return n.Value
	}
	return ""
}
