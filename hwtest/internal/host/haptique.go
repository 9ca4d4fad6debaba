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

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
)

func haptiqueHost(p *lint.Package) (*Host, string) {
	return &Host{
		OpensDevice: true,
		Secrets: func(settings map[string]any) []string {
			all := withDefaults(p.Manifest, settings)
			secrets := SecretsByName(all)
			for _, property := range p.Manifest.Get("properties").Items() {
				if value := all[property.Get("key").Str()]; value != nil && property.Get("type").Str() == "password" {
					secrets = append(secrets, Setting(value))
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
	// seenStates counts the state updates that steps have consumed, and sent the commands.
	seenStates, sent int

	mu       sync.Mutex
	deviceID string
	catalog  []any
	states   []any
	// results has a key for each request, whose value is nil until it is answered.
	results map[string]map[string]any
	// noise is the first line of stdout that was no message. It matters only if stdout is the transport.
	noise string
}

func (h *integration) Kill() {
	h.process.end()
	h.hub.close()
}

func (h *integration) Checks() (start, inspect, stop []Check) {
	return []Check{{"discovery", h.discover}}, nil, []Check{{"shutdown", h.shutdown}, {"messages", h.checkNoise}}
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
	var probe struct{ Event *string }
	if json.Unmarshal([]byte(line), &probe) == nil && probe.Event != nil {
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
	var m struct {
		Event    string
		DeviceID string `json:"device_id"`
		Data     map[string]any
	}
	err := json.Unmarshal(raw, &m)
	h.mu.Lock()
	defer h.mu.Unlock()
	id, _ := m.Data["requestId"].(string)
	_, asked := h.results[id]
	_, hasVerdict := m.Data["success"].(bool)
	fault := ""
	switch known := slices.Contains([]string{"DEVICE_DISCOVERED", "STATE_UPDATE", "ACTION_RESULT"}, m.Event); {
	case m.Event == "":
		fault = `has no "event"`
	case !known:
	case err != nil || m.DeviceID == "" || m.Data == nil:
		fault = `needs a string "device_id" and an object "data"`
	case m.Event == "DEVICE_DISCOVERED" && h.deviceID == "":
		catalog, _ := pick(m.Data, "properties.commandCatalog")
		h.deviceID = m.DeviceID
		h.catalog, _ = catalog.([]any)
	case m.Event == "STATE_UPDATE":
		h.states = append(h.states, m.Data)
	case m.Event == "ACTION_RESULT" && !asked:
		fault = `does not echo the "requestId" of a request, so HOS cannot match it`
	case m.Event == "ACTION_RESULT" && !hasVerdict:
		fault = `has no "success" of true or false`
	case m.Event == "ACTION_RESULT":
		h.results[id] = m.Data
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
	return cmp.Or(h.checkNoise(ctx), error(h.process.failure(fmt.Sprintf("no DEVICE_DISCOVERED came within %v%s", h.Plan.Timeout, h.silence()), "")))
}

func (h *integration) checkNoise(context.Context) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.noise != "" && !h.hub.used() {
		return failf("each line of stdout must be one JSON message, but the driver printed %q; log to stderr instead", h.noise)
	}
	return nil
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
	if h.process.group.terminate(); h.process.exitsWithin(ctx, patience) {
		return nil
	}
	return h.process.failure(fmt.Sprintf("the driver did not stop within %v of its stdin closing and SIGTERM, and was killed", patience), "")
}

func (h *integration) Do(ctx context.Context, step plan.Step) error {
	if step.Kind() == "action" {
		return h.command(ctx, step)
	}
	want, last := h.value(step.Node), "there was none"
	found, err := h.until(ctx, step.Timeout, func() bool {
		for i, state := range h.states[h.seenStates:] {
			if last = "the last was " + show(state); contains(state, want) {
				h.seenStates += i + 1
				return true
			}
		}
		return false
	})
	if found || err != nil {
		return err
	}
	return failf("no STATE_UPDATE with %s came within %v; %s%s", show(want), step.Timeout, last, h.silence())
}

// commandSchema returns a command's payloadSchema from the manifest or else the driver's catalog, and whether either has the command.
func (h *integration) commandSchema(name string) (schema any, known bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	declared, _ := h.Package.Manifest.Get("commands").Value().([]any)
	for _, command := range slices.Concat(declared, h.catalog) {
		if key, _ := pick(command, "key"); key == name {
			if known = true; schema == nil {
				schema, _ = pick(command, "payloadSchema")
			}
		}
	}
	return schema, known
}

// misfit says how arguments break a schema. A schema that the library cannot use judges nothing.
func misfit(schema any, args map[string]any) error {
	var parsed jsonschema.Schema
	if schema != nil && json.Unmarshal([]byte(show(schema)), &parsed) == nil {
		if parsed.Schema != "http://json-schema.org/draft-07/schema#" {
			parsed.Schema = ""
		}
		if resolved, err := parsed.Resolve(nil); err == nil {
			return resolved.Validate(args)
		}
	}
	return nil
}

func (h *integration) command(ctx context.Context, step plan.Step) error {
	name := step.Node.Get("name").Str()
	args, _ := h.value(step.Node.Get("args")).(map[string]any)
	args = orEmpty(args)
	// A step that expects a refusal may send what HOS never would.
	if schema, known := h.commandSchema(name); !plan.ExpectsFailure(step.Node) {
		if !known {
			return failf("neither the manifest nor the driver's catalog has the command %q", name)
		}
		if err := misfit(schema, args); err != nil {
			return failf("the arguments %s do not fit the payloadSchema of %q: %s", show(args), name, strings.TrimPrefix(err.Error(), "validating root: "))
		}
	}
	h.sent++
	id := fmt.Sprintf("driverlint-%d", h.sent)
	// HOS does not document where arguments go, so they are sent both under payload and beside it.
	data := maps.Clone(args)
	maps.Copy(data, map[string]any{"action": name, "command": name, "payload": args, "requestId": id, "correlationId": id})
	h.mu.Lock()
	h.results[id] = nil
	if h.sent > 1 {
		h.seenStates = len(h.states) // an update that an earlier command caused proves nothing about this one
	}
	message := show(map[string]any{"event": "ACTION", "device_id": h.deviceID, "data": data})
	h.mu.Unlock()
	if !h.hub.send(ctx, message) {
		h.process.send(message)
	}
	var result map[string]any
	answered, err := h.until(ctx, step.Timeout, func() bool {
		result = h.results[id]
		return result != nil
	})
	if err != nil {
		return err
	} else if !answered {
		return cmp.Or(h.checkNoise(ctx), error(h.process.failure(fmt.Sprintf("no ACTION_RESULT for %q came within %v%s", name, step.Timeout, h.silence()), "")))
	}
	var refusal *Failure
	if result["success"] == false {
		refusal = h.process.failure(Setting(cmp.Or(result["message"], result["error"], any(show(result)))), "")
	}
	return h.judgeOutcome(step.Node, refusal, func(want any) bool { return contains(result, want) }, result)
}
