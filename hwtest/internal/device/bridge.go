package device

import (
	"context"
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

	wire    *Wire
	end     io.Closer
	stop    context.CancelFunc
	workers sync.WaitGroup
}

// NewBridge starts one. The device opens when the driver opens its end, so that a banner reaches it.
func NewBridge(wire *Wire) (*Bridge, error) {
	ctx, stop := context.WithCancel(context.Background())
	b := &Bridge{wire: wire, stop: stop}
	start := b.startTerminal
	if wire.Info.Protocol == plan.TCP {
		start = b.startListener
	}
	if err := start(ctx); err != nil {
		stop()
		return nil, err
	}
	return b, nil
}

// Close passes on what the driver last wrote, and ends the bridge. The driver must be gone.
func (b *Bridge) Close() {
	b.stop()
	_ = b.end.Close() // only this process reads from it
	b.workers.Wait()
}

func (b *Bridge) startListener(ctx context.Context) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	b.Address, b.end = listener.Addr().String(), listener
	b.workers.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			b.workers.Go(func() {
				wire := b.wire.branch()
				carry(ctx, wire, conn, func() {})
				_ = conn.Close()
				wire.Close()
			})
			time.Sleep(10 * time.Millisecond) // a head start, so that commands sent on one connection each stay in order
		}
	})
	return nil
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
