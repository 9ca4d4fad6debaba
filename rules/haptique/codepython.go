package haptique

import (
	"path"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

type pythonReader struct {
	*code
	module *python.Module
	// asked holds the offsets of the values given to bool.
	asked map[int]bool
}

func (c *code) readPython(p *lint.Package) bool {
	module, fault := python.Read(c.file, p.Skip)
	if fault != nil {
		c.fault = &literal{fault.Message, fault.Span}
	}
	r := pythonReader{c, module, map[int]bool{}}
	if r.module == nil {
		return false
	}
	folder := p.Dir.Sub(path.Dir(c.file.Name))
	for _, imported := range r.module.Imports {
		top, _, _ := strings.Cut(imported.Module, ".")
		switch {
		case top == "" || folder.Entry(top+".py") != nil || folder.Entry(top) != nil:
			c.partial = true
		case !python.Standard(top):
			c.libraries = append(c.libraries, library{top, imported.Span, imported.Statement.Within("try", "except", "if", "elif", "else", "with")})
		case top == "subprocess":
			c.spawns = true
		case imported.Name == "*" || top == "os" && imported.Shadowed:
			c.openEnv, c.ownEnv = true, true
		}
	}
	c.redirected = r.module.Bindings("print") > 0
	empty := true
	r.module.Walk(func(s *python.Statement) {
		if docstring := len(s.Tokens) == 1 && s.Tokens[0].IsString(); docstring || s.IsImport() {
			return
		}
		empty = false
		writes := len(c.writes)
		tested := slices.Contains([]string{"if", "elif", "while"}, s.Keyword())
		python.Scan(s.Tokens, func(list []python.Token, i int) {
			r.word(list, i)
			if name, end := r.module.Dotted(list, i); name != "" {
				tested := tested || r.asked[list[i].Span.Start]
				c.tested[list[end-1].Text] = c.tested[list[end-1].Text] || tested || pythonGuard(python.At(list, i-1), python.At(list, end))
				r.environment(name, list, i, end, tested, s)
				r.output(name, list, i, end)
			}
		})
		if len(c.writes) > writes && r.onlyByHand(s) {
			c.writes = c.writes[:writes]
		}
		c.compares = c.compares || s.Keyword() == "match" && s.Body != nil && isCommandWord(c.file.Slice(python.SpanOf(s.Tokens)))
	})
	return !empty
}

// onlyByHand reports whether a statement runs only when a person starts the driver.
func (r pythonReader) onlyByHand(s *python.Statement) bool {
	for s = s.Parent; s != nil; s = s.Parent {
		header := text.Clip(r.file.Slice(python.SpanOf(s.Tokens)), 200)
		if (s.Keyword() == "if" || s.Keyword() == "elif") &&
			(byHand.Matches(header) || r.module.Mentions("parse_args") > 0 && strings.Contains(header, "args.")) {
			return true
		}
	}
	return false
}

// pythonGuard reports whether the value between two tokens is tested or has a fallback.
func pythonGuard(before, after python.Token) bool {
	return slices.ContainsFunc([]string{"or", "and", "is", "in", "not", "==", "!="}, after.Is) ||
		slices.ContainsFunc([]string{"if", "not", "or", "and", "=="}, before.Is)
}

func (r pythonReader) word(list []python.Token, i int) {
	token, next := list[i], python.At(list, i+1)
	switch {
	case token.IsString():
		for part := range strings.SplitSeq(token.Text, python.Hole) {
			r.literals = append(r.literals, literal{part, token.Span})
		}
	case token.Is("==") && next.Kind == python.Quoted && i > 0:
		r.compares = r.compares || isCommandWord(r.file.Slice(list[i-1].Span))
	case token.Is("bool") && next.Is("("):
		r.asked[python.At(next.Inner, 0).Span.Start] = true
	case token.Is("upper") && isCommandWord(python.At(list, i-2).Text):
		r.reflects = true
	case token.Is("getattr"):
		arguments, _ := python.Arguments(next)
		r.reflects = r.reflects || len(arguments) < 2 || !r.module.Value(arguments[1]).Is(python.String)
	case token.Is("exec") || token.Is("import_module") || token.Is("__import__"):
		r.partial = true
	case token.Kind == python.Name:
		r.names[token.Text] = true
	}
}

// environment reads the use of a dotted name, which fills list[start:end].
func (r pythonReader) environment(name string, list []python.Token, start, end int, tested bool, s *python.Statement) {
	before, next, after := python.At(list, start-1), python.At(list, end), python.At(list, end+1)
	var key []python.Token
	optional, holder := true, ""
	switch {
	case (name == "os.getenv" || name == "os.environ.get" || name == "os.environ.pop" || name == "os.environ.setdefault") && next.Is("("):
		positional, named := python.Arguments(next)
		if key = named["key"]; len(positional) > 0 {
			key = positional[0]
		}
		optional = len(positional)+len(named) > 1 || tested || pythonGuard(before, after)
		if before.Is("=") {
			if holder = python.At(list, start-2).Text; python.At(s.Tokens, 1).Is(":") {
				holder = s.Tokens[0].Text // what comes last is its type
			}
		}
	case name == "os.environ" && next.Is("["):
		key, optional = next.Inner, s.Within("try", "with") || after.Is("=") || before.Is("del")
	case name == "os.environ" && before.Is("in") && start >= 2 && python.At(list, start-2).IsString():
		key = list[start-2 : start-1]
	case name == "os.putenv" || name == "os.environ.update":
		r.ownEnv = true
		return
	case strings.HasPrefix(name, "os.environ") || strings.HasPrefix(name, "os.getenv") || name == "os.path.expandvars":
	default:
		r.spawns = r.spawns || name == "os.system" || name == "os.popen" || strings.HasPrefix(name, "os.exec") || strings.Contains(name, "create_subprocess")
		r.partial = r.partial || strings.HasPrefix(name, "sys.path")
		return
	}
	if value := r.module.Value(key); value.Is(python.String) {
		r.reads = append(r.reads, envRead{value.Text, python.SpanOf(key), optional, holder})
	} else {
		r.openEnv, r.ownEnv = true, r.ownEnv || after.Is("=") || name == "os.environ.setdefault"
	}
}

func (r pythonReader) output(name string, list []python.Token, start, end int) {
	call := python.At(list, end)
	isPrint := name == "print" || name == "builtins.print"
	switch {
	case name == "sys.stdout" && (call.Is("=") || call.Is(",") && python.Index(list[end:min(end+16, len(list))], "=") >= 0),
		name == "contextlib.redirect_stdout", name == "os.dup2",
		name == "setattr" && python.At(call.Inner, 0).Is("sys"):
		r.redirected = true
	case call.Is("(") && (isPrint || name == "sys.stdout.write"):
		positional, named := python.Arguments(call)
		stream, _ := r.module.Dotted(named["file"], 0)
		starred := slices.ContainsFunc(positional, func(argument []python.Token) bool { return argument[0].Is("**") })
		if len(positional) == 0 || starred || named["file"] != nil && (stream != "sys.stdout" || len(named["file"]) > 3) {
			return
		}
		write := stdoutWrite{function: name, span: python.SpanOf(list[start : end+1]), line: isPrint && named["end"] == nil}
		first := positional[0]
		function, after := r.module.Dotted(first, 0)
		switch follower := python.At(first, 1); {
		case python.Index(first, "if") >= 0:
		case first[0].IsString() && (len(first) == 1 || follower.Is("+") || follower.Is("*")):
			write.start, _, _ = strings.Cut(first[0].Text, python.Hole)
		case first[0].IsString() && (follower.Is("%") || python.At(first, 2).Is("format")):
			write.start = beforeAny(first[0].Text, "%{"+python.Hole)
		case function == "json.dumps" && (after+1 == len(first) || python.At(first, after+1).Is("+")):
			_, options := python.Arguments(python.At(first, after))
			write.indented = r.module.Value(options["indent"]).Is(python.Number)
		}
		r.writes = append(r.writes, write)
	}
}

// beforeAny cuts a format at its first placeholder.
func beforeAny(format, marks string) string {
	if at := strings.IndexAny(format, marks); at >= 0 {
		return format[:at]
	}
	return format
}
