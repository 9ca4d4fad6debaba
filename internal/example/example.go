// Package example reads a rule's cases, which are both its tests and the examples in its documentation.
//
// testdata/<CODE>.txtar has a section for each case, named "bad" or "good" with an optional
// ": title". A case is a list of steps that change a clean package; package linttest carries
// them out and lists them. Steps above the first section are shared by all cases. A line that
// starts with "|" belongs to the step before it, and one that starts with "=>" is a finding.
package example

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/lint"
)

// A Step is one change, such as: set /version "1.0".
type Step struct {
	Verb string
	// Name is the first word after the verb, and Rest is all that follows, with any "|" lines.
	Name, Rest string
}

// A Case is a package that a rule fires on, or a near miss that it leaves alone.
type Case struct {
	Name  string
	Bad   bool
	Steps []Step
	Want  []string
}

// Path is where a rule's cases are, in its platform's Examples.
func Path(rule *lint.Rule) string {
	_, code, _ := strings.Cut(rule.ID, "/")
	return "testdata/" + code + ".txtar"
}

// Load returns a rule's cases.
func Load(platform *lint.Platform, rule *lint.Rule) ([]Case, error) {
	data, err := fs.ReadFile(platform.Examples, Path(rule))
	if err != nil {
		return nil, err
	}
	cases := []Case{{}} // the first holds the shared steps
	for line := range strings.Lines(string(data)) {
		line = strings.TrimRight(line, "\r\n")
		current := &cases[len(cases)-1]
		verb, rest, _ := strings.Cut(line, " ")
		switch verb {
		case "", "#":
		case "--":
			name := strings.TrimSuffix(rest, " --")
			cases = append(cases, Case{Name: name, Bad: strings.HasPrefix(name, "bad"), Steps: slices.Clone(cases[0].Steps)})
		case "=>":
			current.Want = append(current.Want, rest)
		case "|":
			current.Steps[len(current.Steps)-1].Rest += rest + "\n"
		default:
			name, rest, _ := strings.Cut(rest, " ")
			current.Steps = append(current.Steps, Step{verb, name, rest})
		}
	}
	return cases[1:], nil
}

// Pair describes a rule's first bad and first good case.
func Pair(platform *lint.Platform, rule *lint.Rule) (bad, good string, err error) {
	cases, err := Load(platform, rule)
	for _, c := range slices.Backward(cases) {
		if c.Bad {
			bad = c.Describe()
		} else {
			good = c.Describe()
		}
	}
	return bad, good, err
}

// Describe tells a reader what is particular about the case's package.
func (c Case) Describe() string {
	var lines []string
	for _, step := range c.Steps {
		if line := step.describe(); line != "" {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, "\n")
}

var bases = map[string]string{
	"entry": "a registry entry", "listing": "a Kitchen listing",
	"python": "a Python driver", "csharp": "a free C# driver", "premium": `the premium C# driver "acme/pump"`,
	"controller": "a serial controller", "extension": "an extension", "native": "a native-c effect", "pack": `a pack with the effect "glow"`,
}

func (s Step) describe() string {
	content := " " + s.Rest
	if strings.HasSuffix(s.Rest, "\n") {
		content = "\n    " + strings.ReplaceAll(strings.TrimSuffix(s.Rest, "\n"), "\n", "\n    ")
	}
	switch s.Verb {
	case "base":
		if bases[s.Name] == "" {
			return ""
		}
		return "(in " + bases[s.Name] + ")"
	case "set":
		return nest(s.Name, strings.TrimSpace(s.Rest))
	case "unset":
		return fmt.Sprintf("(no %q)", strings.ReplaceAll(s.Name[1:], "/", "."))
	case "file", "bytes", "beside":
		if s.Rest == "" {
			return "(" + s.Name + " exists)"
		}
		return s.Name + ":" + content
	case "replace":
		old, with := s.Pair()
		if added, found := strings.CutSuffix(with, old); found && strings.TrimSpace(added) != added && !strings.ContainsAny(old[len(old)-1:], `;)}"`) {
			with = strings.TrimSpace(added) // the old text only marks the place
		}
		return s.Name + ": " + with
	case "pad":
		return "(" + s.Name + " goes on with " + strings.Replace(s.Rest, " ", " times ", 1) + ")"
	case "compile":
		return s.Name + " is built from" + map[bool]string{true: " the source", false: ":" + content}[s.Rest == ""]
	}
	return "(" + strings.NewReplacer("$1", s.Name, "$2", s.Rest).Replace(phrases[s.Verb]) + ")"
}

var phrases = map[string]string{
	"keep":     "$1 exists",
	"remove":   "no $1",
	"rename":   "$1 is named $2",
	"library":  "$1 is built for $2",
	"link":     "$1 is a link to $2",
	"encode":   "$1 is saved as $2",
	"folder":   "the folder is named $1",
	"copy":     "a copy of this package is in $1",
	"commit":   "that is the base; then:",
	"release":  "with --release",
	"builddir": "$1 is in the --build-dir",
	"zip":      "packed as $1",
	"wrap":     "all inside $1",
	"entry":    "with an entry $1",
	"damage":   "the archive is $1",
	"spoil":    "the entry $1 is $2",
}

// Pair splits the two quoted strings of a "replace" step.
func (s Step) Pair() (old, with string) {
	quoted, _ := strconv.QuotedPrefix(s.Rest)
	old, _ = strconv.Unquote(quoted)
	with, _ = strconv.Unquote(strings.TrimSpace(s.Rest[len(quoted):]))
	return old, with
}

// nest writes a value as it stands in the manifest, inside the members that lead to it.
func nest(pointer, value string) string {
	keys := strings.Split(pointer, "/")[1:]
	for i, key := range slices.Backward(keys) {
		switch _, err := strconv.Atoi(key); {
		case err == nil:
			value = "[" + value + "]"
		case i > 0:
			value = fmt.Sprintf("{%q: %s}", key, value)
		default:
			value = fmt.Sprintf("%q: %s", key, value)
		}
	}
	return value
}
