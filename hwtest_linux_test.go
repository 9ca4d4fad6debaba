package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/driverlint/driverlint/internal/testtool"
)

// A recorder collects what a program or a port gives, from another goroutine.
type recorder struct {
	mu   sync.Mutex
	data bytes.Buffer
}

func (r *recorder) Write(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.data.Write(p)
}

func (r *recorder) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.data.String()
}

func (r *recorder) await(t *testing.T, text string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(r.String(), text); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%q never came; got:\n%s", text, r)
		}
	}
}

// A bench is the blind example on a pseudo-terminal, which stands in for its port.
type bench struct {
	t         *testing.T
	dir, port string
	board     *os.File
	got       recorder
}

func newBench(t *testing.T) *bench {
	testtool.Need(t, "python3")
	t.Parallel()
	board, port, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = port.Close(), board.Close() })
	b := &bench{t: t, dir: t.TempDir(), port: port.Name(), board: board}
	_, err = term.MakeRaw(int(port.Fd()))
	if err = cmp.Or(err, os.CopyFS(b.dir, os.DirFS("examples/haptique/blind"))); err != nil {
		t.Fatal(err)
	}
	go io.Copy(&b.got, board) //nolint:errcheck // it ends when the terminal closes
	return b
}

func (b *bench) start(tests string) (*exec.Cmd, *recorder) {
	plan := filepath.Join(b.t.TempDir(), "plan.yaml")
	testtool.Write(b.t, plan, "version: 1\ndevice: {protocol: serial, baud: 2400}\nconfig: {DEVICE: '${device.path}'}\n"+tests)
	cmd, out := exec.Command("driverlint", "hwtest", "--port", b.port, "--plan", plan, "--run", "mine", "--report", "json=report.json"), &recorder{}
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = b.dir, out, out, append(os.Environ(), "DRIVERLINT_LOCK_DIR="+b.dir+"/locks", "GITHUB_ACTIONS=")
	if err := cmd.Start(); err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() { _ = cmd.Process.Kill() })
	return cmd, out
}

func (b *bench) finish(cmd *exec.Cmd, out *recorder, code int, text string) {
	b.t.Helper()
	if _ = cmd.Wait(); cmd.ProcessState.ExitCode() != code || !strings.Contains(out.String(), text) {
		b.t.Fatalf("want exit %d and %q, got %v:\n%s", code, text, cmd.ProcessState, out)
	}
}

func (b *bench) editDriver(old, with string) {
	name := filepath.Join(b.dir, "driver.py")
	testtool.Write(b.t, name, strings.Replace(string(testtool.Read(b.t, name)), old, with, 1))
}

const (
	opens    = "tests: [{name: mine, steps: [{action: {name: open}}, {sent: {hex: 55 01}}]}]"
	lingers  = "tests: [{name: mine, steps: [{action: {name: open}}, {wait: 5m}]}]\nteardown: [{action: {name: close}}]"
	openCode = "\x55\x01"
)

func TestHalfAReplyFailsAtItsTimeoutAndFreesTheDevice(t *testing.T) {
	b := newBench(t)
	cmd, out := b.start("tests: [{name: mine, steps: [{action: {name: open}}, {received: {hex: 01 02}, timeout: 1m}, {received: {hex: A1 A2 A3 A4}, timeout: 200ms}]}]")
	b.got.await(t, openCode)
	_, _ = b.board.Write([]byte{1, 2, 0xA1, 0xA2})
	b.finish(cmd, out, 1, "within 200ms")
	if report := string(testtool.Read(t, b.dir+"/report.json")); !strings.Contains(report, `actual   A1 A2  \"..\"`) || !strings.Contains(report, `"mode": "hardware"`) {
		t.Error(report)
	}
	cmd, out = b.start(opens)
	b.finish(cmd, out, 0, "1 passed")
}

func TestACancelRunsTheTeardownAndWritesTheReports(t *testing.T) {
	b := newBench(t)
	cmd, out := b.start(lingers)
	b.got.await(t, openCode)
	_ = cmd.Process.Signal(os.Interrupt)
	b.finish(cmd, out, 2, "the run was cancelled")
	b.got.await(t, "\x55\x02")
	if report := string(testtool.Read(t, b.dir+"/report.json")); !strings.Contains(report, `"failed": 1`) {
		t.Error(report)
	}
}

func TestASecondJobWaitsUntilTheHolderDies(t *testing.T) {
	b := newBench(t)
	holder, _ := b.start(lingers)
	b.got.await(t, openCode)
	second, out := b.start(opens)
	out.await(t, "another job is using")
	if got := b.got.String(); got != openCode {
		t.Errorf("the device got %q while it was locked", got)
	}
	_ = holder.Process.Kill()
	// A killed job cannot undo the exclusive mode of a terminal that this test keeps open.
	if fd, err := unix.Open(b.port, unix.O_RDWR|unix.O_NOCTTY, 0); err == nil {
		_ = unix.Close(fd)
	} else {
		t.Skip("only root can reopen this terminal")
	}
	b.finish(second, out, 0, "1 passed")
}

func TestChildrenDieWithTheDriver(t *testing.T) {
	b := newBench(t)
	b.editDriver("    tty.setraw", "    import subprocess\n    print(subprocess.Popen(['sleep', '60'], start_new_session=True).pid, file=open('pid', 'w'))\n    tty.setraw")
	cmd, out := b.start(opens)
	b.finish(cmd, out, 0, "1 passed")
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%s/stat", bytes.TrimSpace(testtool.Read(t, b.dir+"/pid"))))
	if bytes.Contains(stat, []byte("(sleep) S")) {
		t.Errorf("the child lives on: %s", stat)
	}
}

func TestTheBridgeCarriesTheDriversBaudRate(t *testing.T) {
	b := newBench(t)
	b.editDriver("    emit(\"DEVICE", "    import termios\n    mode = termios.tcgetattr(port)\n    mode[4] = mode[5] = termios.B57600\n    termios.tcsetattr(port, 0, mode)\n    emit(\"DEVICE")
	cmd, out := b.start(opens)
	b.finish(cmd, out, 0, "1 passed")
	if settings, err := unix.IoctlGetTermios(int(b.board.Fd()), unix.TCGETS); err != nil || settings.Cflag&unix.CBAUD != syscall.B57600 {
		t.Errorf("got %+v, %v", settings, err)
	}
}
