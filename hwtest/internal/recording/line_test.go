package recording

import (
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// These helpers run on synctest's clock, so that delays are exact and cost nothing.

// A puppet is a device that says what the test tells it to.
type puppet chan []byte

func (p puppet) Read() ([]byte, error) {
	if data := <-p; data != nil {
		return data, nil
	}
	return nil, io.EOF
}
func (p puppet) Write([]byte) error { return nil }
func (p puppet) Close() error       { close(p); return nil }

// A line is a driver's open port.
type line struct {
	device.Port
	far      puppet
	got      chan []byte
	player   *Player
	departed *Difference
}

func (l *line) listen() {
	l.got = make(chan []byte, 4096)
	go func() {
		for data, err := l.Read(); err == nil; data, err = l.Read() {
			l.got <- data
		}
	}()
}

func (l *line) send(writes ...string) {
	for _, data := range writes {
		_ = l.Write([]byte(data))
	}
	synctest.Wait()
}

func (l *line) reply(reads ...string) {
	for _, data := range reads {
		l.far <- []byte(data)
	}
	synctest.Wait()
}

// ask sends, and returns all that the device has said since the last call.
func (l *line) ask(writes ...string) (reply string) {
	for l.send(writes...); len(l.got) > 0; {
		reply += string(<-l.got)
	}
	return reply
}

// verdict ends a replay.
func (l *line) verdict() *Difference {
	if _ = l.Close(); l.departed != nil {
		return l.departed
	}
	return l.player.Finish()
}

func polls(texts ...string) (patterns []*plan.Pattern) {
	for _, text := range texts {
		patterns = append(patterns, &plan.Pattern{Bytes: []byte(text), Wild: make([]bool, len(text))})
	}
	return patterns
}

func record(w Writer, talk func(*line)) string {
	info, far := device.Info{Protocol: w.Protocol}, make(puppet)
	r := &Recorder{Device: info}
	port, _ := r.Tap(func(device.Info, *plan.Device) (device.Port, error) { return far, nil })(info, &plan.Device{})
	l := &line{Port: port, far: far}
	l.listen()
	defer l.Close()
	talk(l)
	w.Secrets = func([]byte) []Span { return nil }
	id := Identity{Protocol: w.Protocol, VID: plan.Any, PID: plan.Any, Interface: plan.Any}
	return (&Recording{Device: id, Scripts: w.Scripts([]*Recorder{r})}).String()
}

func parse(t *testing.T, text string) *Recording {
	t.Helper()
	r, err := Parse(text)
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return r
}

func replay(t *testing.T, text string, background ...string) *line {
	t.Helper()
	r, l := parse(t, text), &line{}
	info := device.Info{Protocol: r.Device.Protocol}
	l.player = Replay{r, info, polls(background...), func(string) string { return "1234" }}.Strict(r.Scripts[0], func(d *Difference) { l.departed = d })
	l.Port, _ = l.player.Open(info, &plan.Device{})
	l.listen()
	return l
}

func script(protocol, events string) string {
	return "driverlint recording 1\ndevice " + protocol + "\nchecks\n" + events
}

func sleep(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}
