package host

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"github.com/driverlint/driverlint/internal/shape"
)

// A hub is the WebSocket endpoint of HOS, on loopback, for drivers that use it instead of stdio.
type hub struct {
	port        int
	server      *http.Server
	stop        context.CancelFunc
	current     atomic.Pointer[websocket.Conn] // the last one that registered
	key         atomic.Pointer[string]         // and its driverKey
	connections atomic.Int32
	receive     func([]byte)
	fail        func(error)
}

func startHub(receive func([]byte), fail func(error)) (*hub, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	h := &hub{port: listener.Addr().(*net.TCPAddr).Port, stop: stop, receive: receive, fail: fail}
	h.server = &http.Server{Handler: h, ReadHeaderTimeout: 5 * time.Second, BaseContext: func(net.Listener) context.Context { return ctx }}
	go h.server.Serve(listener) //nolint:errcheck // it ends with close
	return h, nil
}

func (h *hub) close() {
	if h != nil {
		h.stop()
		_ = h.server.Close()
	}
}

func (h *hub) used() bool { return h != nil && h.current.Load() != nil }

// send is false if no driver has registered.
func (h *hub) send(ctx context.Context, message string) bool {
	conn := h.current.Load()
	if conn != nil {
		say(context.WithoutCancel(ctx), conn, message)
	}
	return conn != nil
}

func say(ctx context.Context, conn *websocket.Conn, message string) {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	_ = conn.Write(ctx, websocket.MessageText, []byte(message)) // the missing answer is what gets reported
}

func (h *hub) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if strings.TrimSuffix(r.URL.Path, "/") != "/driver" {
		http.NotFound(w, r)
		return
	}
	conn, err := websocket.Accept(w, r, nil)
	if err != nil {
		return
	}
	defer conn.CloseNow() //nolint:errcheck // the driver has gone
	h.connections.Add(1)
	defer h.connections.Add(-1)
	conn.SetReadLimit(maxLine)
	say(r.Context(), conn, `{"event":"CONNECTED","ok":true}`)
	for registered, total, count := false, 0, 0; ; count++ {
		_, frame, err := conn.Read(r.Context())
		switch total += len(frame); {
		case err != nil:
			return
		case total > maxOutput || count > maxLines:
			h.fail(failf("the driver floods its WebSocket, and was stopped"))
			return
		case registered:
			h.receive(frame)
			continue
		}
		key, fault := readRegistration(frame)
		if fault != "" {
			say(r.Context(), conn, show(map[string]any{"ok": false, "code": "DRIVER_WS_VALIDATION_ERROR", "error": fault, "details": []string{fault}, "protocolVersion": 1}))
			h.fail(failf("HOS would refuse the registration, because %s: %s", fault, frame))
			return
		}
		registered = true
		h.key.Store(&key)
		h.current.Store(conn)
		say(r.Context(), conn, `{"event":"REGISTERED","ok":true,"protocolVersion":1}`)
	}
}

var (
	driverKey  = shape.Match(`^[A-Z0-9_]{2,64}$`)
	instanceID = shape.Match(`^[a-zA-Z0-9:_-]{1,128}$`)
)

func readRegistration(frame []byte) (key, fault string) {
	var m struct {
		Method          string
		ProtocolVersion int
		Params          struct {
			DriverKey, InstanceID, Name string
			ProtocolVersion             int
		}
	}
	switch err := json.Unmarshal(frame, &m); {
	case err != nil || m.Method != "driver.register":
		fault = "the first message must be a well-formed driver.register"
	case m.ProtocolVersion != 1 && m.Params.ProtocolVersion != 1:
		fault = "protocolVersion must be 1"
	case !driverKey.Matches(m.Params.DriverKey):
		fault = "driverKey must be 2 to 64 capitals, digits and underscores"
	case !instanceID.Matches(m.Params.InstanceID):
		fault = `instanceId must be 1 to 128 letters, digits, ":", "_" and "-"`
	case len([]rune(m.Params.Name)) > 128:
		fault = "name may have 128 characters at most"
	}
	return m.Params.DriverKey, fault
}
