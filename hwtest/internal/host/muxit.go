package host

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

func muxitHost(p *lint.Package) (*Host, string) {
	tier, _ := p.Manifest.Get("tier").Int()
	prepare := map[int64]func(context.Context, *Setup, string) error{1: prepareMuxitJS, 2: prepareMuxitPython, 3: prepareMuxitCSharp}[tier]
	return &Host{
		OpensDevice: tier != 1, Secrets: SecretsByName,
		Prepare: func(ctx context.Context, s *Setup) error {
			if prepare == nil {
				return Troublef("the manifest has no valid tier; run \"driverlint lint\" for the cause")
			}
			entry, err := s.entryFile(p.Manifest.Get("entryPoint").Str())
			if err != nil {
				return err
			}
			return prepare(ctx, s, entry)
		},
		New: func(s *Session) Driver { return &connector{Session: s, replies: make(chan muxitMessage, 16)} },
	}, ""
}

func prepareMuxitJS(ctx context.Context, s *Setup, entry string) error {
	node, _, err := s.findRuntime(ctx, "node")
	shim, shimErr := writeShim(s.Scratch, "muxit.cjs")
	s.command = []string{node, "--experimental-vm-modules", "--no-warnings", shim, entry}
	return cmp.Or(err, shimErr)
}

func prepareMuxitPython(ctx context.Context, s *Setup, entry string) error {
	python, _, err := s.findRuntime(ctx, "python")
	_, shimErr := writeShim(s.Scratch, "muxit_driver.py")
	s.command, s.env = []string{python, "-u", entry, "--instance", "driverlint"}, []string{"PYTHONPATH=" + s.Scratch}
	return cmp.Or(err, shimErr)
}

// A muxitMessage is a reply or an event in Muxit's line protocol, which all three shims speak.
type muxitMessage struct {
	ID     int
	Result json.RawMessage
	Error  *string
	Trace  string

	Event, Name, Message string
	Data                 json.RawMessage
	Baud                 int
}

type muxitSchema struct {
	Properties map[string]struct{ Type, Access string }
	Actions    map[string]any
	Streams    []string
}

// A connector is a Muxit driver under test.
type connector struct {
	*Session
	process *process
	replies chan muxitMessage
	lastID  int
	schema  muxitSchema
	started bool
	// abandoned is set once a call has been given up on. A teardown must not wait behind it.
	abandoned bool
	link      link

	mu      sync.Mutex
	emitted map[string]string // a trace for each stream that was used
}

func (c *connector) Kill() {
	c.process.end()
	c.link.close()
}

func (c *connector) Checks() (start, inspect, stop []Check) {
	return []Check{{"scan", c.scan}, {"init", c.init}}, []Check{{"properties", c.properties}}, []Check{{"shutdown", c.shutdown}, {"streams", c.streams}}
}

func (c *connector) onLine(p *process, line string) {
	var m muxitMessage
	if json.Unmarshal([]byte(line), &m) != nil || m.ID == 0 && m.Event == "" {
		p.log(line)
		return
	}
	switch m.Event {
	case "":
		select {
		case c.replies <- m:
		default: // nobody is waiting for so many
		}
	case "log":
		p.log(m.Message)
	case "fault":
		c.Fail(p.failure(m.Message, m.Trace))
	case "stream":
		p.count("")
		c.mu.Lock()
		defer c.mu.Unlock()
		if c.emitted == nil {
			c.emitted = map[string]string{}
		}
		c.emitted[m.Name] = m.Trace
	default:
		c.link.handle(c.Session, p, m)
	}
}

// call returns a result, or the error that the driver threw, or else why there was no answer.
func (c *connector) call(ctx context.Context, limit time.Duration, method string, params, result any) (*Failure, error) {
	c.lastID++
	c.process.send(show(map[string]any{"id": c.lastID, "method": method, "params": params, "urgent": c.abandoned}))
	for deadline := time.Now().Add(limit); ; {
		reply, ok, err := await(ctx, c.process, c.replies, time.Until(deadline))
		switch c.abandoned = c.abandoned || !ok; {
		case err != nil:
			return nil, err
		case !ok:
			return nil, c.process.failure(fmt.Sprintf("%s did not return within %v%s", method, limit, c.silence()), "").as(Hung)
		case reply.ID != c.lastID: // the late answer to a call that timed out
		case reply.Error != nil:
			return c.process.failure(*reply.Error, reply.Trace), c.missingDependency(reply.Trace)
		case result != nil && len(reply.Result) > 0 && json.Unmarshal(reply.Result, result) != nil:
			return failf("it gave %s, which Muxit cannot read", reply.Result), nil
		default:
			return nil, nil
		}
	}
}

// must is call for a method that may not throw. The message names it as what.
func (c *connector) must(ctx context.Context, limit time.Duration, what, method string, params, result any) error {
	thrown, err := c.call(ctx, limit, method, params, result)
	if err == nil && thrown != nil {
		thrown.Message = what + " failed: " + thrown.Message + c.silence()
		return thrown
	}
	return err
}

// scan does what the server does at start-up: it reads the schema, and shuts down an instance that was never started.
func (c *connector) scan(ctx context.Context) (err error) {
	if c.process, err = c.start(c.link.environment(c.Session), c.onLine); err != nil {
		return err
	}
	return c.must(ctx, c.Plan.Timeout, "the scan", "scan", nil, &c.schema)
}

func (c *connector) init(ctx context.Context) error {
	limit := c.Plan.Timeout
	if c.Wire != nil {
		limit += c.Wire.Settings.Settle
	}
	c.started = true
	if err := c.must(ctx, limit, "init", "init", c.Settings, nil); err != nil {
		return err
	}
	c.schema = muxitSchema{} // it may change with the config
	return c.must(ctx, limit, "reading the schema", "schema", nil, &c.schema)
}

func (c *connector) properties(ctx context.Context) error {
	var unpolled []string
	for _, name := range slices.Sorted(maps.Keys(c.schema.Properties)) {
		property := c.schema.Properties[name]
		if !slices.Contains([]string{"R", "W", "R/W"}, property.Access) {
			unpolled = append(unpolled, name)
		}
		if !strings.ContainsAny(property.Access, "Rr") {
			continue
		}
		var value any
		if err := c.must(ctx, c.Plan.Timeout, fmt.Sprintf("reading %q", name), "get", map[string]any{"property": name}, &value); err != nil {
			return err
		}
		if value == nil && property.Type != "string" { // Muxit turns "" into null
			c.Warn(failf("the property %q has no value after init, so its type %q was not checked", name, property.Type))
		} else if value != nil && !hasType(value, property.Type) {
			return failf("the property %q is declared as %q, but its value is %s", name, property.Type, show(value))
		}
	}
	if len(unpolled) > 0 {
		c.Warn(failf(`Muxit never polls %s: in the driver's code, access must be exactly "R", "W" or "R/W"`, text.List(unpolled, "or")))
	}
	return nil
}

// hasType passes a type that it does not know, since Muxit's are free text.
func hasType(value any, declared string) bool {
	declared = strings.ToLower(strings.TrimSuffix(declared, "?"))
	if element, isArray := strings.CutSuffix(declared, "[]"); isArray {
		items, ok := value.([]any)
		return element == "byte" || ok && !slices.ContainsFunc(items, func(item any) bool { return !hasType(item, element) })
	}
	kind := reflect.ValueOf(value).Kind()
	switch declared {
	case "int", "integer", "long":
		return kind == reflect.Float64 && value == math.Trunc(value.(float64))
	case "double", "float", "number":
		return kind == reflect.Float64 || value == "NaN" || value == "Infinity" || value == "-Infinity"
	case "bool", "boolean":
		return kind == reflect.Bool
	case "string":
		return kind == reflect.String
	case "object":
		return kind == reflect.Map || kind == reflect.Slice
	}
	return true
}

func (c *connector) shutdown(ctx context.Context) error {
	if !c.started {
		return nil
	}
	return c.must(ctx, c.Plan.Timeout, "shutdown", "shutdown", nil, nil)
}

func (c *connector) streams(context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.compareBaud(int(c.link.baud.Load()), "the driver opened the port at")
	for _, name := range slices.Sorted(maps.Keys(c.emitted)) {
		if !slices.Contains(c.schema.Streams, name) {
			return c.process.failure(fmt.Sprintf("the driver emits the stream %q but does not declare it, so nothing can subscribe", name), c.emitted[name])
		}
	}
	return nil
}

func (c *connector) Do(ctx context.Context, step plan.Step) error {
	n := step.Node
	if step.Kind() == "action" {
		name := n.Get("name").Str()
		if _, declared := c.schema.Actions[name]; !declared && !plan.ExpectsFailure(n) {
			return failf("the driver declares no action %q; it has %s", name, keysOf(c.schema.Actions))
		} else if !declared {
			c.warnOfUnknown(n)
		}
		var result any
		args, _ := c.value(n.Get("args")).(map[string]any)
		thrown, err := c.call(ctx, step.Timeout, "execute", map[string]any{"action": name, "args": orEmpty(args)}, &result)
		if err != nil {
			return err
		}
		return c.judgeOutcome(n, thrown, func(want any) bool { return reflect.DeepEqual(result, want) }, result)
	}
	name := n.Get("property").Str()
	if _, declared := c.schema.Properties[name]; !declared {
		return failf("the driver declares no property %q; it has %s", name, keysOf(c.schema.Properties))
	}
	if step.Kind() == "set" {
		if c.schema.Properties[name].Access == "R" {
			c.Warn(failf(`the plan sets %q, whose access is "R", so Muxit offers no way to set it`, name))
		}
		return c.must(ctx, step.Timeout, fmt.Sprintf("setting %q", name), "set", map[string]any{"property": name, "value": c.value(n.Get("value"))}, nil)
	}
	for deadline := time.Now().Add(step.Timeout); ; time.Sleep(20 * time.Millisecond) {
		var value any
		thrown, err := c.call(ctx, max(step.Timeout, time.Second), "get", map[string]any{"property": name}, &value)
		switch fault := c.judge(step, value); {
		case err != nil || step.Once || thrown == nil && fault == "":
			return err
		case time.Now().Before(deadline):
		case thrown != nil:
			thrown.Message = fmt.Sprintf("reading %q failed: %s%s", name, thrown.Message, c.silence())
			return thrown
		default:
			return failf("after %v, %q %s%s", step.Timeout, name, fault, c.silence())
		}
	}
}

func keysOf[V any](object map[string]V) string {
	return cmp.Or(text.List(slices.Sorted(maps.Keys(object)), "and"), "none")
}

func orEmpty(object map[string]any) map[string]any {
	if object == nil {
		return map[string]any{}
	}
	return object
}

// silence names a device that hung up, or was written to and never answered.
func (s *Session) silence() string {
	if s.Wire == nil {
		return ""
	}
	if s.Wire.HungUp() {
		return "; the device closed the connection"
	}
	if log, _ := s.Wire.Log(); len(log) > 0 && device.Replies(log) == 0 {
		return "; the device was silent"
	}
	return ""
}
