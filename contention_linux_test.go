package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/driverlint/driverlint/internal/testtool"
)

// chatter writes its job's name to the device, and starts two children that go on doing so, of which one leaves
// the process group. Nothing that it starts ends by itself while the device is there.
const chatter = `local port, name = os.getenv("PORT"), os.getenv("NAME")
local device = assert(io.open(port, "w"))
device:write(name, "\n"):flush()
local loop = string.format("sh -c 'while echo %s; do sleep 0.01; done' >%s 2>/dev/null </dev/null &", name, port)
os.execute(loop .. " setsid " .. loop)
print('{"event":"DEVICE_DISCOVERED","device_id":"d","data":{"name":"D","deviceType":"sensor"}}')
io.flush()
for _ in io.lines() do end`

func newContest(t *testing.T) (*lab, *board) {
	testtool.Need(t, "setsid")
	l := newLab(t)
	l.write("p/doorbell.driver.json", "%s", testtool.Read(t, "examples/haptique/doorbell/doorbell.driver.json"))
	l.write("p/driver.lua", "%s", chatter)
	return l, l.board()
}

// contend starts a job that keeps the device for a time.
func (l *lab) contend(b *board, name, access, hold string, env []string, more ...string) *job {
	l.write(name+".yaml", `version: 1
timeout: 1m
device: {protocol: serial, access: %s}
env: {PORT: "${device.path}", NAME: %s}
tests: [{name: mine, steps: [{wait: %s}]}]`, access, name, hold)
	return l.start(env, append([]string{"hwtest", "p", "--run=mine", "--port", b.port, "--plan", name + ".yaml"}, more...)...)
}

// overlap returns a job that the device heard again after another, or "".
func overlap(heard string) string {
	turns := slices.Compact(strings.Fields(heard[:strings.LastIndex(heard, "\n")+1]))
	for i, name := range turns {
		if slices.Contains(turns[:i], name) {
			return name
		}
	}
	return ""
}

func TestTwentyJobsNeverOverlapAndLeaveTheDeviceFree(t *testing.T) {
	if testing.Short() {
		t.Skip("twenty processes")
	}
	l, b := newContest(t)
	first := l.contend(b, "first", "direct", "10m", nil)
	b.got.await(t, "first\nfirst\n")
	doomed, sound, queued := map[string]*job{"first": first}, map[string]*job{}, []*job{}
	for i := 1; i < 20; i++ {
		name, access := fmt.Sprintf("job%02d", i), []string{"direct", "bridge"}[i%2]
		switch {
		case i%3 == 0:
			if os.Geteuid() != 0 {
				access = "direct" // a killed runner leaves a terminal that this test keeps open exclusive to root
			}
			doomed[name] = l.contend(b, name, access, "10m", nil)
		case i%7 == 0:
			queued = append(queued, l.contend(b, name, access, "10m", nil))
		default:
			sound[name] = l.contend(b, name, access, "50ms", nil)
		}
	}
	for _, group := range []map[string]*job{doomed, sound} {
		for _, j := range group {
			if j != first {
				j.log.await(t, "another job is using")
			}
		}
	}
	for _, j := range queued {
		j.log.await(t, "another job is using")
		_, _ = j.Process.Kill(), j.Wait()
	}
	// Each doomed job is killed once its driver's children are heard.
	for deadline := time.Now().Add(3 * time.Minute); len(doomed) > 0; time.Sleep(5 * time.Millisecond) {
		heard := b.got.String()
		for name, j := range doomed {
			if strings.Count(heard, name) >= 5 {
				_, _ = j.Process.Kill(), j.Wait()
				delete(doomed, name)
			}
		}
		if name := overlap(heard); name != "" || time.Now().After(deadline) {
			t.Fatalf("%d jobs are left, and %q overlapped: %v", len(doomed), name, slices.Compact(strings.Fields(heard)))
		}
	}
	for _, j := range sound {
		j.finish(0, "1 passed")
	}
	l.contend(b, "after", "direct", "50ms", nil, "--wait=1m").finish(0, "1 passed")
	l.contend(b, "last", "direct", "50ms", nil, "--wait=1ns").finish(0, "1 passed")
	b.got.await(t, "last\n")
	turns := slices.Compact(strings.Fields(b.got.String()))
	if overlap(b.got.String()) != "" || !slices.Contains(turns, "after") || turns[len(turns)-1] != "last" {
		t.Errorf("the device heard %v", turns)
	}
}

// The test above can fail: jobs that do not share their locks are seen to overlap.
func TestJobsWithSeparateLocksOverlap(t *testing.T) {
	l, b := newContest(t)
	for _, name := range []string{"one", "two"} {
		l.contend(b, name, "direct", "10m", []string{"DRIVERLINT_LOCK_DIR=" + t.TempDir()})
	}
	for deadline := time.Now().Add(time.Minute); overlap(b.got.String()) == ""; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("no overlap in %q", &b.got)
		}
	}
}
