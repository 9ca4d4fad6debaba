package host

import (
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/vfs"
)

// frames matches a place in a Python, .NET, Node.js or Lua trace.
var frames = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)File "([^"]+)", line (\d+)| in (.+\.cs):line (\d+)|((?:[A-Za-z]:)?[^:()\n]*\.(?:[cm]?js|lua)):(\d+)`)
})

// locate returns the innermost line of the package's own code that a trace names.
func (s *Setup) locate(trace string) (file string, line int) {
	matches := frames().FindAllStringSubmatch(trace, 100)
	if strings.Contains(trace, `File "`) {
		slices.Reverse(matches) // Python puts the innermost last
	}
	for _, match := range matches {
		name := strings.TrimPrefix(strings.TrimSpace(match[1]+match[3]+match[5]), "at ")
		if relative, err := filepath.Rel(s.Dir, strings.TrimPrefix(name, "async ")); err == nil {
			name = relative
		}
		name = vfs.Clean(name)
		if s.Package.Dir.Find(name).Status == vfs.File && !strings.Contains(name, "node_modules/") && !strings.HasPrefix(name, ".venv/") {
			line, _ = strconv.Atoi(match[2] + match[4] + match[6])
			return name, line
		}
	}
	return "", 0
}

var namesError = shape.Match(`^(\w+\.)*\w*(Error|Exception)\b|^\S*lua[\w.]*: `)

// errorLine picks the line of a dying program's output that says what went wrong.
func errorLine(output string) string {
	lines := strings.Split(strings.TrimSpace(output), "\n")
	for _, line := range slices.Backward(lines) {
		if namesError.Matches(line) {
			return line
		}
	}
	return lines[len(lines)-1]
}
