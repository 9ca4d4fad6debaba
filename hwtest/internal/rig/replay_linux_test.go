package rig

import (
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
)

// The log is the guest's only way out, so the recordings leave by it.
func TestGuestRecords(t *testing.T) {
	plugStrip(t, 0, "0102")
	g := newGadget(t, 1, "0x0002", "K")
	g.hidFunction("recorded", "PAD")
	g.plug("/dev/hidraw*", 1)
	must(t, os.RemoveAll("/examples/strip/hwtest"))
	start(t, nil, "hwtest", "--record", "--strict", "strip", "keypad")(0, `wrote strip/hwtest/default.rec`, `wrote keypad/hwtest/default.rec`)
	for _, name := range []string{"strip", "keypad"} {
		fmt.Printf("RIG recording %s %s\n", name, base64.StdEncoding.EncodeToString(testtool.Read(t, "/examples/"+name+"/hwtest/default.rec")))
	}
}

// replayOutside plays the guest's recordings on this machine, which has no such devices.
func replayOutside(t *testing.T, root, log string) {
	for name, c := range map[string]struct{ identity, old, with, want string }{
		"strip":  {"device serial\n  vid 0x1209\n  pid 0x0001\n  interface 0\n  serial \"0102\"", "0xA5", "0xA4", `at main.lua:17\n(.*\n)+ +expected A5 01.*\n +actual +A4 01`},
		"keypad": {"device hid\n  vid 0x1209\n  pid 0x0002", `\x0B`, `\x0C`, `at main.lua:26\n(.*\n)+ +expected 00 0B.*\n +actual +00 0C`},
	} {
		dir := filepath.Join(root, "examples", name)
		_, encoded, _ := strings.Cut(regexp.MustCompile(`RIG recording `+name+` \S+`).FindString(log), name+" ")
		tape, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil || !strings.Contains(string(tape), c.identity) {
			t.Fatalf("%s: %v in:\n%s", name, err, tape)
		}
		testtool.Write(t, dir+"/hwtest/default.rec", string(tape))
		replay := func(code int, pattern string) {
			cmd := exec.Command(filepath.Join(root, "bin/driverlint"), "hwtest", "--replay", "--strict")
			cmd.Dir, cmd.Env = dir, append(os.Environ(), "GITHUB_ACTIONS=")
			if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != code || !regexp.MustCompile(pattern).Match(out) {
				t.Errorf("%s: want exit %d and %q, got %v:\n%s", name, code, pattern, cmd.ProcessState, out)
			}
		}
		replay(0, `pass  recording`)
		testtool.Write(t, dir+"/main.lua", strings.Replace(string(testtool.Read(t, dir+"/main.lua")), c.old, c.with, 1))
		replay(1, c.want)
	}
}
