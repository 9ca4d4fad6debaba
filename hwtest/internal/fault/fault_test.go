package fault

import (
	"bytes"
	"testing"
)

func TestDamageIsRealAndTheSeedRepeatsIt(t *testing.T) {
	for _, reply := range [][]byte{[]byte("STRIP2\r\n"), {0xA5, 0, 10, 0xFF, 0}, {7}} {
		all := func(seed uint64) [][]byte {
			random := Random(seed, "test")
			return append([][]byte{nonsense(random, reply), corrupt(random, reply, true), corrupt(random, reply, false), noise(random)}, split(random, reply)...)
		}
		seen := map[string]bool{}
		for seed := range uint64(500) {
			got := all(seed)
			if !bytes.Equal(bytes.Join(got, nil), bytes.Join(all(seed), nil)) {
				t.Fatalf("seed %d does not repeat", seed)
			}
			seen[string(bytes.Join(got, nil))] = true
			for i, b := range got[0] {
				if lineEnd := isText(reply) && b < ' '; (b == reply[i]) != lineEnd {
					t.Fatalf("seed %d: the nonsense for %q is %q", seed, reply, got[0])
				}
			}
			if bytes.Equal(got[1], reply) || bytes.Equal(got[2], reply) || len(got[2]) != len(reply) {
				t.Fatalf("seed %d: %q was corrupted to %q and %q", seed, reply, got[1], got[2])
			}
			if pieces := got[4:]; !bytes.Equal(bytes.Join(pieces, nil), reply) || len(pieces) < min(2, len(reply)) {
				t.Fatalf("seed %d: %q was split into %q", seed, reply, pieces)
			}
		}
		if len(seen) < 500 {
			t.Errorf("500 seeds gave only %d results", len(seen))
		}
	}
}
