package check

import (
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// WideSource reports code that is saved as UTF-16 or UTF-32.
func WideSource(pass *lint.Pass, file *text.File, runtime string) lint.Draft {
	draft := pass.Reportf(file.At(text.Span{}), "the file is saved as %s, which %s cannot read", file.Encoding, runtime).Hintf("save it as UTF-8")
	draft.FixEncoding()
	return draft
}
