package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/driverlint/driverlint/internal/testtool"
)

// A lab is a folder of packages, with pseudo-terminals for devices.
type lab struct {
	t   *testing.T
	dir string
}

func newLab(t *testing.T) *lab {
	testtool.Need(t, "lua5.4")
	t.Parallel()
	return &lab{t, t.TempDir()}
}

// A board is the far end of a port.
type board struct {
	*os.File
	port string
	got  recorder
}

func (l *lab) terminal() (far *os.File, name string) {
	far, port, err := pty.Open()
	if err == nil {
		_, err = term.MakeRaw(int(port.Fd()))
	}
	if err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { _, _ = port.Close(), far.Close() })
	return far, port.Name()
}

func (l *lab) board() *board {
	far, port := l.terminal()
	b := &board{File: far, port: port}
	go io.Copy(&b.got, far) //nolint:errcheck // it ends when the terminal closes
	return b
}

func (l *lab) write(name, format string, args ...any) {
	testtool.Write(l.t, filepath.Join(l.dir, name), fmt.Sprintf(format, args...))
}

// controller writes a package that says its name, waits for one byte from the device, and says "bye" at the end.
func (l *lab) controller(name string) {
	manifest := string(testtool.Read(l.t, "examples/skydimo/strip/manifest.json"))
	l.write(name+"/manifest.json", "%s", strings.Replace(manifest, "example_strip", name, 1))
	l.write(name+"/hwtest.yaml", "version: 1\ntimeout: 5m\ntests: [{name: mine, steps: [{frame: ['#000000']}, {received: {text: '!'}, timeout: 5m}]}]")
	l.write(name+"/main.lua", `return {
  on_validate = function() return true end,
  on_init = function() device:add_output("out", 1) end,
  on_tick = function() device:write("%s ") end,
  on_shutdown = function() device:write("bye ") end,
}`, name)
}

// A job is a running driverlint.
type job struct {
	*exec.Cmd
	t        *testing.T
	out, log recorder
}

func (l *lab) start(env []string, args ...string) *job {
	j := &job{Cmd: exec.Command("driverlint", args...), t: l.t}
	j.Dir, j.Stdout, j.Stderr = l.dir, &j.out, &j.log
	j.Env = append(append(os.Environ(), "DRIVERLINT_LOCK_DIR="+l.dir+"/locks", "GITHUB_ACTIONS=", "DRIVERLINT_BENCH="), env...)
	if err := j.Start(); err != nil {
		l.t.Fatal(err)
	}
	l.t.Cleanup(func() { _ = j.Process.Kill() })
	return j
}

func (l *lab) onBench(args ...string) *job {
	return l.start([]string{"DRIVERLINT_BENCH=" + l.dir + "/bench.yaml"}, args...)
}

func (j *job) finish(code int, pattern string) {
	j.t.Helper()
	if _ = j.Wait(); j.ProcessState.ExitCode() != code || !regexp.MustCompile(pattern).MatchString(j.out.String()+j.log.String()) {
		j.t.Fatalf("%v: want exit %d and %q, got %v:\n%s%s", j.Args, code, pattern, j.ProcessState, &j.out, &j.log)
	}
}

func (b *board) answer(t *testing.T, after string) {
	t.Helper()
	b.got.await(t, after)
	_, _ = b.WriteString("!")
}

// twoDevices has the packages a and b on the left device, and c on the right.
func twoDevices(t *testing.T) (l *lab, left, right *board) {
	l = newLab(t)
	left, right = l.board(), l.board()
	for _, name := range []string{"a", "b", "c"} {
		l.controller(name)
	}
	l.write("bench.yaml", "version: 1\ndevices:\n  left: {path: %s, packages: [a, b]}\n  right: {path: %s, packages: [c]}", left.port, right.port)
	return l, left, right
}

func TestDevicesRunAtOnceAndPackagesTakeTurns(t *testing.T) {
	l, left, right := twoDevices(t)
	j := l.onBench("hwtest", "--run=mine", "--wait=1ns")
	left.got.await(t, "a ")
	right.answer(t, "c ") // while a still runs
	j.log.await(t, "c: mine: passed")
	left.answer(t, "a ")
	left.answer(t, "b ")
	j.finish(0, `(?s)^Package a on hardware at \S+ \(left\).*Package b .*Package c on hardware at \S+ \(right\).*3 passed`)
	if left.got.await(t, "b bye "); left.got.String() != "a bye b bye " || strings.Contains(j.log.String(), "waiting") {
		t.Errorf("the device got %q\n%s", &left.got, &j.log)
	}
}

func TestOneJobRunsOnePackageAtATime(t *testing.T) {
	l, left, right := twoDevices(t)
	j := l.onBench("hwtest", "--run=mine", "--jobs=1", "a", "c")
	left.answer(t, "a ")
	right.answer(t, "c ")
	j.finish(0, `(?s)a: mine: passed.*c: running`)
}

func TestACancelStopsEveryDevice(t *testing.T) {
	l, left, right := twoDevices(t)
	j := l.onBench("hwtest", "--run=mine")
	left.got.await(t, "a ")
	right.got.await(t, "c ")
	_ = j.Process.Signal(os.Interrupt)
	j.finish(2, `(?s)Package a .*Package c .*2 failed.*the run was cancelled`)
	left.got.await(t, "a bye ")
	if right.got.await(t, "c bye "); strings.Contains(left.got.String(), "b ") {
		t.Errorf("a package started after the cancel: %q", &left.got)
	}
}

func TestAPackageRunsOnEachDeviceThatItIsGiven(t *testing.T) {
	l, left, right := twoDevices(t)
	l.write("bench.yaml", "version: 1\ndevices:\n  left: {path: %s, packages: [a]}\n  right: {path: %s, packages: [a]}", left.port, right.port)
	j := l.onBench("hwtest", "--run=mine", "--format=json", "a")
	left.answer(t, "a ")
	right.answer(t, "a ")
	j.finish(0, `(?s)"bench": "left".*"bench": "right".*"passed": 2`)
	l.onBench("hwtest", "--record", "a").finish(2, `a recording is of one device.*"left" and "right"; choose one with --device`)

	j = l.onBench("hwtest", "--run=mine", "--device=right")
	right.answer(t, "a bye a ")
	j.finish(0, `1 passed, 0 failed, 2 skipped`)
	l.onBench("devices").finish(0, left.port+` [- ]+left +- +a\n`)
}

func TestNoWayLeadsOffTheBench(t *testing.T) {
	l, left, right := twoDevices(t)
	stranger := l.board()
	for name, port := range map[string]string{"to-left": left.port, "to-stranger": stranger.port, "blind/link": stranger.port} {
		l.write("blind/hwtest.yaml", "version: 1\ndevice: {protocol: serial, access: direct}\nconfig: {DEVICE: '${device.path}'}")
		if err := os.Symlink(port, filepath.Join(l.dir, name)); err != nil {
			t.Fatal(err)
		}
	}
	for _, name := range []string{"blind.driver.json", "driver.py"} {
		l.write("blind/"+name, "%s", testtool.Read(t, "examples/haptique/blind/"+name))
	}
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	host, port, _ := net.SplitHostPort(server.Addr().String())
	l.write("tcp.yaml", "version: 1\ndevice: {protocol: tcp, host: %s, port: %s}", host, port)
	l.write("wider.yaml", "version: 1\ndevices:\n  mine: {path: %s, packages: [a]}\n  net: {host: %s, port: %s}", stranger.port, host, port)

	const unlisted = `is not in \S+/bench.yaml, which lists the only devices`
	for args, want := range map[string]string{
		"a --port " + stranger.port:                         unlisted,
		"a --port to-stranger":                              unlisted,
		"a --bench wider.yaml":                              unlisted,
		"a --port " + right.port:                            `is "right", which \S+/bench.yaml:4 keeps for "c"`,
		"blind --port " + stranger.port:                     unlisted,
		"blind --set DEVICE=" + stranger.port:               `the setting DEVICE .*` + unlisted,
		"blind --set DEVICE=link":                           `the setting DEVICE .*` + unlisted,
		"blind --plan tcp.yaml":                             `has no device for this package that is tcp 127.0.0.1:`,
		"blind --plan tcp.yaml --bench wider.yaml":          unlisted,
		"blind --plan tcp.yaml --port " + host + ":" + port: unlisted,
	} {
		l.onBench(append([]string{"hwtest"}, strings.Fields(args)...)...).finish(2, want)
	}
	j := l.onBench("hwtest", "--run=mine", "a", "--port", "to-left")
	left.answer(t, "a ")
	j.finish(0, `at to-left \(left\)`)
	if got := stranger.got.String() + right.got.String(); got != "" {
		t.Errorf("other devices got %q", got)
	}
}

func TestTheBenchSaysWhereATCPDeviceIs(t *testing.T) {
	testtool.Need(t, "node")
	l := newLab(t)
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	go func() {
		for conn, err := server.Accept(); err == nil; conn, err = server.Accept() {
			_, _ = conn.Write([]byte("WELCOME\n"))
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
		}
	}()
	if err := os.CopyFS(l.dir+"/lamp", os.DirFS("examples/haptique/lamp")); err != nil {
		t.Fatal(err)
	}
	l.write("lamp/hwtest.yaml", `version: 1
timeout: 1m
device: {protocol: tcp}
config: {HOST: "${device.host}", TCP_PORT: "${device.port}", PIN: secret}
tests: [{name: mine, steps: [{received: {text: WELCOME}, timeout: 1m}]}]`)
	l.write("bench.yaml", "version: 1\ndevices: {desk: {host: 127.0.0.1, port: %d, packages: [EXAMPLE_LAMP]}}", server.Addr().(*net.TCPAddr).Port)
	l.onBench("hwtest", "--run=mine").finish(0, `(?s)at `+server.Addr().String()+` \(desk\).*1 passed`)
}
