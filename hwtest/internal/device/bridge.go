package device

import (
	"context"
	"errors"
	"io"
	"net"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Bridge lets a driver that opens its device itself reach the wire: through a
// pseudo-terminal for a serial device, and through a loopback port for TCP.
type Bridge struct {
	// Address is the path, or the host and port, to give the driver.
	Address string

	wire *Wire
	// link, if set, is a name for the terminal that outlasts a replug.
	link     string
	listener net.Listener
	workers  sync.WaitGroup

	mu sync.Mutex
	// plugged ends when the device is unplugged, or the bridge closed.
	plugged context.Context
	unplug  context.CancelCauseFunc
	// carriers end with plugged.
	carriers sync.WaitGroup
}

// NewBridge starts one. The device opens when the driver opens its end, so that a banner reaches it.
// A serial device that may be replugged needs link, a path that is free.
func NewBridge(wire *Wire, link string) (*Bridge, error) {
	b := &Bridge{wire: wire, link: link}
	if err := b.Replug(); err != nil {
		return nil, err
	}
	if wire.Info.Protocol == plan.TCP {
		if err := b.startListener(); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// Unplug makes the driver's end fail as a device's does.
func (b *Bridge) Unplug() { b.cut(errUnplugged) }

func (b *Bridge) cut(cause error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unplug(cause)
	b.carriers.Wait()
}

// Replug offers the device again at the same address.
func (b *Bridge) Replug() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.plugged, b.unplug = context.WithCancelCause(context.Background())
	if b.wire.Info.Protocol == plan.TCP {
		return nil
	}
	return b.startTerminal(b.plugged)
}

// Close passes on what the driver last wrote, and ends the bridge. The driver must be gone.
func (b *Bridge) Close() {
	if b.listener != nil {
		_ = b.listener.Close() // only this process reads from it
		b.workers.Wait()
	}
	b.cut(nil)
}

func (b *Bridge) startListener() (err error) {
	if b.listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		return err
	}
	b.Address = b.listener.Addr().String()
	b.workers.Go(func() {
		for {
			conn, err := b.listener.Accept()
			if err != nil {
				return
			}
			b.serve(conn.(*net.TCPConn))
			time.Sleep(10 * time.Millisecond) // a head start, so that commands sent on one connection each stay in order
		}
	})
	return nil
}

// serve resets the connection while the device is unplugged. The port stays ours, so that no stranger gets the driver's calls.
func (b *Bridge) serve(conn *net.TCPConn) {
	b.mu.Lock()
	defer b.mu.Unlock()
	ctx := b.plugged
	b.carriers.Go(func() {
		wire := b.wire.branch()
		if ctx.Err() == nil {
			carry(ctx, wire, conn, func() {})
		}
		if errors.Is(context.Cause(ctx), errUnplugged) {
			_ = conn.SetLinger(0) // if it fails, the driver sees a plain close
		}
		_ = conn.Close()
		wire.Close()
	})
}

type driverEnd interface {
	io.ReadWriter
	SetDeadline(time.Time) error
}

// carry copies both ways until the driver closes its end. beforeWrite lets the device follow the driver's settings.
func carry(ctx context.Context, wire *Wire, end driverEnd, beforeWrite func()) {
	if wire.Open(ctx, 0) != nil {
		return
	}
	ctx, stop := context.WithCancel(ctx)
	socket, _ := end.(*net.TCPConn)
	copied := make(chan struct{})
	defer func() { stop(); <-copied }()
	go func() {
		defer close(copied)
		for data := wire.Read(ctx, 4096); data != nil; data = wire.Read(ctx, 4096) {
			if _, err := end.Write(data); err != nil {
				return
			}
		}
		if socket != nil && wire.HungUp() {
			_ = socket.CloseWrite() // the driver may have gone first
		}
	}()
	// A child that the driver left behind may keep its end open.
	release := context.AfterFunc(ctx, func() { _ = end.SetDeadline(time.Now().Add(100 * time.Millisecond)) })
	buffer := make([]byte, 64<<10)
	for {
		n, err := end.Read(buffer)
		if beforeWrite(); wire.Write(buffer[:n]) != nil || err != nil {
			break
		}
	}
	if socket != nil { // a driver may close only its sending half, and wait for the reply
		wire.endOutput()
		select {
		case <-copied:
		case <-time.After(writeTimeout):
		}
	}
	release()
	_ = end.SetDeadline(time.Now()) // frees a write that nobody reads
}
