// Package gitignore matches paths against files in .gitignore syntax.
package gitignore

import (
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/driverlint/driverlint/internal/text"
)

// A Pattern is one line of an ignore file.
type Pattern struct {
	// Place is the line in its file.
	Place text.Place

	glob     string
	negated  bool
	dirOnly  bool
	anchored bool
}

// Rules are the patterns of one file, on top of those of the folders above it. Nil ignores nothing.
type Rules struct {
	parent   *Rules
	prefix   string
	patterns []Pattern
}

// toGlob turns git's syntax into doublestar's, where braces are special and classes are unknown.
var toGlob = strings.NewReplacer(`\\`, `\\`, `\{`, `\{`, `\}`, `\}`, "{", `\{`, "}", `\}`,
	"[:digit:]", "0-9", "[:lower:]", "a-z", "[:upper:]", "A-Z", "[:alpha:]", "a-zA-Z", "[:alnum:]", "a-zA-Z0-9")

// With returns these rules overlaid by an ignore file that stands in dir.
func (r *Rules) With(dir string, file *text.File) *Rules {
	rules := &Rules{parent: r}
	if dir != "." {
		rules.prefix = strings.TrimSuffix(dir, "/") + "/"
	}
	offset := 0
	for raw := range strings.Lines(file.Text) {
		line := strings.TrimRight(raw, "\r\n")
		pattern := Pattern{Place: file.At(text.Span{Start: offset, End: offset + len(line)})}
		offset += len(raw)
		if trimmed := strings.TrimRight(line, " "); strings.HasSuffix(trimmed, `\`) && trimmed != line {
			line = trimmed + " "
		} else {
			line = trimmed
		}
		if line == "" || line[0] == '#' {
			continue
		}
		line, pattern.negated = strings.CutPrefix(line, "!")
		line, pattern.dirOnly = strings.CutSuffix(line, "/")
		pattern.anchored = strings.Contains(line, "/")
		if strings.HasSuffix(line, "/**") {
			line += "/*" // in git, "a/**" is what is inside a, but not a itself
		}
		if pattern.glob = toGlob.Replace(strings.TrimPrefix(line, "/")); doublestar.ValidatePattern(pattern.glob) {
			rules.patterns = append(rules.patterns, pattern)
		}
	}
	return rules
}

// Match returns the pattern that ignores this very path, or nil. It suits a
// walk that does not enter ignored folders; otherwise use MatchAny.
func (r *Rules) Match(name string, isDir bool) *Pattern {
	base := name[strings.LastIndexByte(name, '/')+1:]
	for ; r != nil; r = r.parent {
		relative, inside := strings.CutPrefix(name, r.prefix)
		for i := len(r.patterns) - 1; inside && i >= 0; i-- {
			pattern, subject := &r.patterns[i], base
			if pattern.anchored {
				subject = relative
			}
			if (isDir || !pattern.dirOnly) && doublestar.MatchUnvalidated(pattern.glob, subject) {
				if pattern.negated {
					return nil
				}
				return pattern
			}
		}
	}
	return nil
}

// MatchAny returns the pattern that ignores the path or a folder above it, or nil.
func (r *Rules) MatchAny(name string, isDir bool) *Pattern {
	for i := 1; i < len(name); i++ {
		if name[i] == '/' {
			if pattern := r.Match(name[:i], true); pattern != nil {
				return pattern
			}
		}
	}
	return r.Match(name, isDir)
}
