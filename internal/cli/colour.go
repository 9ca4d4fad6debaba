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
	return isTerminal(w) && os.Getenv("TERM") != "dumb" && enableEscapes(w.(*os.File))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
