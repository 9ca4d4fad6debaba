package baseline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
)

// Limits, which leave room for fifty findings in each of 10,000 packages.
const (
	maxSize    = 256 << 20
	maxEntries = 500_000
)

// Load reads a baseline file.
func Load(name string, read vfs.Reader) (*Baseline, error) {
	raw, err := read(name, maxSize)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: cannot read the baseline: %w; make it with --write-baseline, and add it to git", name, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: cannot read the baseline: %w", name, err)
	}
	b := &Baseline{rebase: vfs.Rebaser(filepath.Dir(name))}
	file := text.Decode(name, raw)
	if tooMany(file.Text) {
		return nil, fmt.Errorf("%s: the baseline has more than the limit of %d entries", name, maxEntries)
	}
	err = json.Unmarshal([]byte(file.Text), b)
	switch {
	case b.Version > 1:
		return nil, fmt.Errorf("%s: the baseline has version %d, and this driverlint reads 1; upgrade driverlint", name, b.Version)
	case err != nil:
		at, message := explain(file, err)
		line, column := file.Position(max(at, 0))
		return nil, fmt.Errorf("%s:%d:%d: %s", name, line, column, message)
	case b.Version != 1 || b.Entries == nil:
		return nil, fmt.Errorf(`%s: this is not a baseline: it needs "version": 1 and "entries"`, name)
	}
	return b, nil
}

// tooMany counts the entries without keeping them.
func tooMany(source string) bool {
	var counted struct{ Entries []struct{} }
	if strings.Count(source, ",") >= maxEntries {
		_ = json.Unmarshal([]byte(source), &counted) // Load reports the same error
	}
	return len(counted.Entries) > maxEntries
}

// explain puts encoding/json's error in the user's terms, and gives its offset.
func explain(file *text.File, err error) (int, string) {
	var (
		kind   *json.UnmarshalTypeError
		syntax *json.SyntaxError
	)
	if errors.As(err, &kind) {
		want := map[reflect.Kind]string{
			reflect.Int: "a whole number, with no quotes or point", reflect.String: "a string", reflect.Slice: "an array", reflect.Struct: "an object",
		}[kind.Type.Kind()]
		subject := "the file"
		if kind.Field != "" {
			subject = fmt.Sprintf("this value of %q", kind.Field)
		}
		return int(kind.Offset) - 1, fmt.Sprintf("this is not a baseline: %s must be %s", subject, want)
	}
	const invalid = "the baseline is not valid JSON: "
	at := 0
	if errors.As(err, &syntax) {
		at = int(syntax.Offset) - 1
	}
	doc := jsontree.Parse(file)
	switch {
	case doc.Err != nil && !strings.Contains(doc.Err.Message, "limit"): // the tree's limit is below a baseline's
		return doc.Err.Span.Start, invalid + doc.Err.Message + "; " + doc.Err.Hint
	case len(doc.Comments) > 0:
		return doc.Comments[0].Start, invalid + "JSON does not allow comments; remove this one"
	case len(doc.TrailingCommas) > 0:
		return doc.TrailingCommas[0].Start, invalid + "JSON does not allow a trailing comma; remove it"
	}
	return at, invalid + err.Error()
}
