package host

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

func (h *integration) Do(ctx context.Context, step plan.Step) error {
	if step.Kind() == "action" {
		return h.command(ctx, step)
	}
	want, last := h.value(step.Node), "there was none"
	found, err := h.until(ctx, step.Timeout, func() bool {
		for _, state := range h.states[h.oldStates:] {
			if last = "the last was " + show(state); contains(state, want) {
				return true
			}
		}
		return false
	})
	if found || err != nil {
		return err
	}
	return failf("no STATE_UPDATE with %s came within %v; %s%s", show(want), step.Timeout, last, h.whyNot())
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
	} else if !known {
		h.warnOfUnknown(step.Node)
	}
	h.sent++
	id := fmt.Sprintf("driverlint-%d", h.sent)
	// HOS does not document where arguments go, so they are sent both under payload and beside it.
	data := maps.Clone(args)
	maps.Copy(data, map[string]any{"action": name, "command": name, "payload": args, "requestId": id, "correlationId": id})
	h.mu.Lock()
	h.results[id] = nil
	h.oldStates = len(h.states) // an earlier update proves nothing about this command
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
		return cmp.Or(h.checkNoise(ctx), error(h.process.failure(fmt.Sprintf("no ACTION_RESULT for %q came within %v%s", name, step.Timeout, h.whyNot()), "").as(Hung)))
	}
	var refusal *Failure
	if result["success"] == false {
		refusal = h.process.failure(Setting(cmp.Or(result["message"], result["error"], any(show(result)))), "")
	}
	return h.judgeOutcome(step.Node, refusal, func(want any) bool { return contains(result, want) }, result)
}
