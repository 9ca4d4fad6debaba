package host

import (
	"testing"
	"time"
)

// SetEffectSilence changes the limit for one test.
func SetEffectSilence(t *testing.T, limit time.Duration) {
	before := effectSilence
	effectSilence = limit
	t.Cleanup(func() { effectSilence = before })
}
