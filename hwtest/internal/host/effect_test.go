package host_test

import (
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/effect"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// These faults run no Lua instructions, so that only time or the system can catch them.
func TestEffectOutsideLua(t *testing.T) {
	testtool.Need(t, "lua5.4")
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("it takes seconds, and Linux's limit on memory")
	}
	for _, c := range []struct {
		name, tick, want string
		silence          time.Duration
	}{
		{"pattern", `("a"):rep(99):find(("a*"):rep(30) .. "b")`, "on_tick has waited 3s in one library call", 3 * time.Second},
		{"doubling", `("x"):rep(1 << 20):rep((1 << 11) - 1)`, "on_tick raised an error: not enough memory", time.Minute},
		{"killed", `os.execute("kill -9 $PPID")`, "signal: killed", time.Minute},
		{"busy", `("a"):rep(12000):find("a*b")`, "ms of CPU time", time.Minute},
	} {
		t.Run(c.name, func(t *testing.T) {
			host.SetEffectSilence(t, c.silence)
			dir := t.TempDir()
			testtool.Write(t, filepath.Join(dir, "manifest.json"), `{"type": "effect", "language": "lua", "entry": "main.lua"}`)
			testtool.Write(t, filepath.Join(dir, "main.lua"), "local _\nreturn { on_tick = function() _ = "+c.tick+" end }")
			p := lint.Find([]string{dir}, lint.Options{Platforms: rules.Platforms()}).Packages[0]
			e, err := host.NewEffect(t.Context(), &host.Setup{Package: p, Dir: dir, Scratch: t.TempDir()}, nil, 1)
			if err != nil {
				t.Fatal(err)
			}
			defer e.Close()
			outcome, err := e.Play(t.Context(), effect.Scenario{Stages: []effect.Stage{{Pace: effect.Pace{Steady: 3, Least: 3}}}}, effect.Layouts[0])
			if err != nil {
				t.Fatal(err)
			}
			if found := append(outcome.Warnings, outcome.Failure)[0]; found == nil || !strings.Contains(found.Message, c.want) || found.File != "main.lua" || found.Line != 2 {
				t.Errorf("got %#v, want %q at main.lua:2", found, c.want)
			}
		})
	}
}
