package cli

import (
	"strings"
	"testing"
)

// crashingWriter panics the first time that it is written to.
type crashingWriter struct{ crashed bool }

func (w *crashingWriter) Write(p []byte) (int, error) {
	if !w.crashed {
		w.crashed = true
		panic("boom")
	}
	return len(p), nil
}

func TestACrashInACommandIsTrouble(t *testing.T) {
	var stderr strings.Builder
	if code := Main([]string{"rules"}, &crashingWriter{}, &stderr); code != exitTrouble || !strings.HasPrefix(stderr.String(), "driverlint: crashed, which is a bug in driverlint: boom\n") {
		t.Errorf("exit %d: %s", code, &stderr)
	}
}
