package main

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/testtool"
)

// A site is a repository in which driverlint runs as a process, under conditions that scripts cannot set.
type site struct {
	t   *testing.T
	dir string
	// shell runs first in the same process, to set limits.
	shell string
	env   []string
	// stdout, if it is set, takes the output.
	stdout io.Writer
	// unprivileged gives up root, to whom nothing is unreadable.
	unprivileged bool
}

func newSite(t *testing.T) *site {
	s := &site{t: t, dir: t.TempDir()}
	s.must(os.Mkdir(s.path(".git"), 0o755))
	return s
}

func (s *site) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *site) path(name string) string { return filepath.Join(s.dir, name) }

func (s *site) read(name string) string { return string(testtool.Read(s.t, s.path(name))) }

func (s *site) write(name, content string) { testtool.Write(s.t, s.path(name), content) }

func (s *site) edit(name, old, with string) {
	s.t.Helper()
	if !strings.Contains(s.read(name), old) {
		s.t.Fatalf("%s has no %q", name, old)
	}
	s.write(name, strings.Replace(s.read(name), old, with, 1))
}

// base writes one of linttest's clean packages.
func (s *site) base(name, dir string) {
	files, _ := linttest.Build(s.t, "common", []example.Step{{Verb: "base", Name: name}, {Verb: "folder", Name: "."}})
	for name, file := range files {
		s.write(filepath.Join(dir, name), string(file.Data))
	}
}

// contents returns every regular file, by its name.
func (s *site) contents() map[string]string {
	files := map[string]string{}
	s.must(filepath.WalkDir(s.dir, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[name] = string(testtool.Read(s.t, name))
		}
		return err
	}))
	return files
}

// run returns the exit code, which is 128 plus the number of a fatal signal, and both outputs.
func (s *site) run(args ...string) (code int, stdout, stderr string) {
	s.t.Helper()
	ctx, cancel := context.WithTimeout(s.t.Context(), 3*time.Minute) // only a hang takes this long
	defer cancel()
	program, err := os.Open("/proc/self/exe") // passed open, since its folder may be closed to another user
	s.must(err)
	defer program.Close()
	var out, errs bytes.Buffer
	cmd := exec.CommandContext(ctx, "bash", append([]string{"-ec", s.shell + "\nexec -a driverlint /dev/fd/3 \"$@\"", "bash"}, args...)...)
	cmd.Dir, cmd.Env, cmd.ExtraFiles = s.dir, append([]string{"PATH=" + os.Getenv("PATH"), "GOMAXPROCS=2"}, s.env...), []*os.File{program}
	if cmd.Stdout, cmd.Stderr = &out, &errs; s.stdout != nil {
		cmd.Stdout = s.stdout
	}
	if s.unprivileged && os.Geteuid() == 0 {
		const nobody = 65534
		s.must(errors.Join(os.Chmod(filepath.Dir(s.dir), 0o755), os.Chmod(s.dir, 0o755)))
		cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	if err := cmd.Run(); cmd.ProcessState == nil || ctx.Err() != nil {
		s.t.Fatalf("driverlint %q: %v", args, errors.Join(err, ctx.Err()))
	}
	if status := cmd.ProcessState.Sys().(syscall.WaitStatus); status.Signaled() {
		return 128 + int(status.Signal()), out.String(), errs.String()
	}
	return cmd.ProcessState.ExitCode(), out.String(), errs.String()
}

// expect checks the exit code, that the outputs together match a pattern, and that nothing crashed.
func (s *site) expect(code int, pattern string, args ...string) string {
	s.t.Helper()
	got, stdout, stderr := s.run(args...)
	if got != code || !regexp.MustCompile(pattern).MatchString(stderr+stdout) || strings.Contains(stderr, "crashed") || strings.Contains(stderr, "goroutine ") {
		s.t.Errorf("driverlint %q: exit %d, want %d and %q\nstderr: %.1000s\nstdout: %.1000s", args, got, code, pattern, stderr, stdout)
	}
	return stdout
}
