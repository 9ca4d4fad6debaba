package haptique

import (
	"path"
	"strings"

	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/lint"
)

func (c *code) readLua(p *lint.Package) bool {
	chunk, err := lua.Parse(c.file.Text)
	if err != nil || len(chunk.Body.Statements) == 0 {
		return false
	}
	folder := p.Dir.Sub(path.Dir(c.file.Name))
	lua.Walk(chunk.Body, func(n, parent lua.Node) bool {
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
			c.redirected = c.redirected || n.Write && n.Local == nil && n.Name == "print"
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
			c.readLuaCall(n, parent)
		case *lua.Index:
			// Passed on as a value, os.getenv may be called with any name.
			if key, _ := lua.StringOf(n.Key); key == "getenv" && !luaCallsOrAliases(parent, n) {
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

func (c *code) readLuaCall(call *lua.Call, parent lua.Node) {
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
		optional := false
		switch parent := parent.(type) {
		case *lua.Binary:
			optional = parent.Op != ".."
		case *lua.Unary, *lua.If, *lua.Loop:
			optional = true
		case *lua.Call:
			optional = lua.Path(parent.Func) == "tonumber" // which is how a number gets its fallback
		}
		c.reads = append(c.reads, envRead{variable, args[0].Span(), optional})
	case "os.execute", "io.popen":
		c.spawns = true
	case "dofile", "loadfile", "load":
		c.partial = true
	case "io.output":
		c.redirected = c.redirected || len(args) > 0
	case "print", "io.write", "io.stdout.write":
		if len(args) > 0 {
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
