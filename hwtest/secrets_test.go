package hwtest

import (
	"maps"
	"testing"

	"github.com/driverlint/driverlint/hwtest/internal/host"
)

func TestSecretsAreMaskedInTheirUsualSpellings(t *testing.T) {
	for _, c := range []struct{ secret, message, want string }{
		{"Hunter22\n", "bad Hunter22", "bad ***"},
		{"line one\nline two", "bad line one", "bad ***"},
		{"pä@ss w/rd", `b'p\xc3\xa4@ss w/rd' p%C3%A4%40ss%20w%2Frd`, "b'***' ***"},
		{`a'b"cd`, `'a\'b"cd'`, "'***'"},
		{"Hunter22", "Basic YWRtaW46SHVudGVyMjI= 48756e7465723232", "Basic YWRtaW46***I= ***"},
		{"P@ss w0rd!&", "P%40ss%20w0rd!%26 P@ss+w0rd%21%26 P@ss w0rd!&amp; P@SS W0RD!&", "*** *** *** ***"},
		{"Ab12", "41 62 31 32, 41:62:31:32", "***, ***"},
		{"04711", "PIN 4711", "PIN ***"},
		{"123", "PIN123", "PIN***"},
	} {
		var s secrets
		if s.add(c.secret); s.mask(c.message) != c.want {
			t.Errorf("%q: got %q, want %q", c.secret, s.mask(c.message), c.want)
		}
	}
}

func TestAShortVariableIsMaskedOnlyAsAWord(t *testing.T) {
	t.Setenv("COUNT", "1")
	var s secrets
	if s.lookUpEnv("COUNT"); s.mask("1 within 100ms") != "*** within 100ms" {
		t.Errorf("got %q", s.mask("1 within 100ms"))
	}
}

func TestANumberFromTheEnvironmentIsNotFoundInPadding(t *testing.T) {
	t.Setenv("TIMEOUT", "4000")
	t.Setenv("CODE", "7391")
	var s secrets
	s.lookUpEnv("TIMEOUT")
	if s.lookUpEnv("CODE"); s.mask("\x04\x00\x00\x00 \x07\x03\x09\x01") != "\x04\x00\x00\x00 ***" {
		t.Errorf("got %q", s.mask("\x04\x00\x00\x00 \x07\x03\x09\x01"))
	}
}

func TestSecretsAreFoundInLists(t *testing.T) {
	got := host.SecretsByName(map[string]any{"psk": "first", "users": []any{map[string]any{"name": "admin", "password": "second"}}})
	if !maps.Equal(got, map[string]string{"psk": "first", "users.0.password": "second"}) {
		t.Error(got)
	}
}
