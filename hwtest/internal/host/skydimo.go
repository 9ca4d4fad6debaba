package host

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
)

func skydimoHost(p *lint.Package) (*Host, string) {
	manifest := p.Manifest
	switch kind, protocol := manifest.Get("type").Str(), manifest.Get("match", "protocol").Str(); {
	case kind != "controller":
		return nil, fmt.Sprintf("only controllers drive a device, and this is of type %q", kind)
	case manifest.Get("language").Str() != "lua":
		return nil, fmt.Sprintf("hwtest hosts Lua controllers, and this one is %s", manifest.Get("language").Str())
	case protocol != plan.Serial && protocol != plan.HID:
		return nil, fmt.Sprintf("hwtest has serial and HID devices, and this controller uses %s", protocol)
	}
	return &Host{Matches: skydimoMatches(manifest.Get("match")), Validates: true, Secrets: SecretsByName, Prepare: prepareSkydimo, New: newController}, ""
}

func skydimoMatches(match *jsontree.Node) []*plan.Device {
	var devices []*plan.Device
	for _, rule := range match.Get("rules").Items() {
		id := func(key string) int {
			value, _ := strconv.ParseUint(strings.TrimPrefix(strings.ToLower(rule.Get(key).Str()), "0x"), 16, 16) // a bad id is 0, and matches nothing
			return int(value)
		}
		baud, _ := match.Get("baud_rate").Int()
		d := &plan.Device{Protocol: match.Get("protocol").Str(), VID: id("vid"), PID: id("pid"), Interface: plan.Any, Baud: int(baud)}
		if number, given := rule.Get("interface_number").Int(); given {
			d.Interface = int(number)
		}
		devices = append(devices, d)
	}
	return devices
}

func prepareSkydimo(ctx context.Context, s *Setup) error {
	entry := s.Package.Manifest.Get("entry")
	system := strings.NewReplacer("darwin", "macos", "amd64", "x86_64", "arm64", "aarch64").Replace(runtime.GOOS + "-" + runtime.GOARCH)
	name := cmp.Or(entry.Str(), entry.First(system, "default").Str())
	lua, _, err := s.findRuntime(ctx, "lua")
	_, entryErr := s.entryFile(name)
	shim, shimErr := writeShim(s.Scratch, "skydimo.lua")
	s.command = []string{lua, "-E", shim, name}
	return cmp.Or(entryErr, err, shimErr)
}

// A luaMessage is a call of the device API, the end of a callback, or a sign of life from a long loop.
type luaMessage struct {
	Call  string
	Args  []any
	Done  bool
	Value any
	Error string
	// At is the driver's "file:line".
	At string
}

// A controller is a Skydimo controller under test.
type controller struct {
	*Session
	process  *process
	messages chan luaMessage
	// phase is the callback that is running, and at the driver's last known line.
	phase, at string
	callbacks map[string]any
	busy      bool // a callback never returned
	claimed   bool
	gone      bool // the device was unplugged
	identity  map[string]any
	outputs   []*output
	reads     int
	warned    map[string]bool
	epoch     time.Time
}

func newController(s *Session) Driver {
	info := s.Wire.Info
	return &controller{Session: s, messages: make(chan luaMessage, 1), warned: map[string]bool{}, identity: map[string]any{
		"manufacturer": info.Manufacturer, "model": info.Product, "serial_id": info.Serial, "description": "", "device_type": "unknown",
	}}
}

func (c *controller) Kill() { c.process.end() }

func (c *controller) Checks() (start, inspect, stop []Check) {
	if claimed := c.Plan.Expect.Get("claimed"); claimed != nil && !claimed.True() {
		return []Check{{"validate", c.validate}}, nil, nil
	}
	return []Check{{"validate", c.validate}, {"init", c.init}}, []Check{{"outputs", c.checkOutputs}, {"frames", c.frames}}, []Check{{"shutdown", c.shutdown}}
}

const luaMarker = "@driverlint "

func forward(messages chan<- luaMessage, p *process, line string) {
	var message luaMessage
	if encoded, ours := strings.CutPrefix(line, luaMarker); !ours || json.Unmarshal([]byte(encoded), &message) != nil {
		p.log(line)
		return
	}
	select {
	case messages <- message:
	case <-p.killed:
	}
}

// call runs a callback and serves the device API until it returns. It sees a cancel only
// after a short grace, because the driver cannot be shut down in the middle of a callback.
func (c *controller) call(ctx context.Context, limit time.Duration, name string, args ...any) (any, error) {
	if c.busy {
		return nil, c.here("%s could not be called, since %s never returned", name, c.phase).as(Hung)
	}
	lenient, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stop(nil)
	defer context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, func() { stop(context.Cause(ctx)) }) })()
	c.phase, c.busy = name, true
	c.process.send(luaLiteral(append([]any{name}, args...)))
	for deadline := time.Now().Add(limit); ; {
		message, ok, err := await(lenient, c.process, c.messages, time.Until(deadline))
		if err != nil {
			return nil, err
		}
		if c.at = cmp.Or(message.At, c.at); !ok || time.Now().After(deadline) && !message.Done {
			return nil, cmp.Or(context.Cause(ctx), error(c.here("%s did not return within %v%s", name, limit, c.silence()).as(Hung)))
		}
		if message.Call == "os.time" {
			c.process.send(luaLiteral([]any{true, c.now()}))
		} else if message.Call != "" {
			bounded, cancel := context.WithDeadline(ctx, deadline)
			c.Wire.From(c.at)
			c.process.send(c.serve(bounded, message))
			cancel()
		}
		if c.busy = !message.Done; message.Done && message.Error != "" {
			text, _, _ := strings.Cut(string(fromLatin1(message.Error)), ":\n\tno field package.preload") // require lists every path
			return nil, cmp.Or(context.Cause(ctx), error(c.process.failure(name+" raised an error: "+text, text+"\n"+message.At).as(Raised)))
		} else if message.Done {
			return message.Value, context.Cause(ctx)
		}
	}
}

// now is the time in seconds, of which the first begins when the controller first asks.
func (c *controller) now() int {
	if c.epoch.IsZero() {
		c.epoch = time.Now()
	}
	return int(c.epoch.Unix()) + int(time.Since(c.epoch)/time.Second)
}

// here is a failure at the driver's last known line.
func (c *controller) here(format string, args ...any) *Failure {
	return c.process.failure(fmt.Sprintf(format, args...), c.at)
}

// inCallback is a failure at the line that defines a callback.
func (c *controller) inCallback(name, format string, args ...any) *Failure {
	at, _ := c.callbacks[name].(string)
	return c.process.failure(fmt.Sprintf(format, args...), at)
}

func (c *controller) silence() string {
	if log, _ := c.Wire.Log(); c.reads > 0 && device.Replies(log) == 0 {
		return "; the device was silent"
	}
	return ""
}

func (c *controller) permitted(permission string) bool {
	return slices.ContainsFunc(c.Package.Manifest.Get("permissions").Items(), func(n *jsontree.Node) bool { return n.Str() == permission })
}

func (c *controller) load(ctx context.Context) (err error) {
	if err := c.Wire.Open(ctx, 0); err != nil {
		return err
	}
	messages := c.messages // a replug replaces it
	if c.process, err = c.start(nil, func(p *process, line string) { forward(messages, p, line) }); err != nil {
		return err
	}
	options := map[string]any{"methods": slices.Collect(maps.Keys(deviceMethods)), "path": modulePath(c.command[len(c.command)-1])}
	if c.permitted("native") {
		dirs := []string{".", "lib"}
		for _, dir := range c.Package.Manifest.Get("native", "module_dirs").Items() {
			dirs = append(dirs, dir.Str())
		}
		options["native"] = dirs
	}
	if c.permitted("system:info") {
		options["system"] = systemInfo()
	}
	defined, err := c.call(ctx, c.Plan.Timeout, "the entry", options)
	c.callbacks, _ = defined.(map[string]any)
	return err
}

// Unclaimed is the failure of a controller that rejects the device, which may be the wrong interface.
type Unclaimed struct{ *Failure }

func (u Unclaimed) Unwrap() error { return u.Failure }

func (c *controller) validate(ctx context.Context) error {
	if err := c.load(ctx); err != nil {
		return err
	}
	declared, _ := c.Package.Manifest.Get("match", "baud_rate").Int()
	c.compareBaud(int(declared), "Core opens the port at the manifest's")
	wanted := c.Plan.Expect.Get("claimed") == nil || c.Plan.Expect.Get("claimed").True()
	var answer any = true
	if c.callbacks["on_validate"] != nil {
		var err error
		// Core takes an error for a rejection.
		if answer, err = c.call(ctx, c.Plan.Timeout, "on_validate"); err != nil && (wanted || c.busy || ctx.Err() != nil) {
			return err
		} else if thrown := (&Failure{}); errors.As(err, &thrown) {
			thrown.Message = "the device was rejected only by an error: " + thrown.Message
			c.Warn(thrown)
		}
	}
	switch c.claimed = answer != nil && answer != false; {
	case c.claimed && !wanted:
		return c.inCallback("on_validate", "the controller claimed the device, but the plan expects it not to")
	case !c.claimed && wanted:
		return Unclaimed{c.inCallback("on_validate", "on_validate returned %s, so Core would not claim the device%s", strings.ReplaceAll(show(answer), "null", "nil"), c.silence())}
	}
	return nil
}

func (c *controller) init(ctx context.Context) error {
	if _, err := c.call(ctx, c.Plan.Timeout, "on_init"); err != nil {
		return err
	}
	if len(c.outputs) == 0 {
		return c.inCallback("on_init", "on_init added no output, so Core has no LEDs to drive")
	}
	if len(c.Settings) > 0 {
		_, err := c.call(ctx, c.Plan.Timeout, "on_config", c.Settings)
		return err
	}
	return nil
}

func (c *controller) shutdown(ctx context.Context) error {
	if !c.claimed {
		return nil
	}
	_, err := c.call(ctx, c.Plan.Timeout, "on_shutdown")
	return err
}

func (c *controller) Do(ctx context.Context, step plan.Step) error {
	if c.gone {
		return failf("the device is unplugged, so Core has no controller for it")
	}
	if step.Kind() == "measure" {
		return c.measure(ctx, step)
	}
	for _, member := range step.Node.Members() {
		out := c.output(member.Key)
		if out == nil {
			return failf("the controller has no output %q; it has %s", member.Key, c.outputIDs())
		}
		if count, isResize := member.Int(); !isResize {
			out.colours = colours(member)
		} else if fault := out.refuses(int(count)); fault != "" {
			return failf("the output %q cannot have %d LEDs: %s", out.ID, count, fault)
		} else {
			out.Size = int(count)
		}
	}
	if step.Kind() == "resize" {
		return nil
	}
	for _, out := range c.outputs {
		if step.Node.Is(jsontree.Array) {
			out.colours = colours(step.Node)
		} else if step.Node.Get(out.ID) == nil {
			out.colours = nil
		}
	}
	_, err := c.call(ctx, step.Timeout, "on_tick", frameTime.Seconds())
	return err
}

func colours(list *jsontree.Node) [][3]byte {
	var all [][3]byte
	for _, item := range list.Items() {
		rgb, _ := strconv.ParseUint(item.Str()[1:], 16, 32) // the plan's check has vouched for it
		all = append(all, [3]byte{byte(rgb >> 16), byte(rgb >> 8), byte(rgb)})
	}
	return all
}
