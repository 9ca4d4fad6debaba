package host

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/driverlint/driverlint/internal/shape"
)

// Limits on what a driver may print.
const (
	maxLine   = 8 << 20
	maxOutput = 32 << 20
	maxLines  = 200_000
	tailLines = 30
)

// A process is a driver's interpreter, with everything that it starts.
type process struct {
	session *Session
	cmd     *exec.Cmd
	group   group
	stdin   *os.File
	input   chan string
	// exited closes once the process is gone and its output has been handled.
	exited   chan struct{}
	killed   chan struct{}
	stopping atomic.Bool
	kill     func()

	mu             sync.Mutex
	tail           []string
	printed, lines int
	// dying is set within the traceback of a Python thread.
	dying bool
}

// start launches the session's command. onLine gets each line of stdout, and is called from one goroutine.
func (s *Session) start(env []string, onLine func(*process, string)) (*process, error) {
	p := &process{session: s, input: make(chan string, 1024), exited: make(chan struct{}), killed: make(chan struct{})}
	marker := "DRIVERLINT_RUN=" + rand.Text()
	p.cmd = exec.Command(s.command[0], s.command[1:]...)
	p.cmd.Dir, p.cmd.Env = s.Dir, slices.Concat(inheritedEnv(), s.env, env, s.Env, []string{marker})
	// With plain pipes, Wait does not wait for a child that has inherited them.
	childIn, stdin, err1 := os.Pipe()
	stdout, childOut, err2 := os.Pipe()
	stderr, childErr, err3 := os.Pipe()
	defer closeAll(childIn, childOut, childErr)
	p.stdin, p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = stdin, childIn, childOut, childErr
	err, keeper := cmp.Or(err1, err2, err3), startKeeper(s.Lock, marker)
	if err == nil {
		p.group, err = startGroup(p.cmd, marker)
	}
	if err != nil {
		keeper.dismiss()
		closeAll(stdin, stdout, stderr)
		return nil, Troublef("cannot start %s: %w", s.command[0], err)
	}
	keeper.watch(p.group)
	p.kill = sync.OnceFunc(func() {
		p.stopping.Store(true)
		close(p.killed)
		p.group.kill()
		keeper.dismiss()
		closeAll(stdin, stdout, stderr)
	})
	var readers sync.WaitGroup
	readers.Go(func() { p.read(stdout, func(line string) { onLine(p, line) }) })
	readers.Go(func() { p.read(stderr, p.log) })
	go p.feed()
	go p.watch(&readers)
	return p, nil
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close() // pipes have nothing to flush
	}
}

func (p *process) read(pipe io.Reader, handle func(string)) {
	scanner := bufio.NewScanner(pipe)
	scanner.Buffer(nil, maxLine)
	for scanner.Scan() {
		handle(scanner.Text())
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		p.flooded()
	}
}

func (p *process) flooded() {
	p.session.Fail(failf("the driver floods its output, and was stopped"))
	p.kill()
}

// count holds output that is not a request to the limits.
func (p *process) count(line string) {
	p.mu.Lock()
	p.printed, p.lines = p.printed+len(line), p.lines+1
	flood := p.printed > maxOutput || p.lines > maxLines
	p.mu.Unlock()
	if flood {
		p.flooded()
	}
}

// log keeps a line that the driver printed, for the report of a failure.
func (p *process) log(line string) {
	p.count(line)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.tail = append(p.tail[max(0, len(p.tail)-tailLines+1):], line)
	switch {
	case strings.HasPrefix(line, "Exception in thread ") || line == "Task exception was never retrieved":
		p.dying = true
	case p.dying && namesError.Matches(line) && p.session.ThreadDied != nil:
		p.dying = false
		p.session.ThreadDied(p.session.At(strings.Join(p.tail, "\n"), "a thread or task of the driver died of "+line))
	}
}

func (p *process) output() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return strings.Join(p.tail, "\n")
}

// send never blocks on a driver that does not read; the wait for its answer times out instead.
func (p *process) send(line string) {
	select {
	case p.input <- line:
	case <-p.killed:
	case <-time.After(time.Second):
	}
}

// closeInput closes the driver's stdin after what was sent.
func (p *process) closeInput() {
	p.stopping.Store(true)
	p.send("")
}

func (p *process) feed() {
	for {
		select {
		case line := <-p.input:
			if line == "" {
				_ = p.stdin.Close()
			} else {
				_, _ = io.WriteString(p.stdin, line+"\n") // watch reports a driver that has gone
			}
		case <-p.killed:
			return
		}
	}
}

func (p *process) watch(readers *sync.WaitGroup) {
	_ = p.cmd.Wait() // the state says how it ended
	drained := make(chan struct{})
	go func() {
		readers.Wait()
		close(drained)
	}()
	select {
	case <-drained:
	case <-time.After(300 * time.Millisecond): // a child still holds the pipes
	}
	if !p.stopping.Load() {
		p.session.Fail(p.crash())
	}
	close(p.exited)
}

// uncaught is how Python, Node.js, Lua and .NET end the output of a program that an error killed.
var uncaught = shape.Match(`(?m)^Traceback \(most recent call last\):$|^Node\.js v\d|^stack traceback:$|^Unhandled exception|^  File ".*", line \d+`)

// crash describes an exit that nobody asked for.
func (p *process) crash() error {
	output := p.output()
	if trouble := p.session.missingDependency(output); trouble != nil {
		return trouble
	}
	failure := p.failure("the driver exited by itself ("+p.cmd.ProcessState.String()+")", output)
	if cause := errorLine(output); cause != "" {
		failure.Message += ": " + cause
	}
	if p.cmd.ProcessState.Exited() && !uncaught.Matches(output) {
		failure.Kind = Quit
	}
	return failure
}

// failure adds the driver's output, and its line if the trace names one.
func (p *process) failure(message, trace string) *Failure {
	failure := p.session.At(trace, message)
	failure.Output = p.output()
	return failure
}

func (p *process) exitsWithin(ctx context.Context, limit time.Duration) bool {
	select {
	case <-p.exited:
		return true
	case <-time.After(limit):
	case <-ctx.Done():
	}
	return false
}

// end kills the process and its children, and waits until they have let go of the device.
func (p *process) end() {
	if p != nil {
		p.kill()
		p.exitsWithin(context.Background(), 2*time.Second)
	}
}

// await waits for a value, and otherwise says why none came. A timeout is nil and false.
func await[T any](ctx context.Context, p *process, from <-chan T, limit time.Duration) (value T, ok bool, err error) {
	timer := time.NewTimer(limit)
	defer timer.Stop()
	select {
	case value = <-from:
		return value, true, nil
	case <-timer.C:
		return value, false, nil
	case <-ctx.Done():
		err = context.Cause(ctx)
	case <-p.exited:
		err = cmp.Or(context.Cause(ctx), p.crash())
	}
	select {
	case value = <-from: // it came just before the end
		return value, true, nil
	default:
		return value, false, err
	}
}
