package recording

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

type exchange struct{ request, reply string }

func conversation(random *rand.Rand, text bool) (all []exchange) {
	message := func() string {
		data := make([]byte, 1+random.IntN(50))
		for i := range data {
			if data[i] = byte(random.IntN(4) * random.IntN(86)); text {
				data[i] = ` "#$*.?\{}ab01`[random.IntN(14)]
			}
		}
		if text {
			return string(data) + "\r\n"
		}
		return string(data)
	}
	for range 1 + random.IntN(8) {
		e := exchange{request: message()}
		if random.IntN(3) > 0 {
			e.reply = message()
		}
		all = append(all, e)
	}
	return all
}

func chunks(random *rand.Rand, data string) (parts []string) {
	for data != "" {
		n := 1 + random.IntN(len(data))
		parts, data = append(parts, data[:n]), data[n:]
	}
	return parts
}

func TestChunkingNeverMattersAndOneByteAlwaysDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for seed := range uint64(300) {
			random := rand.New(rand.NewPCG(seed, 0))
			all, w := conversation(random, seed%2 == 0), Writer{Protocol: plan.Serial, Bridged: seed%3 == 0}
			talk := func(l *line) {
				for _, e := range all {
					l.send(chunks(random, e.request)...)
					l.reply(chunks(random, e.reply)...)
				}
			}
			text := record(w, talk)
			// Binary writes that are known to be whole get a line each.
			if again := record(w, talk); again != text && (seed%2 == 0 || w.Bridged) {
				t.Fatalf("seed %d: the same traffic gave\n%s\nand\n%s", seed, text, again)
			}
			l := replay(t, text)
			for _, e := range all {
				if got := l.ask(chunks(random, e.request)...); got != e.reply {
					t.Errorf("seed %d: got %q, want %q from:\n%s", seed, got, e.reply, text)
				}
			}
			if d := l.verdict(); d != nil {
				t.Fatalf("seed %d: %+v in:\n%s", seed, d, text)
			}

			var stream []byte
			for _, e := range all {
				stream = append(stream, e.request...)
			}
			at := random.IntN(len(stream))
			stream[at] ^= byte(1 + random.IntN(255))
			l = replay(t, text)
			l.ask(chunks(random, string(stream))...)
			if d := l.verdict(); d == nil || d.Actual[d.Agreed] != stream[at] || !strings.HasPrefix(strings.Split(text, "\n")[d.Line-1], "  sent") {
				t.Fatalf("seed %d: a change of byte %d gave %+v in:\n%s", seed, at, d, text)
			}
		}
	})
}

func TestTheRateOfPollingDoesNotMatter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A move takes 600 ms.
		pollingEvery := func(period time.Duration) string {
			return record(Writer{Protocol: plan.Serial, Background: polls("?")}, func(l *line) {
				poll := func(state string, lasting time.Duration) {
					for range lasting / period {
						l.send("?")
						l.reply("<" + state + ">\n")
						sleep(period)
					}
				}
				poll("Idle", 300*time.Millisecond)
				l.send("G1\n")
				l.reply("ok\n")
				poll("Run", 600*time.Millisecond)
				poll("Idle", 300*time.Millisecond)
			})
		}
		text := pollingEvery(100 * time.Millisecond)
		if fast := pollingEvery(5 * time.Millisecond); fast != text || strings.Count(text, "poll") != 3 {
			t.Errorf("got\n%s\nand\n%s", text, fast)
		}
		for _, period := range []time.Duration{time.Millisecond, 250 * time.Millisecond, 5 * time.Second} {
			l := replay(t, text, "?")
			got := []string{l.ask("?"), l.ask("G", "?"), l.ask("1\n")}
			for range 2 + time.Second/period {
				if state := l.ask("?"); state != got[len(got)-1] {
					got = append(got, state)
				}
				sleep(period)
			}
			if d := l.verdict(); d != nil || strings.Join(got, "") != "<Idle>\n<Idle>\nok\n<Run>\n<Idle>\n" {
				t.Errorf("every %v: got %q, %+v", period, got, d)
			}
		}
		l := replay(t, text, "?")
		if got, d := l.ask("G1\n"), l.verdict(); got != "ok\n" || d != nil {
			t.Errorf("with no poll: got %q, %+v", got, d)
		}
	})
}

func TestWhatCountsAsADifference(t *testing.T) {
	for _, c := range []struct{ protocol, events, writes, want string }{
		{"serial", `sent "A" ?? "C"`, "AxC", ""},
		{"serial", `sent "A" ?? "C"`, "AxD", "4: the driver sent other bytes"},
		{"serial", `sent "T=" ... "\n"`, "T=1|2:00\n", ""},
		{"serial", `sent "T=" ... "\n"`, "T=\n", ""},
		{"serial", `sent "T=" ... "\n"`, "T=12", "4: the driver sent other bytes"},
		{"serial", `sent "PIN " ${env.PIN}`, "PIN 1234", ""},
		{"serial", `sent "PIN " ${env.PIN}`, "PIN 4321", "4: the driver sent other bytes"},
		{"serial", "sent \"A\"\nsent \"B\"", "A", "5: the driver did not send"},
		{"serial", "sent \"A\"\nsent \"B\"", "B|A", "4: the driver sent other bytes"},
		{"serial", `sent "AB"`, "A", "4: the driver sent only the start"},
		{"serial", `sent "A"`, "AA", "4: the driver sent more"},
		{"serial", "baud 300\nsent \"A\"", "A", "3: the port ran at"},
		{"hid", `sent "AB" ...`, "AB\x00\x00", ""},
		{"hid", `sent "AB"`, "A|B", "4: the driver sent only the start"},
		{"hid", `sent "AB"`, "AB\x00", "4: the driver sent other bytes"},
		{"hid", `sent feature "AB"`, "AB", "4: the driver sent an output report where the recording has a feature report"},
	} {
		synctest.Test(t, func(t *testing.T) {
			l, got := replay(t, script(c.protocol, c.events)), ""
			l.ask(strings.Split(c.writes, "|")...)
			if d := l.verdict(); d != nil {
				got = fmt.Sprintf("%d: %s", d.Line, d.Message)
			}
			if !strings.HasPrefix(got, c.want) || c.want == "" && got != "" {
				t.Errorf("%q against %q: got %q, want %q", c.writes, c.events, got, c.want)
			}
		})
	}
}

func TestASlowReplyStaysSlow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := replay(t, record(Writer{Protocol: plan.Serial}, func(l *line) {
			l.send("HOME\n")
			sleep(2020 * time.Millisecond)
			l.reply("ok\n")
		}))
		defer l.Close()
		l.send("HOME\n")
		sleep(1990 * time.Millisecond)
		early := l.ask()
		if sleep(10 * time.Millisecond); early != "" || l.ask() != "ok\n" {
			t.Errorf("the reply did not come after 2s; before that came %q", early)
		}
	})
}

func TestRecordingAgainKeepsEditsThatStillHold(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		old := script("serial", "  # a counter\n  sent \"N\" ?? \"\\n\"\n  received after 500ms \"ok\\n\"\n  # gone\n  sent \"X\" ?? \"\\n\"\n")
		r := &Recorder{}
		r.note(Event{Kind: Sent, raw: []byte("N7\n")})
		sleep(560 * time.Millisecond)
		r.note(Event{Kind: Received, raw: []byte("ok\n")})
		r.note(Event{Kind: Sent, raw: []byte("Y7\n")})
		tape := parse(t, old)
		fresh := (&Writer{Protocol: plan.Serial, Secrets: func([]byte) []Span { return nil }}).Scripts([]*Recorder{r})
		fresh[0].KeepEdits(tape.Scripts[0], nil)
		tape.Scripts = fresh
		if got := tape.String(); !strings.HasSuffix(got, "checks\n  # a counter\n  sent \"N\" ?? \"\\n\"\n  received after 500ms \"ok\\n\"\n  sent \"Y7\\n\"\n") {
			t.Error(got)
		}
	})
}

func TestOnlyAHangUpThatTheDeviceBeganIsRecorded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, driverFirst := range []bool{true, false} {
			text := record(Writer{Protocol: plan.TCP}, func(l *line) {
				if l.send("Q\n"); driverFirst {
					device.Layer{Port: l.Port}.OutputEnded()
				}
				l.reply("A\n")
				l.far <- nil
				synctest.Wait()
			})
			if strings.Contains(text, "hangup") == driverFirst {
				t.Errorf("with the driver first: %v\n%s", driverFirst, text)
			}
			// A driver that closes its sending half reads to the end.
			l := replay(t, text)
			l.send("Q\n")
			device.Layer{Port: l.Port}.OutputEnded()
			if sleep(time.Second); l.ask() != "A\n" || !l.player.port.closed {
				t.Errorf("the reply or the hang-up is missing from a replay of:\n%s", text)
			}
			_ = l.Close()
		}
	})
}

func TestOnlyADeviceThatStreamsGoesOn(t *testing.T) {
	for events, want := range map[string]int{
		"received \"12.5 g\\n\"\nreceived after 100ms \"12.6 g\\n\"\nsent \"T\\n\"\nreceived after 100ms \"00.0 g\\n\"": 10,
		"sent \"T\\n\"\nreceived after 100ms \"ok\\n\"\nreceived after 100ms \"ok\\n\"":                                 2,
	} {
		synctest.Test(t, func(t *testing.T) {
			l := replay(t, script("serial", events))
			defer l.Close()
			sleep(time.Second + time.Millisecond)
			l.ask("T\n")
			if sleep(time.Second + time.Millisecond); strings.Count(l.ask(), "\n") != want {
				t.Errorf("want %d lines in a second from:\n%s", want, events)
			}
		})
	}
}

func TestWhatTheRecordingLacksIsKnown(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		text := script("serial", "poll \"R1\"\nanswer \"5\"")
		l := replay(t, text)
		defer l.Close()
		l.player.background, l.player.lenient = []*plan.Pattern{{Bytes: []byte("R?"), Wild: []bool{false, true}}}, true
		l.ask("R1", "R2", "X\n")
		if unanswered, guessed := l.player.Gaps(); string(unanswered) != "X\n" || string(guessed) != "R2" {
			t.Errorf("got %q and %q", unanswered, guessed)
		}
		for background, want := range map[string]int{"R1": 0, "S1": 4} {
			r := Replay{Recording: parse(t, text), Background: polls(background)}
			if got := r.Lenient(r.Scripts[0]).DroppedPoll(); got != want {
				t.Errorf("with %s: got line %d", background, got)
			}
		}
	})
}

func TestPollsDoNotHideASlowCommand(t *testing.T) {
	var log []device.Exchange
	for at := time.Duration(0); at < time.Second; at += 50 * time.Millisecond {
		log = append(log, device.Exchange{At: at, Sent: true, Data: []byte("?")}, device.Exchange{At: at + 5*time.Millisecond, Data: []byte("<Idle>\n")})
		switch at.Milliseconds() {
		case 100:
			log = append(log, device.Exchange{At: at + 10*time.Millisecond, Sent: true, Data: []byte("G1\n")})
		case 800:
			log = append(log, device.Exchange{At: at + 10*time.Millisecond, Data: []byte("ok\n")})
		}
	}
	w := Writer{Protocol: plan.Serial, Background: polls("?")}
	if l := w.Latencies(log, 0); fmt.Sprint(l.Commands, l.Polls[0], l.Waiting) != "[700ms] 5ms false" {
		t.Errorf("got %+v", l)
	}
	if l := w.Latencies(log[:20], 0); l.Commands != nil || !l.Waiting {
		t.Errorf("before the reply: got %+v", l)
	}
}
