package bench

import (
	"encoding/json"
	"slices"
	"testing"
)

const framesPlan = `version: 1
simulator: [{when: {text: "ID?"}, reply: {text: "STRIP1024\n"}}]
expect: {outputs: {out1: {size: 1024}}}
tests: [{name: frames a second, steps: [{measure: {fps: {}, frames: 3000}}]}]
`

// The real host asks for 60 frames a second, so the figure is a ratio to that too.
func BenchmarkFrames(b *testing.B) {
	need(b, "lua5.4", "install Lua 5.4")
	dir, strip := b.TempDir(), example(b, "skydimo/strip")
	strip["hwtest.yaml"] = framesPlan
	strip.write(b, dir)
	job := command{dir: dir, args: []string{binary(b), "hwtest", "--sim", "--run", "frames a second", "--format", "json"}, want: `"fps"`}
	var rates []float64
	for b.Loop() {
		output, _, _ := job.run(b)
		var report struct {
			Runs []struct {
				Tests []struct{ Measurements []struct{ Value float64 } }
			}
		}
		must(b, json.Unmarshal([]byte(output), &report))
		rates = append(rates, report.Runs[0].Tests[0].Measurements[0].Value)
	}
	slices.Sort(rates)
	record(b, "hwtest, a serial controller with 1,024 LEDs", rates[len(rates)/2], "fps", atLeast(600), "3,000 frames, against the simulator")
}
