package skydimo

import (
	"fmt"
	"path"
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/source/lua"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

var matchConflict = &lint.Rule{
	ID:       "skydimo/MATCH_CONFLICT",
	Severity: lint.Warning,
	Summary:  "two controllers claim one USB device, and neither has on_validate",
	Why: "Core gives a device to the first controller that accepts it, and one without `on_validate` accepts all that it matches. " +
		"Only Lua controllers whose callback table is plain to see are compared, and never a folder with an archive.",
	Check: checkMatchConflict,
}

func checkMatchConflict(pass *lint.Pass) {
	var met []*lint.Package
	for _, rule := range matchRules(pass.Manifest) {
		for _, other := range pass.Sharing(deviceKey(pass.Package, rule), deviceKeys) {
			// The later one is at fault, unless the change at hand touched only the earlier.
			later := path.Join(other.Path, other.Member) > path.Join(pass.Path, pass.Member)
			if other.ID == pass.ID || later && pass.Checking(other) || slices.Contains(met, other) {
				continue
			}
			theirs := overlapping(pass.Package, rule, other)
			if theirs == nil {
				continue
			}
			if met = append(met, other); !acceptsAll(pass.Package) {
				return
			}
			if acceptsAll(other) {
				vid, _ := parseID(rule.Get("vid"))
				pid, _ := parseID(rule.Get("pid"))
				pass.Reportf(rule, "%s claims %04X:%04X, as %q does, and neither has on_validate, so whichever Core tries first takes the device", rule.Path(), vid, pid, other.ID).
					Hintf("give each an on_validate that returns false for the other's device").SeeIn(other, theirs, "also claimed here")
				break
			}
		}
	}
}

// mayHaveRival reports whether a controller takes every USB device that it matches.
func mayHaveRival(p *lint.Package) bool { return len(deviceKeys(p)) > 0 && acceptsAll(p) }

// deviceKey is "" for a rule that matches no USB device.
func deviceKey(p *lint.Package, rule *jsontree.Node) string {
	vid, hasVID := parseID(rule.Get("vid"))
	pid, hasPID := parseID(rule.Get("pid"))
	protocol := p.Manifest.Get("match", "protocol").Str()
	if !hasVID || !hasPID || protocol != "serial" && protocol != "hid" || p.Manifest.Get("type").Str() != controller {
		return ""
	}
	return fmt.Sprint(protocol, p.Archive != nil, vid, pid)
}

func deviceKeys(p *lint.Package) []string {
	var keys []string
	for _, rule := range matchRules(p.Manifest) {
		if key := deviceKey(p, rule); key != "" && p.Platform.Name == "skydimo" {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// overlapping returns the other's rule that is offered an interface which this rule is offered too.
func overlapping(p *lint.Package, rule *jsontree.Node, other *lint.Package) *jsontree.Node {
	for _, theirs := range matchRules(other.Manifest) {
		a, b := rule.Get("interface_number"), theirs.Get("interface_number")
		if deviceKey(other, theirs) == deviceKey(p, rule) && (a.Absent() || b.Absent() || a.Canonical() == b.Canonical()) {
			return theirs
		}
	}
	return nil
}

// acceptsAll reports whether a controller surely has no on_validate. It reads through Dir,
// since the package may be in another goroutine's hands.
func acceptsAll(p *lint.Package) bool {
	type key struct{}
	return vfs.Once(p.Dir, key{}, func() bool {
		const limit = 4 << 20
		entry := p.Manifest.Get("entry").Str()
		if p.Manifest.Get("language").Str() != "lua" || vfs.Escapes(entry) {
			return false
		}
		raw, err := p.Dir.Read(vfs.Clean(entry), limit)
		if err != nil {
			return false
		}
		chunk, _ := lua.Parse(text.Decode(entry, raw).Text)
		return chunk != nil && returnsTableWithout(chunk, "on_validate")
	})
}

// returnsTableWithout reports whether a file returns a table that it alone fills, and never with this key.
func returnsTableWithout(chunk *lua.Chunk, key string) bool {
	returns, _ := exits(chunk)
	if len(returns) != 1 || len(returns[0].Values) == 0 {
		return false
	}
	result := returns[0].Values[0]
	table, ok := lua.Resolve(result).(*lua.Table)
	another := func(n lua.Node) bool {
		name, known := lua.StringOf(n)
		return known && name != key
	}
	if !ok || slices.ContainsFunc(table.Fields, func(field lua.Field) bool { return field.Key != nil && !another(field.Key) }) {
		return false
	}
	name, ok := result.(*lua.Name)
	if !ok || name.Local.Value != lua.Node(table) {
		return result == lua.Node(table)
	}
	// Any use but table.other may hand the table to code that adds the key.
	plain := true
	lua.Walk(chunk.Body, func(n, parent lua.Node) bool {
		if call, ok := n.(*lua.Call); ok && call.Method {
			index, _ := call.Func.(*lua.Index)
			plain = plain && lua.Resolve(index.Object) != lua.Node(table)
		}
		if use, ok := n.(*lua.Name); ok && use.Local == name.Local && use != name {
			index, ok := parent.(*lua.Index)
			plain = plain && ok && another(index.Key)
		}
		return plain
	})
	return plain
}
