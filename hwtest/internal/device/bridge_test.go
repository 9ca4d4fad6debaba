package device

import (
	"io"
	"net"
	"testing"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func TestTheBridgeCarriesEachConnectionAndItsEnd(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	go func() {
		for conn, err := server.Accept(); err == nil; conn, err = server.Accept() {
			go func() {
				defer conn.Close()
				request, _ := io.ReadAll(conn)
				_, _ = conn.Write(append(request, '!'))
			}()
		}
	}()
	fail := func(err error) { t.Error(err) }
	wire := &Wire{Info: Info{Protocol: plan.TCP, Path: server.Addr().String()}, Dial: Open, Fail: fail, Refuse: fail}
	bridge, err := NewBridge(wire, "")
	if err != nil {
		t.Fatal(err)
	}
	defer bridge.Close()
	for _, request := range []string{"", "one", "two"} {
		conn, err := net.Dial("tcp", bridge.Address)
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		if request == "" {
			continue // it stays open beside the others
		}
		_ = conn.SetDeadline(time.Now().Add(time.Minute))
		_, _ = conn.Write([]byte(request))
		_ = conn.(*net.TCPConn).CloseWrite()
		if reply, err := io.ReadAll(conn); string(reply) != request+"!" || err != nil {
			t.Errorf("%s: got %q, %v", request, reply, err)
		}
	}
	if log, _ := wire.Log(); len(log) != 4 {
		t.Errorf("the log has %v", log)
	}
}
