package git

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"os/exec"
	"strconv"
	"strings"
	"sync"

	"github.com/driverlint/driverlint/internal/vfs"
)

// maxBlob is the size of the largest file that a rule reads.
const maxBlob = 256 << 20

// Objects reads blobs through one git process, which starts on first use. It is safe for concurrent use.
type Objects struct {
	repo *Repo

	mu       sync.Mutex
	cmd      *exec.Cmd
	requests io.WriteCloser
	replies  *bufio.Reader
}

// Objects returns a reader, which the caller closes.
func (r *Repo) Objects() *Objects { return &Objects{repo: r} }

// Read returns a blob, named by its id or as "commit:path".
func (o *Objects) Read(name string) ([]byte, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if strings.ContainsAny(name, "\r\n") { // the batch protocol cannot carry these
		out, err := o.repo.run("cat-file", "blob", name)
		return []byte(out), err
	}
	if o.cmd == nil {
		if err := o.start(); err != nil {
			return nil, err
		}
	}
	if _, err := io.WriteString(o.requests, name+"\n"); err != nil {
		return nil, fmt.Errorf("git cat-file: %w", err)
	}
	header, err := o.replies.ReadString('\n')
	if err != nil {
		return nil, fmt.Errorf("git cat-file: %w", err)
	}
	size, err := strconv.Atoi(strings.TrimSpace(header[strings.LastIndexByte(header, ' ')+1:]))
	if err != nil {
		return nil, fs.ErrNotExist
	}
	if size > maxBlob {
		o.stop()
		return nil, &vfs.TooLargeError{Limit: maxBlob}
	}
	data := make([]byte, size+len("\n"))
	_, err = io.ReadFull(o.replies, data)
	return data[:size], err
}

func (o *Objects) start() error {
	cmd := o.repo.command("cat-file", "--batch")
	requests, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	replies, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	o.cmd, o.requests, o.replies = cmd, requests, bufio.NewReader(replies)
	return nil
}

// stop ends the process in the middle of a reply. The next Read starts another.
func (o *Objects) stop() {
	_ = o.cmd.Process.Kill() // it may have ended
	o.Close()
}

// Close ends the process.
func (o *Objects) Close() {
	if o.cmd != nil {
		_ = o.requests.Close()
		_ = o.cmd.Wait() // every reply has been checked already
		o.cmd = nil
	}
}
