package hwtest

import (
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func TestAWrongFirstByteStillShowsTheRightPacket(t *testing.T) {
	m := mismatch{pattern: &plan.Pattern{Bytes: []byte("Ared"), Wild: make([]bool, 4), Exact: true}}
	for _, packet := range []string{"Boff", "Bred", "Aoff"} {
		m.actual = append(m.actual, view{[]byte(packet), make([]position, 4)})
	}
	if best, agreed := m.closest(); string(best.data) != "Bred" || agreed != 0 {
		t.Errorf("got %q, of which %d bytes agree", best.data, agreed)
	}
}

func TestALargeFigureHasNoExponent(t *testing.T) {
	if got := (Measurement{Name: "heaviest tick", Value: 1803000, Unit: "instructions"}).String(); got != "heaviest tick: 1803000 instructions" {
		t.Error(got)
	}
}
