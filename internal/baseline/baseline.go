// Package baseline keeps the findings that a project has accepted for now.
package baseline

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"unicode/utf8"

	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// An Entry stands for Count findings. Symbol identifies them; without one, Pointer does.
type Entry struct {
	Rule string `json:"rule"`
	// File is relative to the baseline's folder.
	File    string `json:"file"`
	Member  string `json:"member,omitempty"`
	Pointer string `json:"pointer,omitempty"`
	Symbol  string `json:"symbol,omitempty"`
	Count   int    `json:"count"`
}

// A Baseline is a stored list of known findings.
type Baseline struct {
	Version int     `json:"version"`
	Entries []Entry `json:"entries"`

	rebase func(string) string
}

// key is an entry without what may change while the finding stays the same.
func (e Entry) key() Entry {
	if e.Count = 0; e.Symbol != "" {
		e.Pointer = ""
	}
	return e
}

func (b *Baseline) entry(f lint.Finding, symbols *Symbols) Entry {
	return Entry{f.Rule, stored(b.rebase(f.File)), stored(f.Member), stored(f.Pointer), stored(symbols.Of(f)), 1}
}

// stored returns a name as JSON keeps it, with U+FFFD for each byte that is not UTF-8.
func stored(name string) string {
	if utf8.ValidString(name) {
		return name
	}
	return string([]rune(name))
}

// Hide removes the known findings from a result, and says how many those were.
func (b *Baseline) Hide(result *lint.Result) int {
	left := map[Entry]int{}
	for _, entry := range b.Entries {
		left[entry.key()] += max(entry.Count, 1)
	}
	before, symbols := len(result.Findings), &Symbols{}
	result.Findings = slices.DeleteFunc(result.Findings, func(f lint.Finding) bool {
		entry := b.entry(f, symbols)
		byPointer := entry
		byPointer.Symbol = ""
		for _, key := range []Entry{entry.key(), byPointer.key()} {
			if left[key] > 0 {
				left[key]--
				return true
			}
		}
		return false
	})
	return before - len(result.Findings)
}

// Write stores a result's errors and warnings, and says how many. Entries that the
// file has for packages outside this run are kept.
func Write(name string, result *lint.Result, platforms []*lint.Platform) (int, error) {
	b := &Baseline{Version: 1, Entries: []Entry{}, rebase: vfs.Rebaser(filepath.Dir(name))}
	if info, err := os.Stat(name); err == nil && info.Size() > 0 && info.Mode().IsRegular() {
		old, err := Load(name, vfs.ReadNamed)
		if err != nil {
			return 0, fmt.Errorf("%w; delete the file to replace it", err)
		}
		b.Entries = unchecked(old.Entries, filepath.Dir(name), result.Packages, platforms)
	}
	count, at, symbols := 0, map[Entry]int{}, &Symbols{}
	for _, f := range result.Findings {
		if f.Severity < lint.Warning || f.Package == "" {
			continue
		}
		count++
		entry := b.entry(f, symbols)
		if i, seen := at[entry.key()]; seen {
			b.Entries[i].Count++
		} else {
			at[entry.key()], b.Entries = len(b.Entries), append(b.Entries, entry)
		}
	}
	if len(b.Entries) > maxEntries {
		return 0, fmt.Errorf("%s: the baseline would have more than the limit of %d entries", name, maxEntries)
	}
	slices.SortFunc(b.Entries, func(x, y Entry) int {
		return cmp.Or(cmp.Compare(x.File, y.File), cmp.Compare(x.Member, y.Member), cmp.Compare(x.Rule, y.Rule),
			cmp.Compare(x.Symbol, y.Symbol), cmp.Compare(x.Pointer, y.Pointer))
	})
	data, err := json.MarshalIndent(b, "", "  ")
	if err != nil {
		return 0, err
	}
	return count, atomicfile.Write(name, append(data, '\n'))
}

// unchecked returns the entries whose files still exist but were not in the run.
func unchecked(entries []Entry, dir string, packages []*lint.Package, platforms []*lint.Platform) []Entry {
	checked, keep := map[string]bool{}, map[string]bool{}
	for _, p := range packages {
		checked[p.Path] = true
	}
	return slices.DeleteFunc(entries, func(entry Entry) bool {
		if _, known := keep[entry.File]; !known {
			owners := lint.Find([]string{filepath.Join(dir, entry.File)}, lint.Options{Platforms: platforms}).Packages
			keep[entry.File] = len(owners) > 0 && !checked[owners[0].Path]
		}
		return !keep[entry.File]
	})
}
