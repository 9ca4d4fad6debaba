package hwtest

import "testing"

func TestSecretsAreMaskedInTheirUsualSpellings(t *testing.T) {
	for _, c := range []struct{ secret, message, want string }{
		{"Hunter22\n", "bad Hunter22", "bad ***"},
		{"line one\nline two", "bad line one", "bad ***"},
		{"pä@ss w/rd", `b'p\xc3\xa4@ss w/rd' p%C3%A4%40ss%20w%2Frd`, "b'***' ***"},
		{`a'b"cd`, `'a\'b"cd'`, "'***'"},
		{"Hunter22", "Basic YWRtaW46SHVudGVyMjI= 48756e7465723232", "Basic YWRtaW46***I= ***"},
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
