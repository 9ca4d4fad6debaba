package host

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

// An output is a group of LEDs, as add_output describes it.
type output struct {
	ID     string `json:"id"`
	Type   string `json:"type"`
	Size   int    `json:"size"`
	Matrix *struct {
		Width, Height int
		Map           []int
	} `json:"matrix"`
	Capabilities struct {
		Editable bool
		Min      *int  `json:"min_total_leds"`
		Max      *int  `json:"max_total_leds"`
		Allowed  []int `json:"allowed_total_leds"`
	} `json:"capabilities"`

	fields  map[string]any // as the driver gave them
	at      string
	colours [][3]byte // the last one fills the rest
}

const maxLEDs = 1 << 20

func addOutputMethod(_ context.Context, c *controller, args arguments) (any, error) {
	if c.phase != "on_init" {
		return nil, errors.New("it may be called only in on_init")
	}
	fields, isTable := toUTF8(args.at(0)).(map[string]any)
	if !isTable {
		fields = map[string]any{"id": toUTF8(args.at(0)), "size": args.at(1)}
	}
	if empty, isArray := fields["capabilities"].([]any); isArray && len(empty) == 0 {
		delete(fields, "capabilities") // Lua has one empty table for both
	}
	out := &output{fields: fields, at: c.at}
	var mistyped *json.UnmarshalTypeError
	switch err := json.Unmarshal([]byte(show(fields)), out); {
	case errors.As(err, &mistyped):
		return nil, fmt.Errorf("%s cannot be a %s", mistyped.Field, mistyped.Value)
	case err != nil || out.ID == "" || fields["size"] == nil:
		return nil, errors.New("an output needs an id and a size")
	case out.Size < 0 || out.Size > maxLEDs:
		return nil, fmt.Errorf("%d is not a number of LEDs", out.Size)
	case c.output(out.ID) != nil:
		return nil, fmt.Errorf("there already is an output %q", out.ID)
	}
	out.Type = cmp.Or(out.Type, "linear")
	fields["type"], c.outputs = out.Type, append(c.outputs, out)
	return nil, nil
}

func (c *controller) output(id string) *output {
	if i := slices.IndexFunc(c.outputs, func(out *output) bool { return out.ID == id }); i >= 0 {
		return c.outputs[i]
	}
	return nil
}

func (c *controller) outputIDs() string {
	var ids []string
	for _, out := range c.outputs {
		ids = append(ids, out.ID)
	}
	return cmp.Or(text.List(ids, "and"), "none")
}

func (o *output) rgb() []byte {
	data := make([]byte, 3*o.Size)
	for i := 0; i < o.Size && len(o.colours) > 0; i++ {
		copy(data[3*i:], o.colours[min(i, len(o.colours)-1)][:])
	}
	return data
}

// outOfRange says how a count breaks the output's capabilities, or "".
func (o *output) outOfRange(count int) string {
	switch limits := o.Capabilities; {
	case limits.Min != nil && count < *limits.Min:
		return fmt.Sprintf("min_total_leds is %d", *limits.Min)
	case limits.Max != nil && count > *limits.Max:
		return fmt.Sprintf("max_total_leds is %d", *limits.Max)
	case len(limits.Allowed) > 0 && !slices.Contains(limits.Allowed, count):
		return "allowed_total_leds is " + show(limits.Allowed)
	}
	return ""
}

// refuses says why a user could not give the output this many LEDs, or "".
func (o *output) refuses(count int) string {
	if !o.Capabilities.Editable {
		return "it is not editable"
	}
	return o.outOfRange(count)
}

// inconsistency says what is wrong with the output, or "".
func (o *output) inconsistency() string {
	switch {
	case !slices.Contains([]string{"single", "linear", "matrix"}, strings.ToLower(o.Type)):
		return fmt.Sprintf("has the type %q, which is not single, linear or matrix", o.Type)
	case o.outOfRange(o.Size) != "":
		return fmt.Sprintf("has size %d, but its %s", o.Size, o.outOfRange(o.Size))
	case strings.EqualFold(o.Type, "single") && o.Size != 1:
		return fmt.Sprintf("is of type single, but has size %d", o.Size)
	case !strings.EqualFold(o.Type, "matrix"):
		return ""
	case o.Matrix == nil:
		return "is of type matrix, but has no matrix"
	case len(o.Matrix.Map) != o.Matrix.Width*o.Matrix.Height:
		return fmt.Sprintf("is a %d by %d matrix, but its map has %d cells", o.Matrix.Width, o.Matrix.Height, len(o.Matrix.Map))
	}
	leds := slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(o.Matrix.Map)), func(led int) bool { return led == -1 }))
	// Official plugins count from 0 and the documentation from 1, so either is taken.
	if len(leds) != o.Size || o.Size > 0 && (leds[0] < 0 || leds[0] > 1 || leds[o.Size-1] != leds[0]+o.Size-1) {
		return fmt.Sprintf("has size %d, but its map does not name each of the LEDs 0 to %d and no other", o.Size, o.Size-1)
	}
	return ""
}

func (c *controller) checkOutputs(context.Context) error {
	for _, out := range c.outputs {
		if fault := out.inconsistency(); fault != "" {
			return c.process.failure(fmt.Sprintf("the output %q %s", out.ID, fault), out.at)
		}
	}
	for _, want := range c.Plan.Expect.Members() {
		if got, isIdentity := c.identity[want.Key]; isIdentity {
			if text, _ := c.Variables.Expand(plan.Written(want)); got != text {
				return InPlan(want, "the %s is %s, but the plan expects %q", want.Key, show(got), text)
			}
		}
	}
	for _, want := range c.Plan.Expect.Get("outputs").Members() {
		out := c.output(want.Key)
		if out == nil {
			return InPlan(want, "the controller has no output %q; it has %s", want.Key, c.outputIDs())
		}
		for _, field := range want.Members() {
			got, present := out.fields[field.Key]
			if !present {
				got, present = pick(out.fields, "capabilities."+field.Key)
			}
			if !present && c.value(field) != nil {
				return InPlan(field, "the output %q has no field %q; it has %s", out.ID, field.Key, keysOf(out.fields))
			}
			if !contains(got, c.value(field)) {
				return InPlan(field, "the %s of the output %q is %s, but the plan expects %s", field.Key, out.ID, show(got), show(c.value(field)))
			}
		}
	}
	return nil
}
