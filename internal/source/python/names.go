package python

import (
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
)

// An Import is one name that an import statement binds.
type Import struct {
	// Module starts with a dot in a relative import.
	Module string
	// Name is what a from-import takes, which may be "*". It is empty in a plain import.
	Name string
	// Span covers the module's name.
	Span      text.Span
	Statement *Statement
	// Shadowed says that a later import gives the name another meaning, which is the one that Dotted knows.
	Shadowed bool

	alias, meaning string
}

// A Class is a class statement.
type Class struct {
	*Statement
	Name Token
	// Bases are dotted names with imports resolved, such as "muxit_driver.Driver". Any other expression is "".
	Bases []string
}

// A usage sums up how a name is used in the whole file, whatever the scope.
type usage struct {
	value    []Token // what the top level assigns to it
	bindings int     // errs on the high side
	mentions int     // as an attribute too
	opaque   bool    // its value was read, and is not known
	altered  bool    // it may be changed in place
}

func (m *Module) use(name string) *usage {
	if m.uses[name] == nil {
		m.uses[name] = &usage{}
	}
	return m.uses[name]
}

func (m *Module) index() {
	m.aliases, m.uses = map[string]string{}, map[string]*usage{}
	m.Walk(func(s *Statement) {
		if s.IsImport() {
			m.readImport(s)
		}
		m.countUses(s)
	})
	for i, imported := range m.Imports {
		m.Imports[i].Shadowed = m.aliases[imported.alias] != imported.meaning
		if imported.Name == "*" {
			m.lastStar = imported.Span.Start
		}
	}
	m.Walk(func(s *Statement) {
		if s.Keyword() != "class" || len(s.Tokens) < 2 {
			return
		}
		class := &Class{Statement: s, Name: s.Tokens[1]}
		if last := s.Tokens[len(s.Tokens)-1]; last.Is("(") {
			bases, _ := Arguments(last)
			for _, base := range bases {
				name, end := m.Dotted(base, 0)
				if end < len(base) {
					name = ""
				}
				class.Bases = append(class.Bases, name)
			}
		}
		m.Classes = append(m.Classes, class)
	})
}

// IsImport reports whether this is either form of the import statement.
func (s *Statement) IsImport() bool { return s.Keyword() == "import" || s.Keyword() == "from" }

func spell(tokens []Token) string {
	var out strings.Builder
	for _, token := range tokens {
		out.WriteString(token.Text)
	}
	return out.String()
}

func (m *Module) readImport(s *Statement) {
	keyword := Index(s.Tokens, "import")
	if keyword < 0 {
		return
	}
	from, list := s.Tokens[min(1, keyword):keyword], s.Tokens[keyword+1:]
	if At(list, 0).Is("(") {
		list = list[0].Inner
	}
	source := spell(from)
	for _, item := range Split(list, ",") {
		alias := ""
		if as := Index(item, "as"); as > 0 {
			item, alias = item[:as], At(item, as+1).Text
		}
		imported, full := Import{Module: spell(item), Span: SpanOf(item), Statement: s}, spell(item)
		if len(from) > 0 {
			imported.Module, imported.Name, imported.Span = source, full, SpanOf(from)
			if full = text.Clip(source, 256) + "." + full; alias == "" {
				alias = imported.Name
			}
		}
		if alias != "" && alias != "*" {
			m.aliases[alias], imported.alias, imported.meaning = full, alias, full
		}
		m.Imports = append(m.Imports, imported)
	}
}

var (
	comparisons = []string{"==", "!=", "<=", ">="}
	// readers are the methods that leave a dict as it is.
	readers = []string{"get", "keys", "items", "values", "copy"}
)

func (m *Module) countUses(s *Statement) {
	if name, value := s.Assignment(); value != nil && s.Parent == nil {
		m.use(name.Text).value = value
	}
	// Every name before this offset may be a target.
	targets := 0
	switch s.Keyword() {
	case "def", "class", "import", "from", "global", "nonlocal", "del", "case":
		targets = SpanOf(s.Tokens).End
	case "for":
		targets = At(s.Tokens, Index(s.Tokens, "in")).Span.Start
	default:
		for _, token := range s.Tokens {
			if token.Kind == Operator && strings.HasSuffix(token.Text, "=") && !slices.Contains(comparisons, token.Text) {
				targets = token.Span.Start
			}
		}
	}
	Scan(s.Tokens, func(list []Token, i int) {
		if list[i].Kind != Name {
			return
		}
		use, before, after := m.use(list[i].Text), At(list, i-1), At(list, i+1)
		use.mentions++
		target := list[i].Span.Start < targets
		switch {
		case after.Is("."):
			use.altered = use.altered || target || !slices.Contains(readers, At(list, i+2).Text)
		case after.Is("["):
			use.altered = use.altered || target || subscriptCalled(list, i)
		case target || after.Is(":=") || before.Is("as") || before.Is("for") || before.Is("lambda"):
			use.bindings++
		}
	})
}

// subscriptCalled finds a method call such as the one in x["a"]["b"].append(1).
func subscriptCalled(list []Token, i int) bool {
	for i++; At(list, i).Is("["); {
		i++
	}
	return At(list, i).Is(".") && !slices.Contains(readers, At(list, i+1).Text)
}

// Assignment reads `name = value` and `name: type = value`. The value is nil for any other statement.
func (s *Statement) Assignment() (name Token, value []Token) {
	equals := Index(s.Tokens, "=")
	if s.Tokens[0].Kind != Name || equals < 1 || equals > 1 && !s.Tokens[1].Is(":") || equals == len(s.Tokens)-1 {
		return Token{}, nil
	}
	return s.Tokens[0], s.Tokens[equals+1:]
}

// Dotted reads the name that starts at tokens[i], such as os.environ.get, with imports resolved.
// It also returns the index after it. The name is empty if none starts there.
func (m *Module) Dotted(tokens []Token, i int) (name string, end int) {
	if At(tokens, i).Kind != Name || At(tokens, i-1).Is(".") {
		return "", i
	}
	for end = i + 1; At(tokens, end).Is(".") && At(tokens, end+1).Kind == Name; {
		end += 2
	}
	if name = m.aliases[tokens[i].Text]; name == "" {
		name = tokens[i].Text
	}
	return name + spell(tokens[i+1:end]), end
}

// Bindings counts the places that may give a name or an attribute a value, in any scope.
func (m *Module) Bindings(name string) int {
	if use := m.uses[name]; use != nil {
		return use.bindings
	}
	return 0
}

// Mentions counts the places where a name or an attribute is written, outside strings and comments.
func (m *Module) Mentions(name string) int {
	if use := m.uses[name]; use != nil {
		return use.mentions
	}
	return 0
}

// Altered reports whether the value of a name or an attribute may be changed in place.
func (m *Module) Altered(name string) bool { return m.uses[name] != nil && m.uses[name].altered }

// Attribute returns what the class's own body last assigns to a name, or nil.
func (c *Class) Attribute(name string) (value []Token) {
	for _, statement := range c.Body {
		if target, assigned := statement.Assignment(); target.Is(name) {
			value = assigned
		}
	}
	return value
}
