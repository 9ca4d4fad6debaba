package version

import "testing"

func TestOnlyATagClaimsToBeARelease(t *testing.T) {
	for recorded, want := range map[string]string{
		"v1.2.3":                             "1.2.3",
		"v1.2.3-rc.1":                        "1.2.3-rc.1",
		"v1.2.3+dirty":                       "1.2.3+dirty",
		"v0.0.0-20260102030405-0123456789ab": "1.0.0+0123456789ab",
		"v1.0.1-0.20260102030405-0123456789ab+dirty": "1.0.0+0123456789ab.dirty",
		"(devel)": "1.0.0+source",
		"":        "1.0.0+source",
	} {
		if got := describe(recorded, "1.0.0"); got != want {
			t.Errorf("%q gave %q, want %q", recorded, got, want)
		}
	}
}
