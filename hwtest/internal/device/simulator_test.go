package device

import (
	"slices"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

func TestTheSimulatorsAnswersDoNotDependOnChunks(t *testing.T) {
	plans, issues := plan.Parse(&text.File{Text: `
version: 1
simulator:
  - {when: {text: "$X\n"}, goto: idle, reply: {text: "ok "}}
  - {when: {text: "?"}, in: idle, reply: {text: "idle "}}
  - {when: {text: "?"}, reply: {text: "locked "}}
  - {when: {regex: "G[0-9]+\n"}, reply: {text: "moved "}}
`}, "skydimo", nil)
	if issues != nil {
		t.Fatal(issues)
	}
	const sent, want = "?junk$X\n?G10\n?", "locked ok idle moved idle "
	for size := 1; size <= len(sent); size++ {
		port := Simulate(plan.Serial, plans[0].Simulator)
		for chunk := range slices.Chunk([]byte(sent), size) {
			_ = port.Write(chunk)
		}
		_ = port.Close()
		got := ""
		for reply, err := port.Read(); err == nil; reply, err = port.Read() {
			got += string(reply)
		}
		if got != want {
			t.Errorf("in chunks of %d: got %q", size, got)
		}
	}
}
