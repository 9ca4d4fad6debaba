package host

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

func haptiqueHost(p *lint.Package) (*Host, string) {
	return &Host{
		OpensDevice: true, Announces: true,
		Secrets: func(settings map[string]any) map[string]string {
			all := withDefaults(p.Manifest, settings)
			secrets := SecretsByName(all)
			for _, property := range p.Manifest.Get("properties").Items() {
				if key := property.Get("key").Str(); all[key] != nil && property.Get("type").Str() == "password" {
					secrets[key] = Setting(all[key])
				}
			}
			return secrets
		},
		Prepare: func(ctx context.Context, s *Setup) error {
			name := map[string]string{"javascript": "node", "python": "python", "lua": "lua"}[p.Manifest.Get("driverType").Str()]
			if name == "" {
				return Troublef("the manifest has no valid driverType; run \"driverlint lint\" for the cause")
			}
			entry, entryErr := s.entryFile(p.Manifest.Get("driverFile").Str())
			interpreter, _, err := s.findRuntime(ctx, name)
			if s.command = []string{interpreter, entry}; name == "lua" {
				s.command[1] = cmp.Or(vfs.Rebaser(s.Dir)(vfs.FromWorkDir(entry)), entry) // Lua cuts long names short in its errors
			}
			return cmp.Or(entryErr, err)
		},
		New: func(s *Session) Driver {
			return &integration{Session: s, news: make(chan struct{}, 1), results: map[string]map[string]any{}}
		},
	}, ""
}

func withDefaults(manifest *jsontree.Node, settings map[string]any) map[string]any {
	all := map[string]any{}
	for _, property := range manifest.Get("properties").Items() {
		if value := property.First("default", "defaultValue"); value != nil {
			all[property.Get("key").Str()] = value.Value()
		}
	}
	maps.Copy(all, settings)
	return all
}

// An integration is a Haptique driver under test.
type integration struct {
	*Session
	process *process
	hub     *hub
	news    chan struct{}
	// oldStates counts the state updates from before the last command, and sent the commands.
	oldStates, sent int

	mu       sync.Mutex
	deviceID string
	catalog  []any
	states   []any
	// results has a key for each request, whose value is nil until it is answered.
	results map[string]map[string]any
	// noise is the first line of stdout that was no message. It matters only if stdout is the transport.
	noise string
	// stranger is the latest event whose name is nearly one of HOS's.
	stranger string
}

func (h *integration) Kill() {
	h.process.end()
	h.hub.close()
}

func (h *integration) Checks() (start, inspect, stop []Check) {
	return []Check{{"discovery", h.discover}}, []Check{{"running", h.running}}, []Check{{"shutdown", h.shutdown}, {"messages", h.checkNoise}}
}

func (h *integration) environment() ([]string, error) {
	manifest := h.Package.Manifest
	settings := withDefaults(manifest, h.Settings)
	var env []string
	for _, property := range manifest.Get("properties").Items() {
		key := property.Get("key").Str()
		if value := settings[key]; value == nil && property.Get("required").True() {
			return nil, Troublef("the required property %q has no value: give it under config in the plan, or with --set %s=VALUE", key, key)
		} else if target := manifest.Get("envMap", key).Str(); value != nil && target != "" {
			env = append(env, target+"="+Setting(value))
		}
		delete(settings, key)
	}
	if len(settings) > 0 {
		return nil, Troublef("the manifest has no property %s to set", keysOf(settings))
	}
	// These come last: with any of them unset, a driver might reach a real hub on this machine.
	port := strconv.Itoa(h.hub.port)
	hub := []string{"HAPTIQUE_DRIVER_ID=driverlint", "DRIVER_WS_PORT=" + port, "HOS_WS_URL=ws://127.0.0.1:" + port + "/driver"}
	return slices.Concat([]string{"PORT=" + port}, env, hub), nil
}

func (h *integration) onLine(p *process, line string) {
	var probe map[string]any
	if json.Unmarshal([]byte(line), &probe) == nil && probe["event"] != nil {
		p.count(line)
		h.receive([]byte(line))
		return
	}
	p.log(line)
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.noise == "" && strings.TrimSpace(line) != "" {
		h.noise = line
	}
}

// receive takes one message from either transport.
func (h *integration) receive(raw []byte) {
	var members map[string]any // a struct would forgive the wrong case
	err := json.Unmarshal(raw, &members)
	event, _ := members["event"].(string)
	deviceID, _ := members["device_id"].(string)
	data, _ := members["data"].(map[string]any)
	h.mu.Lock()
	defer h.mu.Unlock()
	id, _ := data["requestId"].(string)
	_, asked := h.results[id]
	_, hasVerdict := data["success"].(bool)
	fault := ""
	events := []string{"DEVICE_DISCOVERED", "STATE_UPDATE", "ACTION_RESULT"}
	switch {
	case event == "":
		fault = `has no "event"`
	case !slices.Contains(events, event):
		if spell.Nearest(event, events) != "" {
			h.stranger = event
		}
	case err != nil || deviceID == "" || data == nil:
		fault = `needs a string "device_id" and an object "data"`
	case event == "DEVICE_DISCOVERED" && h.deviceID == "":
		catalog, _ := pick(data, "properties.commandCatalog")
		h.deviceID = deviceID
		for _, key := range []string{"name", "deviceType"} {
			if data[key] == nil {
				h.Warn(failf("DEVICE_DISCOVERED has no %q in its data, which HOS documents for every device", key))
			}
		}
		h.catalog, _ = catalog.([]any)
	case event == "STATE_UPDATE":
		h.states = append(h.states, data)
	case event == "ACTION_RESULT" && !asked:
		fault = `does not echo the "requestId" of a request, so HOS cannot match it`
	case event == "ACTION_RESULT" && !hasVerdict:
		fault = `has no "success" of true or false`
	case event == "ACTION_RESULT":
		h.results[id] = data
	}
	if fault != "" {
		h.Fail(failf("this message %s: %s", fault, raw))
	}
	select {
	case h.news <- struct{}{}:
	default:
	}
}

// until waits for a condition on what has been received. It is false after the limit.
func (h *integration) until(ctx context.Context, limit time.Duration, condition func() bool) (bool, error) {
	for deadline := time.Now().Add(limit); ; {
		h.mu.Lock()
		met := condition()
		h.mu.Unlock()
		if met {
			return true, nil
		}
		if _, ok, err := await(ctx, h.process, h.news, time.Until(deadline)); !ok || time.Now().After(deadline.Add(time.Second)) {
			return false, err
		}
	}
}

func (h *integration) discover(ctx context.Context) (err error) {
	if h.hub, err = startHub(h.receive, h.Fail); err != nil {
		return Troublef("cannot listen on a loopback port: %w", err)
	}
	env, err := h.environment()
	if err != nil {
		return err
	}
	if h.process, err = h.start(env, h.onLine); err != nil {
		return err
	}
	found, err := h.until(ctx, h.Plan.Timeout, func() bool { return h.deviceID != "" })
	if found || err != nil {
		return err
	}
	return cmp.Or(h.checkNoise(ctx), error(h.process.failure(fmt.Sprintf("no DEVICE_DISCOVERED came within %v%s", h.Plan.Timeout, h.whyNot()), "")))
}

// whyNot gives the likeliest reason that a message did not come.
func (h *integration) whyNot() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	flush := map[string]string{"python": "flush=True", "lua": "io.flush()"}[h.Package.Manifest.Get("driverType").Str()]
	switch silence := h.silence(); {
	case h.stranger != "":
		return fmt.Sprintf("; the driver sent the event %q, which HOS does not document%s", h.stranger, silence)
	case silence == "" && flush != "" && h.deviceID == "" && !h.hub.used():
		return "; if the driver prints it, it may be waiting in a buffer for want of " + flush
	default:
		return silence
	}
}

// running sees that the driver stays to take commands.
func (h *integration) running(ctx context.Context) error {
	if _, _, err := await[struct{}](ctx, h.process, nil, 300*time.Millisecond); err != nil || !h.hub.used() {
		return err
	}
	key := h.Package.Manifest.First("driverKey", "key").Str()
	if registered := *h.hub.key.Load(); registered != key {
		h.Warn(failf("the driver registered as %q, but its manifest's key is %q", registered, key))
	}
	for deadline := time.Now().Add(h.Plan.Timeout); h.hub.connections.Load() == 0 && ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			return h.process.failure(fmt.Sprintf("the driver closed its WebSocket and did not come back within %v, so no command can reach it", h.Plan.Timeout), "")
		}
	}
	return nil
}

func (h *integration) checkNoise(context.Context) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.noise == "" || h.hub.used() {
		return nil
	}
	remedy := "log to stderr instead"
	if h.noise == "{" {
		remedy = "write JSON without an indent"
	}
	return failf("each line of stdout must be one JSON message, but the driver printed %q; %s", h.noise, remedy)
}

func (h *integration) shutdown(ctx context.Context) error {
	if h.process == nil {
		return nil
	}
	if h.process.closeInput(); h.process.exitsWithin(ctx, time.Second) {
		if state := h.process.cmd.ProcessState; !state.Success() {
			return h.process.failure(fmt.Sprintf("the driver crashed when its stdin closed (%v): %s", state, errorLine(h.process.output())), h.process.output())
		}
		return nil
	}
	const patience = 3 * time.Second
	before := h.process.output()
	if h.process.group.terminate(); h.process.exitsWithin(ctx, patience) {
		output := h.process.output()
		if cause := errorLine(output); h.process.cmd.ProcessState.ExitCode() == 1 && namesError.Matches(cause) && !strings.Contains(before, cause) {
			return h.process.failure("the driver crashed on SIGTERM: "+cause, output)
		}
		return nil
	}
	return h.process.failure(fmt.Sprintf("the driver did not stop within %v of its stdin closing and SIGTERM, and was killed", patience), "").as(Hung)
}
