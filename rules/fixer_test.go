package rules_test

import (
	"bytes"
	"encoding/json"
	"maps"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/driverlint/driverlint/internal/fix"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/source/python"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// FuzzFix starts from the files that have something to fix.
func FuzzFix(f *testing.F) {
	var fixable []sample
	for _, s := range samples(f) {
		findings := lint.Run(lint.Find([]string{"."}, s.opts).Packages, s.opts).Findings
		for _, change := range fix.Plan(findings) {
			s.names = []string{path.Join(s.opts.WorkDir, change.File)}
			f.Add(uint16(len(fixable)), change.Old)
			fixable = append(fixable, s)
		}
	}
	f.Fuzz(func(t *testing.T, which uint16, content []byte) {
		s := fixable[int(which)%len(fixable)]
		opts := s.with(s.names[0], content)
		checkFixes(t, opts, lintAll(t, opts).Findings)
	})
}

// checkFixes applies the fixes round by round, as --fix does, and checks each round.
func checkFixes(t *testing.T, opts lint.Options, findings []lint.Finding) {
	files := maps.Clone(opts.FS.(fstest.MapFS))
	opts.FS = files
	for range 10 {
		changes := fix.Plan(findings)
		if len(changes) == 0 {
			return
		}
		for _, change := range changes {
			if bytes.Equal(change.Old, change.New) {
				t.Errorf("the fixes of %s change nothing, so they would never end", change.File)
			}
			mended := slices.DeleteFunc(slices.Clone(findings), func(f lint.Finding) bool { return !f.Fixable || f.File != change.File })
			if fault := harm(text.Decode(change.File, change.Old), text.Decode(change.File, change.New), mended); fault != "" {
				t.Errorf("a fix, such as that of %s, %s:\n%s", mended[0].Rule, fault, change.Diff())
			}
			files[path.Join(opts.WorkDir, change.File)] = &fstest.MapFile{Data: change.New}
		}
		findings = lintAll(t, opts).Findings
	}
}

// harm says what the fixes of some findings broke, or "".
func harm(before, after *text.File, mended []lint.Finding) string {
	if parses(before) && !parses(after) {
		return "broke the syntax"
	}
	old, now := jsontree.Parse(before), jsontree.Parse(after)
	switch {
	case old.Root == nil || path.Ext(before.Name) != ".json":
		return ""
	case now.Root == nil:
		return "broke the syntax"
	case len(now.Duplicates) > len(old.Duplicates):
		return "repeated a key"
	case len(now.Comments) != len(old.Comments):
		return "lost a comment"
	case len(now.Duplicates) < len(old.Duplicates):
		return "" // a renamed key brings back the member that it overrode
	}
	if n := changed(old.Root, now.Root, mended); n != nil {
		return "changed the value at " + n.Pointer()
	}
	return ""
}

func parses(file *text.File) bool {
	switch path.Ext(file.Name) {
	case ".json":
		return json.Valid([]byte(file.Text))
	case ".lua":
		chunk, _ := lua.Parse(file.Text)
		return chunk != nil
	case ".py":
		return python.Parse(file.Text) != nil
	case ".js":
		tree, _ := js.Parse(file, js.Module)
		return tree != nil
	}
	return true
}

// changed returns a value that differs though no finding is about it. Values may be added at the end.
func changed(old, now *jsontree.Node, mended []lint.Finding) *jsontree.Node {
	at := func(place text.Place) bool {
		return slices.ContainsFunc(mended, func(f lint.Finding) bool { return f.Span == place.Span })
	}
	was, is := slices.Concat(old.Items(), old.Members()), slices.Concat(now.Items(), now.Members())
	switch {
	case old.Key != now.Key && !at(old.KeyPlace()):
		return old
	case old.Absent() && now.Is(jsontree.Array): // null stands for an empty list
		return nil
	case at(old.Place()) && (len(was) == 0 || strings.Contains(now.Raw(), old.Raw())):
		return nil
	case old.Kind() != now.Kind(), len(is) < len(was), !old.Is(jsontree.Array|jsontree.Object) && old.Raw() != now.Raw():
		return old
	}
	for i := range was {
		if n := changed(was[i], is[i], mended); n != nil {
			return n
		}
	}
	return nil
}
