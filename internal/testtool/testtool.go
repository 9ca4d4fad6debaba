// Package testtool finds the outside programs that tests use.
package testtool

import (
	"os"
	"os/exec"
	"testing"
)

// RequireVariable turns a missing program from a skip into a failure. CI sets it.
const RequireVariable = "DRIVERLINT_REQUIRE_TOOLS"

// Need returns a program's path, or ends the test.
func Need(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not installed")
	}
	return path
}

// Missing ends a test that cannot run on this machine.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv(RequireVariable) != "" {
		t.Fatalf("%s, and %s is set", what, RequireVariable)
	}
	t.Skip(what)
}

// Run runs a program in a folder and returns all that it printed. The test fails if the program does.
func Run(t testing.TB, dir, name string, args ...string) string {
	t.Helper()
	cmd := exec.Command(Need(t, name), args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", name, args, err, out)
	}
	return string(out)
}
