package report

import (
	"sort"
	"strings"
	"unicode/utf16"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// A position is a line and a column, both from 1, in some format's unit.
type position struct {
	Line   int `json:"line"`
	Column int `json:"column,omitempty"`
}

// inBytes counts the file's real UTF-8 bytes, so a byte-order mark takes three columns.
func inBytes(file *text.File, offset int) position {
	line, _ := file.Position(offset)
	column := offset - file.Line(line).Start + 1
	if line == 1 && file.Encoding == (text.Encoding{BOM: true}) {
		column += len("\uFEFF")
	}
	return position{line, column}
}

// utf16Columns keeps the offsets of each file's characters that take two UTF-16 units,
// so that a long line is not walked once for every finding on it.
type utf16Columns map[*text.File][]int

func (u utf16Columns) position(file *text.File, offset int) position {
	wide, known := u[file]
	if !known {
		for at, r := range file.Text {
			if utf16.RuneLen(r) == 2 {
				wide = append(wide, at)
			}
		}
		u[file] = wide
	}
	line, column := file.Position(offset)
	return position{line, column + sort.SearchInts(wide, offset) - sort.SearchInts(wide, file.Line(line).Start)}
}

// RuleURL is where a rule is documented.
func RuleURL(id string) string {
	platform, code, _ := strings.Cut(id, "/")
	return homepage + "/blob/main/docs/rules/" + platform + ".md#" + strings.ToLower(code)
}

const homepage = "https://github.com/driverlint/driverlint"

// lineOf is a finding's line for formats that cannot point into an archive.
func lineOf(at lint.Location) int {
	if inText(at) {
		return at.Line
	}
	return 1
}
