package plan

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// The rules that report a plan's faults.
const (
	Invalid     = "hwtest/PLAN_INVALID"
	Unsupported = "hwtest/PLAN_UNSUPPORTED"
)

func field(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Shape: s}
}

func needed(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Missing: Invalid, Shape: s}
}

func oneOf(values ...string) shape.Shape {
	return shape.Text(shape.Limit{Rule: Invalid, OneOf: values, Fault: "is not one of the choices"})
}

func between(low, high int64, want string) shape.Shape {
	return shape.Whole(shape.Limit{Rule: Invalid, Range: &shape.Bounds{Min: low, Max: high}, Fault: "is out of range"}).Like(want)
}

var (
	anything = shape.Shape{}
	// YAML takes 0102 for a number; such fields are read as they are written.
	scalar   = shape.Of(jsontree.String | jsontree.Number)
	truth    = shape.Of(jsontree.Bool)
	duration = shape.Text(shape.Limit{Rule: Invalid, Pattern: shape.Match(`^([0-9]+(\.[0-9]+)?(ms|s|m))+$`), Fault: "is not a duration"}).
			Like("a time with its unit, such as 200ms or 1.5s")
	colours = shape.Shape{Kinds: jsontree.Array | jsontree.Object, Want: `a list of colours such as ["#FF0000"], or one for each output`}

	textField    = field("text", "UTF-8 text", scalar)
	hexField     = field("hex", "bytes: ?? is any byte, and 00*5 repeats", scalar)
	matchFields  = []shape.Field{textField, hexField, field("regex", "a regular expression in which one byte is one character", shape.Text()), field("exact", "match one whole write or report", truth)}
	patternShape = shape.Object(matchFields...).Like(`a mapping such as {text: "ok\n"} or {hex: "A5 01"}`)
	checkFields  = []shape.Field{
		field("equals", "the value", anything), field("min", "the lowest number", shape.Of(jsontree.Number)), field("max", "the highest number", shape.Of(jsontree.Number)),
		field("matches", "a regular expression", shape.Text()), field("path", "the part to check, such as position.x", scalar),
	}
)

var deviceShape = shape.Object(
	field("protocol", "how the device is attached", oneOf("serial", "hid", "tcp")),
	field("vid", "the USB vendor id, in hex", scalar),
	field("pid", "the USB product id, in hex", scalar),
	field("serial", "the USB serial number", scalar),
	field("interface", "the USB interface number", between(0, 255, "0 to 255")),
	field("siblings", "the simulated device's other HID interfaces", shape.ArrayOf(between(0, 255, "0 to 255"))),
	field("manufacturer", "the USB manufacturer string", scalar),
	field("product", "the USB product string", scalar),
	field("host", "a TCP device's address", shape.Text()),
	field("port", "a TCP device's port", scalar),
	field("baud", "the serial speed", between(1, 1<<31-1, "a rate such as 115200")),
	field("framing", "data bits, parity and stop bits", shape.Text(shape.Limit{Rule: Invalid, Pattern: shape.Match(`^[5-8][NEOMS][12]$`), Fault: "is not a framing"}).Like(`a framing such as 8N1; quote "8E1", which YAML may take for a number`)),
	field("dtr", "the DTR line after opening", truth),
	field("rts", "the RTS line after opening", truth),
	field("settle", "a wait after opening; what arrives meanwhile is kept from the driver", duration),
	field("access", "how a driver that opens the device itself reaches it", oneOf("bridge", "direct")),
)

var ruleShape = shape.Object(
	needed("when", "what fires the rule", shape.Shape{Kinds: jsontree.String | jsontree.Object, Want: `open, or a mapping such as {text: "ID?"}`,
		Fields: append([]shape.Field{field("feature", "the id of a feature report that the driver asks for", between(0, 255, "0 to 255"))}, matchFields...)}),
	field("in", "the state in which the rule applies", scalar),
	field("goto", "the state that follows", scalar),
	field("after", "a delay before the reply and the new state", duration),
	field("reply", "what the device sends", shape.Object(textField, hexField)),
)

var stepShape = shape.Object(
	field("action", "run an action or command", shape.Object(
		needed("name", "its name", shape.Text()),
		field("args", "its arguments", shape.Of(jsontree.Object)),
		field("returns", "its result", anything),
		field("fails", "true, or text that its error must hold", shape.Of(jsontree.String|jsontree.Bool)),
	).Like("a mapping such as {name: stop}")),
	field("get", "check a Muxit property", shape.Object(append([]shape.Field{needed("property", "its name", shape.Text())}, checkFields...)...)),
	field("set", "set a Muxit property", shape.Object(needed("property", "its name", shape.Text()), needed("value", "the new value", anything))),
	field("state", "wait for a Haptique state update that contains this", shape.Of(jsontree.Object)),
	field("frame", "give a Skydimo controller one frame", colours),
	field("resize", "set the LED count of Skydimo outputs", shape.MapOf(between(0, 1<<20, "an LED count"))),
	field("shutdown", "stop the driver", truth),
	field("sent", "the driver sends this", patternShape),
	field("not_sent", "the driver does not send this", patternShape),
	field("received", "the device sends this", patternShape),
	field("measure", "take figures, and check their limits", measureShape),
	field("fault", "make the device misbehave; the test never runs on hardware", faultShape),
	field("wait", "do nothing for this long", duration),
	field("timeout", "how long the step may take; the default is 2s", duration),
)

var planFields = []shape.Field{
	field("device", "the device; leave it out for a driver that needs none", deviceShape),
	field("config", "Muxit's connector config, or Haptique's setup properties", shape.Of(jsontree.Object)),
	field("env", "more environment variables", shape.MapOf(shape.Of(jsontree.String|jsontree.Number|jsontree.Bool))),
	field("sdk", "the path of Muxit.Driver.Sdk.dll, from the plan", shape.Text()),
	field("timeout", "how long the driver may take to start; the default is 10s", duration),
	field("simulator", "the rules that --sim plays", shape.ArrayOf(ruleShape)),
	field("background", "polling, which steps ignore and a replay answers any number of times", shape.ArrayOf(patternShape)),
	field("faults", "what --faults does", shape.Object(field("skip", "the kinds to leave out", shape.ArrayOf(oneOf(SuiteKinds...))))),
	field("expect", "what a Skydimo controller makes of the device", shape.Object(
		field("claimed", "whether on_validate accepts it", truth),
		field("manufacturer", "the manufacturer", scalar), field("model", "the model", scalar), field("serial_id", "the serial id", scalar),
		field("description", "the description", scalar), field("device_type", "the device type", scalar),
		field("outputs", "for each output by its id, fields that add_output was given, such as type and size", shape.MapOf(shape.Of(jsontree.Object))),
	)),
	field("tests", "each starts a fresh driver", shape.ArrayOf(shape.Object(
		needed("name", "the name that reports show", scalar),
		field("modes", "where the test may run; the default is anywhere", shape.ArrayOf(oneOf("hardware", "simulator", "replay"))),
		needed("steps", "what to do and check, in order", shape.ArrayOf(stepShape)),
	))),
	field("teardown", "steps after every test, also after a failure or a cancel", shape.ArrayOf(stepShape)),
}

// Schema is a plan's structure.
var Schema = shape.Shape{Kinds: jsontree.Object, Title: "the plan", TypeRule: Invalid, UnknownRule: Invalid, Fields: append([]shape.Field{
	needed("version", "the version of this format", shape.Whole(shape.Limit{
		Rule: Invalid, Range: &shape.Bounds{Min: 1, Max: 1}, Fault: "is not one that this driverlint reads", Hint: "write 1, or upgrade driverlint"}).Like("1")),
	field("variants", "named sets of keys that replace the plan's", shape.MapOf(shape.Object(planFields...))),
}, planFields...)}
