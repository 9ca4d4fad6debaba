package fix

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/rogpeppe/go-internal/diff"

	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

// maxRounds ends fixes that would undo each other. Real chains, such as a key and then its value, are short.
const maxRounds = 10

// maxSize is above that of any file that is linted.
const maxSize = 64 << 20

// All works out every fix in memory, linting again until none is left, and
// returns one change for each file. Relint lints with some files' content replaced.
func All(findings []lint.Finding, relint func(overlay map[string][]byte) ([]lint.Finding, error)) ([]Change, error) {
	var changes []Change
	at, overlay := map[string]int{}, map[string][]byte{}
	for range maxRounds {
		plan := Plan(findings)
		if len(plan) == 0 {
			break
		}
		for _, change := range plan {
			if i, seen := at[change.File]; seen {
				changes[i].New, changes[i].Fixed = change.New, changes[i].Fixed+change.Fixed
			} else {
				at[change.File], changes = len(changes), append(changes, change)
			}
			overlay[change.File] = change.New
		}
		var err error
		if findings, err = relint(overlay); err != nil {
			return nil, err
		}
	}
	return changes, nil
}

// Write replaces the file, unless it is no longer what was linted.
func (c Change) Write() error {
	current, err := vfs.ReadNamed(c.File, maxSize)
	if err != nil {
		return fmt.Errorf("%s: cannot fix the file: %w", c.File, vfs.Cause(err))
	}
	if bytes.Equal(current, c.Old) {
		return atomicfile.Write(c.File, c.New)
	}
	if file := text.Decode("", current); bytes.Equal(file.Encoding.Encode(file.Text), c.Old) {
		return fmt.Errorf("%s: not fixed: some of its bytes are not valid %s, and would be lost; save it as UTF-8 in an editor", c.File, file.Encoding)
	}
	return fmt.Errorf("%s: not fixed: the file on disk is not what was linted; stage it or run again", c.File)
}

// Diff returns the change as a unified diff, which "git apply" takes unless the file is UTF-16 or UTF-32.
func (c Change) Diff() string {
	before, after, note := c.Old, c.New, ""
	if from, to := text.Decode("", before), text.Decode("", after); from.Encoding.Width != 0 {
		before, after = []byte(from.Text), []byte(to.Text)
		note = fmt.Sprintf("The file %s is %s, and would be saved as %s.\n", text.Printable(c.File), from.Encoding, to.Encoding)
	}
	_, patch, _ := strings.Cut(string(diff.Diff(patchName("a/"+c.File), before, patchName("b/"+c.File), after)), "\n")
	return note + patch
}

// patchName writes a name as git does, which knows octal escapes only.
func patchName(name string) string {
	if text.Printable(name) != name || strings.ContainsAny(name, `"\`) {
		var quoted strings.Builder
		for _, b := range []byte(name) {
			if b < ' ' || b > '~' || b == '"' || b == '\\' {
				fmt.Fprintf(&quoted, `\%03o`, b)
			} else {
				quoted.WriteByte(b)
			}
		}
		return `"` + quoted.String() + `"`
	}
	if strings.Contains(name, " ") {
		return name + "\t" // or patch ends the name at the space
	}
	return name
}
