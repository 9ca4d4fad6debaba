package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// arguments are those of one call from Lua, where a string is Latin-1.
type arguments []any

func (a arguments) at(i int) any {
	if i < len(a) {
		return a[i]
	}
	return nil
}

// number returns an optional whole number in a range.
func (a arguments) number(i, fallback, low, high int) (int, error) {
	value, isNumber := a.at(i).(float64)
	switch {
	case a.at(i) == nil && fallback >= low:
		return fallback, nil
	case !isNumber || value != math.Trunc(value) || value < float64(low) || value > float64(high):
		return 0, fmt.Errorf("argument %d must be a whole number from %d to %d, but is %s", i+1, low, high, show(a.at(i)))
	}
	return int(value), nil
}

// payload returns the first argument as bytes, cut to the second.
func (a arguments) payload() ([]byte, error) {
	var data []byte
	switch value := a.at(0).(type) {
	case nil:
	case string:
		data = fromLatin1(value)
	case []any:
		for i := range value {
			b, err := arguments(value).number(i, -1, 0, 255)
			if err != nil {
				return nil, fmt.Errorf("item %d of the data is %s, which is not a byte", i+1, show(value[i]))
			}
			data = append(data, byte(b))
		}
	default:
		return nil, fmt.Errorf("the data must be a string or an array of bytes, but is %s", show(value))
	}
	n, err := a.number(1, len(data), 0, math.MaxInt32)
	return data[:min(n, len(data))], err
}

type deviceMethod func(context.Context, *controller, arguments) (any, error)

func getter(key string) deviceMethod {
	return func(_ context.Context, c *controller, _ arguments) (any, error) { return c.identity[key], nil }
}

var deviceTypes = strings.Fields(`light led_strip ledstrip keyboard keypad mouse mouse_mat mousemat headset headset_stand headsetstand
	gamepad motherboard gpu dram memory cooler case speaker microphone monitor laptop storage accessory virtual unknown`)

func setter(key string) deviceMethod {
	return func(_ context.Context, c *controller, args arguments) (any, error) {
		value, isText := args.at(0).(string)
		if number, isNumber := args.at(0).(float64); isNumber {
			value, isText = Setting(number), true
		}
		switch value = string(fromLatin1(value)); {
		case c.phase != "on_validate" && c.phase != "on_init":
			return nil, errors.New("it may be called only in on_validate and on_init")
		case args.at(0) == nil && key == "image_url":
			delete(c.identity, key)
			return nil, nil
		case !isText:
			return nil, fmt.Errorf("it takes a string, not %s", show(args.at(0)))
		case key == "device_type" && !slices.Contains(deviceTypes, strings.ReplaceAll(strings.ToLower(value), "-", "_")):
			c.Warn(c.here("the device type %q is not one that Core documents", value))
		}
		c.identity[key] = value
		return nil, nil
	}
}

func fact(get func(device.Info) any) deviceMethod {
	return func(_ context.Context, c *controller, _ arguments) (any, error) {
		if value := get(c.Wire.Info); value != plan.Any {
			return value, nil
		}
		return nil, nil
	}
}

func ofOutput(get func(*output) any) deviceMethod {
	return func(_ context.Context, c *controller, args arguments) (any, error) {
		id, _ := args.at(0).(string)
		if out := c.output(string(fromLatin1(id))); out != nil {
			return get(out), nil
		}
		return nil, fmt.Errorf("there is no output %s; the controller added %s", show(args.at(0)), c.outputIDs())
	}
}

func logger(_ context.Context, c *controller, args arguments) (any, error) {
	c.process.log(string(fromLatin1(Setting(args.at(0)))))
	return nil, nil
}

// deviceMethods are the methods of the global "device".
var deviceMethods = map[string]deviceMethod{
	"manufacturer": getter("manufacturer"), "set_manufacturer": setter("manufacturer"),
	"model": getter("model"), "set_model": setter("model"),
	"serial_id": getter("serial_id"), "set_serial_id": setter("serial_id"),
	"description": getter("description"), "set_description": setter("description"),
	"image_url": getter("image_url"), "set_image_url": setter("image_url"),
	"set_device_type": setter("device_type"),

	"controller_port":  fact(func(i device.Info) any { return i.Path }),
	"vendor_id":        fact(func(i device.Info) any { return i.VID }),
	"product_id":       fact(func(i device.Info) any { return i.PID }),
	"interface_number": fact(func(i device.Info) any { return i.Interface }),
	"device_id":        fact(func(i device.Info) any { return fmt.Sprintf("%.8x", sha256.Sum256([]byte(i.IDs()+i.Serial))) }),

	"write": writeMethod, "read": readMethod, "clear_input": clearInputMethod,
	"hid_send_feature_report": sendFeatureMethod, "hid_get_feature_report": getFeatureMethod, "hid_interfaces": interfacesMethod,

	"add_output":       addOutputMethod,
	"output_led_count": ofOutput(func(out *output) any { return out.Size }),
	"get_rgb_bytes":    ofOutput(func(out *output) any { return string(out.rgb()) }),
	"get_colors":       ofOutput(func(out *output) any { return out.rgb() }),

	"log": logger, "error": logger,
}

// serve answers one call of the device API with a line of Lua.
func (c *controller) serve(ctx context.Context, message luaMessage) string {
	method := deviceMethods[message.Call]
	if method == nil {
		return luaLiteral([]any{false, "there is no such method"})
	}
	value, err := method(ctx, c, message.Args)
	if err != nil {
		return luaLiteral([]any{false, "device:" + message.Call + ": " + err.Error()})
	}
	return luaLiteral([]any{true, value})
}

// uses notes I/O that the manifest does not declare. Core does not enforce these permissions, so it is a warning.
func (c *controller) uses(direction string) {
	if permission := c.Wire.Info.Protocol + ":" + direction; !c.permitted(permission) && !c.warned[permission] {
		c.warned[permission] = true
		c.Warn(c.here("the controller %ss the device without the permission %q; add it to the manifest", direction, permission))
	}
}

func writeMethod(_ context.Context, c *controller, args arguments) (any, error) {
	data, err := args.payload()
	if err != nil {
		return nil, err
	}
	c.uses("write")
	return true, c.Wire.Write(data)
}

func readMethod(ctx context.Context, c *controller, args arguments) (any, error) {
	usual, given := c.Package.Manifest.Get("match", "timeout_ms").Int()
	if !given {
		usual = 200
	}
	limit, err := args.number(0, -1, 0, math.MaxInt32)
	milliseconds, err2 := args.number(1, int(usual), 0, math.MaxInt32)
	if err = cmp.Or(err, err2); err != nil {
		return nil, err
	}
	c.uses("read")
	c.reads++
	ctx, cancel := context.WithTimeout(ctx, time.Duration(milliseconds)*time.Millisecond)
	defer cancel()
	if data := c.Wire.Read(ctx, limit); data != nil {
		return string(data), nil
	}
	return nil, nil
}

func clearInputMethod(_ context.Context, c *controller, _ arguments) (any, error) {
	if c.Wire.Info.Protocol == plan.Serial {
		c.Wire.ClearInput()
	}
	return nil, nil
}

func (c *controller) interfaces() []device.Info {
	return append([]device.Info{c.Wire.Info}, c.Wire.Siblings...)
}

// selected returns the interface that a number or a port key picks.
func (c *controller) selected(selector any) (device.Info, error) {
	for _, info := range c.interfaces() {
		if selector == nil || selector == float64(info.Interface) || selector == info.Path {
			return info, nil
		}
	}
	return device.Info{}, fmt.Errorf("the device has no interface %s", show(selector))
}

func sendFeatureMethod(_ context.Context, c *controller, args arguments) (any, error) {
	data, err := args.payload()
	target, err2 := c.selected(args.at(2))
	if err = cmp.Or(err, err2); err != nil || len(data) == 0 {
		return nil, err
	}
	c.uses("write")
	return true, c.Wire.SetFeature(target, data)
}

func getFeatureMethod(_ context.Context, c *controller, args arguments) (any, error) {
	size, err := args.number(0, -1, 1, 1<<14-1)
	id, err2 := args.number(1, 0, 0, 255)
	target, err3 := c.selected(args.at(2))
	if err = cmp.Or(err, err2, err3); err != nil {
		return nil, err
	}
	c.uses("read")
	c.reads++
	report, err := c.Wire.GetFeature(target, byte(id), size)
	return string(report), err
}

func interfacesMethod(_ context.Context, c *controller, _ arguments) (any, error) {
	list := []any{}
	for i, info := range c.interfaces() {
		if info.Protocol == plan.HID {
			list = append(list, map[string]any{"interface_number": info.Interface, "port_key": info.Path, "primary": i == 0})
		}
	}
	return list, nil
}

// systemInfo has the shape of host.system. Only the OS and the CPU count are this machine's.
func systemInfo() map[string]any {
	blank := func(keys string) map[string]any {
		object := map[string]any{}
		for key := range strings.FieldsSeq(keys) {
			object[key] = ""
		}
		return object
	}
	system, cpu := blank("version build"), blank("name manufacturer")
	system["platform"], system["arch"] = runtime.GOOS, runtime.GOARCH
	system["hostname"], _ = os.Hostname()
	cpu["cores"], cpu["threads"], cpu["base_clock_mhz"], cpu["architecture"] = runtime.NumCPU(), runtime.NumCPU(), 0, runtime.GOARCH
	return map[string]any{
		"os": system, "cpu": cpu, "motherboard": blank("manufacturer model product serial_number"), "bios": blank("vendor version date"),
		"gpu": []any{}, "ram": map[string]any{"total_memory_mb": 0, "modules": []any{}},
	}
}
