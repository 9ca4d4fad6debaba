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
		port, _ := (&Simulation{Rules: plans[0].Simulator}).Open(Info{Protocol: plan.Serial}, nil)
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

func TestTheSimulatorsStateOutlastsAConnection(t *testing.T) {
	device := &Simulation{Rules: []plan.Rule{{Open: true, Goto: "lit"}}}
	first, _ := device.Open(Info{Protocol: plan.TCP}, nil)
	_ = first.Close()
	device.Rules = []plan.Rule{{When: &plan.Pattern{Bytes: []byte("?"), Wild: []bool{false}}, In: "lit", Reply: []byte("on")}}
	second, _ := device.Open(Info{Protocol: plan.TCP}, nil)
	_ = second.Write([]byte("?"))
	_ = second.Close()
	if reply, _ := second.Read(); string(reply) != "on" {
		t.Errorf("got %q", reply)
	}
}
