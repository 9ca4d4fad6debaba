package recording

import (
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func stored(t testing.TB) string {
	data, err := os.ReadFile("testdata/version1.rec")
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestVersion1OpensWhole(t *testing.T) {
	text := stored(t)
	for _, saved := range []string{text, strings.ReplaceAll(text, "\n", " \r\n"), strings.ReplaceAll(text, "\n  ", "\n\t")} {
		if got := parse(t, saved).String(); got != text {
			t.Errorf("got:\n%s", got)
		}
	}
}

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "1: the recording names no device",
		"version: 1":                      "1: this is not a recording",
		"driverlint recording 2":          `1: the format's version is "2"`,
		script("usb", ""):                 `2: expected "device"`,
		script("serial", "<<<<<<< HEAD"):  `4: "<<<<<<<" is not sent, received`,
		script("serial", "sent"):          "4: the line has no bytes",
		script("serial", "sent A"):        `4: "A" is not data`,
		script("serial", `sent "open`):    "4: the text is not closed",
		script("serial", "received ??"):   "4: only what the driver sends may have wildcards",
		script("serial", "answer 00"):     "4: an answer must follow its poll",
		script("serial", "checks"):        "4: this was recorded further up",
		script("serial", "test unquoted"): "4: a test needs its name",
		script("serial", "sent feature"):  `4: "feature" is not data`,
		script("tcp", "poll after 2h 00"): `4: "2h" is not a delay`,

		script("serial", "sent 00*1048576 00"):                    "4: the line stands for more than 1 MiB",
		script("serial", strings.Repeat("sent 00*1048576\n", 65)): "68: the recording stands for more than 64 MiB",
	} {
		if _, err := Parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.80q: got %v, want %s", text, err, want)
		}
	}
}

// What parses must be written back with nothing lost, and must play whatever the driver sends.
func FuzzRecording(f *testing.F) {
	f.Add(stored(f), "\x00\x3F")
	f.Add(script("tcp", "received \"hi\"\nsent \"a\" ... \"b\"\npoll \"?\"\nanswer hangup\nopen\nreceived 01"), "axb?")
	f.Fuzz(func(t *testing.T, text, sent string) {
		r, err := Parse(text)
		if err != nil || len(r.Scripts) == 0 || len(sent) > 1000 {
			return
		}
		if once := r.String(); parse(t, once).String() != once {
			t.Fatalf("it changes when it is read again:\n%s", once)
		}
		synctest.Test(t, func(t *testing.T) {
			l := replay(t, text, "?")
			l.ask(sent[:len(sent)/2], sent[len(sent)/2:])
			sleep(time.Minute)
			l.ask(sent)
			_ = l.verdict()
		})
	})
}
