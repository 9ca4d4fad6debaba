package cli

import (
	"io"
	"os"

	"golang.org/x/term"
)

// wantsColour follows no-color.org, and the FORCE_COLOR and CLICOLOR_FORCE conventions.
func wantsColour(w io.Writer) bool {
	forced := func(name string) bool { return os.Getenv(name) != "" && os.Getenv(name) != "0" }
	switch {
	case os.Getenv("NO_COLOR") != "":
		return false
	case forced("FORCE_COLOR"), forced("CLICOLOR_FORCE"):
		return true
	}
	file, ok := w.(*os.File)
	return ok && os.Getenv("TERM") != "dumb" && term.IsTerminal(int(file.Fd())) && enableEscapes(file)
}
