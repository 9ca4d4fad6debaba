package main

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

func (l *lab) example(name string) {
	if err := os.CopyFS(l.dir, os.DirFS("examples/"+name)); err != nil {
		l.t.Fatal(err)
	}
	_ = os.RemoveAll(l.dir + "/hwtest")
}

func (l *lab) read(name string) string { return string(testtool.Read(l.t, filepath.Join(l.dir, name))) }

func (l *lab) edit(name, old, with string) {
	l.t.Helper()
	if !strings.Contains(l.read(name), old) {
		l.t.Fatalf("%s has no %q:\n%s", name, old, l.read(name))
	}
	l.write(name, "%s", strings.ReplaceAll(l.read(name), old, with))
}

func (l *lab) hwtest(code int, pattern string, args ...string) {
	l.t.Helper()
	l.start(nil, append([]string{"hwtest"}, args...)...).finish(code, pattern)
}

// serve is firmware that answers each message, a byte at a time.
func serve(port io.ReadWriter, end byte, answer func(message string) string) {
	for in := bufio.NewReader(port); ; {
		message, err := in.ReadString(end)
		if err != nil {
			return
		}
		for _, b := range []byte(answer(message)) {
			_, _ = port.Write([]byte{b})
		}
	}
}

func (l *lab) firmware(end byte, answer func(string) string) (port string) {
	far, port := l.terminal()
	go serve(far, end, answer)
	return port
}

func TestARecordedControllerReplaysAndShowsAChangedByte(t *testing.T) {
	l := newLab(t)
	l.example("skydimo/strip")
	l.edit("manifest.json", ": 200", ": 5000") // for a busy machine
	l.hwtest(2, `there is no recording hwtest/default.rec; make it with --record`, "--replay")
	l.hwtest(0, `1 skipped`, "--replay", "--allow-missing")

	port := l.firmware('?', func(string) string { return "STRIP2\n" })
	l.hwtest(0, `(?s)latency: [\d.]+ ms.*baud_fps: 1440 fps \(8 bytes for 2 LEDs at 115200 baud, 8N1\).*wrote hwtest/default.rec`, "--record", "--port", port)
	l.hwtest(0, `8 passed.*with a recording.\ndriverlint: .: replaying`, "--replay", "--strict")

	l.edit("main.lua", "0xA5", "0xA6")
	l.hwtest(1, `other bytes than it did in the recording\n +at main.lua:17\n(.*\n)? +recorded at hwtest/default.rec:\d+\n +expected A5 01.*\n +actual +A6 01.*\n +\^\^ byte 0`, "--replay")
	before := l.read("hwtest/default.rec")
	if l.hwtest(1, `default.rec was not written`, "--record", "--port", port); l.read("hwtest/default.rec") != before {
		t.Error("a run that failed changed the recording")
	}
	l.edit("main.lua", "0xA6", "0xA5")

	// A byte that varies needs a wildcard, which outlasts the next recording.
	l.edit("main.lua", "counter = 0, 0", "counter = 0, 100")
	l.hwtest(1, `if a byte varies, write \?\? for it`, "--replay")
	l.write("hwtest/default.rec", "%s", regexp.MustCompile(`sent A5 0\d`).ReplaceAllString(before, "sent A5 ??"))
	l.hwtest(0, `0 failed`, "--replay")
	l.hwtest(0, `wrote`, "--record", "--port", port)
	if text := l.read("hwtest/default.rec"); strings.Count(text, "sent A5 ??") != strings.Count(text, "sent A5") {
		t.Error(text)
	}

	l.edit("manifest.json", "115200", "9600")
	l.hwtest(1, `the port ran at 9600 baud, but at 115200`, "--replay")
	l.edit("hwtest.yaml", "red, then", "blue, then")
	l.hwtest(2, `the test "blue, then dark at the end" is not in hwtest/default.rec`, "--replay")
	l.edit("hwtest/default.rec", "recording 1", "recording 2")
	l.hwtest(2, `hwtest/default.rec:1: the format's version is "2"`, "--replay")
}

func TestAReplayAllowsAnyRateOfPollingAndMeetsFaults(t *testing.T) {
	testtool.Need(t, "node")
	l, state := newLab(t), "<Idle>\n"
	l.example("muxit/pump")
	port := l.firmware('\n', func(line string) string {
		switch line[0] {
		case 'D':
			state = "<Running>\n"
		case 'S':
			state = "<Idle>\n"
		case '?':
			return state
		}
		return ""
	})
	l.hwtest(0, `wrote`, "--record", "--strict", "--port", port)
	l.edit("pump.driver.js", `"?\n"), 100`, `"?\n"), 7`)
	l.edit("pump.driver.js", `this.port?.write("STOP\n")`, `this.port?.write("ST"), this.port?.write("OP\n")`)
	l.hwtest(0, `pass +doses`, "--replay", "--strict")
	l.hwtest(0, `pass +faults/corrupt`, "--replay", "--faults", "--run", "corrupt")
	l.hwtest(2, `faults are never injected on hardware`, "--faults", "--port", port)
	l.edit("pump.driver.js", "DOSE ${", "DOSE  ${")
	l.hwtest(1, `FAIL +doses: the driver sent other bytes.*\n +at pump.driver.js:\d+\n +during hwtest.yaml:17`, "--replay")
}

func TestSecretsStayOutOfARecording(t *testing.T) {
	testtool.Need(t, "node")
	const pin = "hunter2-9f3k"
	l := newLab(t)
	l.example("haptique/lamp")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go serve(conn, '\n', func(line string) string {
				if line == "LOGIN "+pin+"\n" {
					return fmt.Sprintf("YOUR PIN IS %s OR %x\nWELCOME\n", pin, pin)
				} else if level, set := strings.CutPrefix(line, "SET "); set {
					return "LEVEL " + level
				}
				return ""
			})
		}
	}()
	_, number, _ := net.SplitHostPort(listener.Addr().String())
	l.edit("hwtest.yaml", "4000", number)
	l.edit("driver.js", "lamp.write(`LOGIN", "lamp.write(`AUTH ${btoa('me:' + process.env.LAMP_PIN)}\\nLOGIN")
	l.start([]string{"LAMP_PIN=" + pin}, "hwtest", "--record", "--strict").finish(0, `wrote`)
	text := l.read("hwtest/default.rec")
	for _, form := range []string{pin[:6], fmt.Sprintf("%x", pin[:6]), base64.StdEncoding.EncodeToString([]byte(pin[:6])), "127.0.0.1"} {
		if strings.Contains(text, form) || !strings.Contains(text, `sent "LOGIN " ${env.LAMP_PIN} "\n"`) {
			t.Errorf("want a name in place of %q:\n%s", form, text)
		}
	}
	l.edit("hwtest/default.rec", `sent "LOGIN " `, `sent "LOG" ... " " `)
	l.start([]string{"LAMP_PIN=" + pin}, "hwtest", "--record", "--strict").finish(0, `wrote`)
	if text := l.read("hwtest/default.rec"); strings.Contains(text, "LOGIN") {
		t.Errorf("the wildcard beside the secret is gone:\n%s", text)
	}
	_ = listener.Close()
	l.hwtest(0, `pass +dims`, "--replay", "--strict")
	l.start([]string{"LAMP_PIN=another"}, "hwtest", "--replay").finish(0, `pass +dims`)
}
