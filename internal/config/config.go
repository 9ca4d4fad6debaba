// Package config reads .driverlint.yaml and applies it to findings.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/internal/yamltree"
	"github.com/driverlint/driverlint/lint"
)

// Name is the file that is looked for. The ending .yml is taken too.
const Name = ".driverlint.yaml"

// maxFaults is how many faults of one kind are worth listing.
const maxFaults = 20

// A Config is one run's settings. The zero Config changes nothing.
type Config struct {
	// Path is the file, relative to the working directory.
	Path string
	// Baseline is the baseline file, relative to the working directory.
	Baseline string
	Extend   map[string][]string

	root *jsontree.Node
	// rebase turns a path from the working directory into one from the config's folder.
	rebase     func(string) string
	severities map[string]lint.Severity // 0 is off
}

// Find returns the nearest config from the working directory up to the repository's root, or "".
func Find(read vfs.Reader) string {
	dir, err := os.Getwd()
	for relative := "."; err == nil; relative, dir = filepath.Join(relative, ".."), filepath.Dir(dir) {
		for _, name := range []string{Name, ".driverlint.yml"} {
			if _, err := read(filepath.Join(relative, name), 0); !errors.Is(err, fs.ErrNotExist) {
				return filepath.Join(relative, name)
			}
		}
		if _, err := os.Lstat(filepath.Join(relative, ".git")); err == nil || dir == filepath.Dir(dir) {
			break
		}
	}
	return ""
}

// Load reads a config file.
func Load(name string, read vfs.Reader, platforms []*lint.Platform) (*Config, error) {
	raw, err := read(name, yamltree.MaxSize)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read the config: %w", name, err)
	}
	c, err := Parse(text.Decode(vfs.FromWorkDir(name), raw), platforms)
	if err == nil {
		c.rebase = vfs.Rebaser(filepath.Dir(name))
	}
	return c, err
}

// Parse reads a config that stands in the working directory. Each error starts with its position.
func Parse(file *text.File, platforms []*lint.Platform) (*Config, error) {
	root, syntax := yamltree.Parse(file)
	if syntax != nil {
		return nil, errorAt(syntax.Place, syntax.Message)
	}
	if !root.Is(jsontree.Object) {
		return nil, errorAt(root.Place(), "the config must be a mapping of settings, such as \"version: 1\"")
	}
	var faults []error
	for _, issue := range Schema.Check(root, nil).Issues {
		fault := errorAt(issue.Place, issue.Message+"; "+issue.Hint)
		if issue.Place.Pointer == "/version" {
			return nil, fault // the other faults may be a newer format's settings
		}
		if len(faults) < maxFaults {
			faults = append(faults, fault)
		}
	}
	if len(faults) > 0 {
		return nil, errors.Join(faults...)
	}
	c := &Config{Path: file.Name, root: root, rebase: path.Clean, Extend: map[string][]string{}}
	if name := root.Get("baseline").Str(); name != "" {
		if c.Baseline = name; !filepath.IsAbs(name) {
			c.Baseline = path.Join(path.Dir(file.Name), name)
		}
	}
	for _, list := range root.Get("extend").Members() {
		for _, value := range list.Items() {
			c.Extend[list.Key] = append(c.Extend[list.Key], value.Str())
		}
	}
	return c, errors.Join(append(c.readRules(ruleIDs(platforms)), c.checkGlobs()...)...)
}

func errorAt(place text.Place, message string) error {
	line, column := place.File.Position(place.Span.Start)
	return fmt.Errorf("%s:%d:%d: %s", place.Name, line, column, message)
}

func ruleIDs(platforms []*lint.Platform) []string {
	var ids []string
	for _, platform := range platforms {
		for _, rule := range platform.Rules {
			ids = append(ids, rule.ID)
		}
	}
	return ids
}

// matchesRule lets "*" span the slash, so that "*" is every rule and "*_MISSING" crosses platforms.
func matchesRule(glob, id string) bool {
	return doublestar.MatchUnvalidated(strings.ReplaceAll(glob, "/", ":"), strings.ReplaceAll(id, "/", ":"))
}

func unknownRule(name string, at text.Place, ids []string) []error {
	if tooManyChoices(name) {
		return []error{choicesError(name, at)}
	}
	if slices.Contains(ids, name) || slices.ContainsFunc(ids, func(id string) bool { return matchesRule(name, id) }) {
		return nil
	}
	hint := `"driverlint rules" lists them`
	if i := slices.IndexFunc(ids, func(id string) bool { return strings.HasSuffix(id, "/"+name) }); i >= 0 {
		hint = "did you mean " + ids[i] + "?"
	} else if near := spell.Nearest(name, ids); near != "" {
		hint = "did you mean " + near + "?"
	}
	return []error{errorAt(at, fmt.Sprintf("no rule is named %q; %s", name, hint))}
}

func (c *Config) readRules(ids []string) (faults []error) {
	settings := slices.Clone(c.root.Get("rules").Members())
	slices.SortStableFunc(settings, func(a, b *jsontree.Node) int { return len(a.Key) - len(b.Key) })
	c.severities = map[string]lint.Severity{}
	for _, setting := range settings {
		if unknown := unknownRule(setting.Key, setting.KeyPlace(), ids); unknown != nil {
			if faults = append(faults, unknown...); len(faults) >= maxFaults {
				return faults
			}
			continue
		}
		var severity lint.Severity
		if setting.Str() != "off" {
			_ = severity.UnmarshalText([]byte(setting.Str())) // the schema allows nothing else
		}
		for _, id := range ids {
			if id == setting.Key || matchesRule(setting.Key, id) && c.root.Get("rules", id) == nil {
				c.severities[id] = severity
			}
		}
	}
	for _, ignore := range c.root.Get("ignore").Items() {
		if faults = append(faults, unknownRule(ignore.Get("rule").Str(), ignore.Get("rule").Place(), ids)...); len(faults) >= maxFaults {
			break
		}
	}
	return faults
}

func (c *Config) checkGlobs() (faults []error) {
	globs := slices.Clone(c.root.Get("exclude").Items())
	for _, ignore := range c.root.Get("ignore").Items() {
		globs = append(globs, ignore.Get("path"))
	}
	for _, glob := range globs {
		if !glob.Absent() && !doublestar.ValidatePattern(cleanGlob(glob)) {
			faults = append(faults, errorAt(glob.Place(), glob.Show()+" is not a valid glob; close its brackets and braces"))
		} else if tooManyChoices(glob.Str()) {
			faults = append(faults, choicesError(glob.Str(), glob.Place()))
		}
	}
	return faults
}

// invalid stands for the rule in Schema: any fault in a config is an error.
const invalid = "config"

func field(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Shape: s}
}

var words = shape.ArrayOf(shape.Text())

// Schema is the config's structure.
var Schema = shape.Shape{Kinds: jsontree.Object, Title: "the config", TypeRule: invalid, UnknownRule: invalid, Fields: []shape.Field{
	field("version", "the version of this format", shape.Whole(shape.Limit{
		Rule: invalid, Range: &shape.Bounds{Min: 1, Max: 1}, Fault: "is not one that this driverlint reads", Hint: "write 1, or upgrade driverlint"})),
	field("exclude", "globs of packages and files whose findings are hidden", words),
	field("rules", "a severity, or off, for each rule id or glob", shape.MapOf(shape.Text(shape.Limit{
		Rule: invalid, OneOf: []string{"off", "notice", "warning", "error"}, Fault: "is not a severity"}))),
	field("ignore", "single findings to silence", shape.ArrayOf(shape.Object(
		shape.Field{Name: "rule", Doc: "the rule's id or a glob", Missing: invalid, Shape: shape.Text()},
		field("path", "a glob of the package or file", shape.Text()),
		field("pointer", "the JSON pointer of the value, or of something around it", shape.Text(shape.Limit{
			Rule: invalid, Pattern: shape.Match(`^(/.*)?$`), Fault: "is not a JSON pointer", Hint: `start it with "/", as in /tags/2`})),
		field("symbol", "the finding's symbol, as the JSON output shows it", shape.Text()),
		field("reason", "why this is acceptable", shape.Text()),
	))),
	field("extend", "values that a platform has added to its lists", shape.Object(
		field("muxit.tags", "more tags", words),
		field("haptique.propertyTypes", "more types of form field", words),
		field("skydimo.permissions", "more permissions", words),
		field("skydimo.paramKinds", "more kinds of parameter", words),
	)),
	field("baseline", "the file of known findings", shape.Text()),
}}
