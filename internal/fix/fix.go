// Package fix applies the edits that findings offer.
package fix

import (
	"cmp"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A Change is the new content of one file.
type Change struct {
	// File is the path that the findings gave.
	File     string
	Old, New []byte
	// Fixed counts the findings that the change mends.
	Fixed int
}

// Plan returns the changes that mend fixable findings. Of two fixes that touch, the
// second waits: it comes up again when the result is linted.
func Plan(findings []lint.Finding) []Change {
	var files []string
	byFile := map[string][]lint.Finding{}
	for _, finding := range findings {
		if finding.Fixable {
			if byFile[finding.File] == nil {
				files = append(files, finding.File)
			}
			byFile[finding.File] = append(byFile[finding.File], finding)
		}
	}
	var changes []Change
	for _, file := range files {
		changes = append(changes, change(file, byFile[file]))
	}
	return changes
}

func change(file string, findings []lint.Finding) Change {
	source := findings[0].Source
	c := Change{File: file, Old: source.Encoding.Encode(source.Text)}
	encoding := source.Encoding
	start := func(f lint.Finding) int {
		if f.Recode {
			return -1
		}
		return f.Edits[0].Start
	}
	slices.SortStableFunc(findings, func(a, b lint.Finding) int { return cmp.Compare(start(a), start(b)) })
	var edits []text.Edit
	for _, finding := range findings {
		switch {
		case finding.Recode:
			encoding = text.Encoding{}
		case len(edits) > 0 && start(finding) <= edits[len(edits)-1].End:
			continue
		}
		edits = append(edits, finding.Edits...)
		c.Fixed++
	}
	c.New = encoding.Encode(Apply(source.Text, edits))
	return c
}

// Apply makes edits that are in order and do not overlap.
func Apply(source string, edits []text.Edit) string {
	var out strings.Builder
	at := 0
	for _, edit := range edits {
		out.WriteString(source[at:edit.Start])
		out.WriteString(edit.Text)
		at = edit.End
	}
	return out.String() + source[at:]
}
