package haptique

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// runtimes maps each driverType to its file's ending.
var runtimes = map[string]string{"javascript": ".js", "python": ".py", "lua": ".lua"}

var schema = shape.Shape{Kinds: jsontree.Object, TypeRule: fieldType.ID, Fields: []shape.Field{
	{Name: "driverKey", Aliases: []string{"key"}, Doc: "the key that HOS installs the driver under", Missing: keyMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: keyInvalid.ID, Pattern: shape.Match(`^[A-Z0-9_]{2,64}$`), Fault: "is not a key that HOS accepts"}).
			Else(keyInvalid.ID).Like(`2 to 64 capitals, digits and "_", such as "MY_DEVICE"`)},
	{Name: "driverType", Doc: "the runtime that launches the driver", Missing: typeMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: typeInvalid.ID, OneOf: []string{"javascript", "python", "lua"}, Fault: "is not a runtime that HOS has",
			Hint: `write "javascript", "python" or "lua"; TypeScript is compiled first and runs as "javascript"`}).Else(typeInvalid.ID)},
	{Name: "driverFile", Doc: "the file that HOS launches", Missing: driverFileMissing.ID,
		Shape: shape.Text().Else(driverFileMissing.ID).Like(`the implementation's file name, such as "driver.js"`)},
	{Name: "name", Doc: "the name that the Integration Manager shows", Missing: nameMissing.ID, Shape: shape.Text()},
	{Name: "version", Doc: "the version that tells releases apart", Missing: versionMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: versionInvalid.ID, Pattern: shape.Semver, Fault: "is not a semantic version"}).
			Else(versionInvalid.ID).Like(`a version such as "1.0.0" or "1.0.0-beta.1"`)},
	{Name: "description", Doc: "what the driver controls", Shape: shape.Text()},
	{Name: "author", Aliases: []string{"vendor"}, Doc: "who made the driver", Shape: shape.Text()},
	{Name: "properties", Doc: "the fields of the setup form", Shape: shape.ArrayOf(propertyShape).Else(sectionType.ID)},
	{Name: "commands", Doc: "the actions that users see", Shape: shape.ArrayOf(commandShape).Else(sectionType.ID)},
	{Name: "io", Doc: "the ports that the wiring view shows", Shape: shape.Object(
		shape.Field{Name: "inputs", Doc: "what the driver takes", Shape: shape.ArrayOf(portShape)},
		shape.Field{Name: "outputs", Doc: "what the driver gives", Shape: shape.ArrayOf(portShape)},
	)},
	{Name: "envMap", Doc: "the environment variable for each property's key", Shape: shape.MapOf(shape.Text(
		shape.Limit{Rule: envNameInvalid.ID, Pattern: shape.Match(`^[^=\x00]+$`), Fault: "cannot be the name of an environment variable"},
		shape.Limit{Rule: envNameUnportable.ID, Pattern: shape.Match(`^[A-Za-z_][A-Za-z0-9_]*$`), Fault: "is not a portable variable name, so a shell or a launcher may drop it"},
	).Else(envNameInvalid.ID).Like(`a name of letters, digits and "_", such as "DEVICE_IP"`)).Else(sectionType.ID)},
	{Name: "iotClass", Doc: "how the driver reaches its device; undocumented", Shape: shape.Text()},
	{Name: "capabilities", Doc: "what the driver can do; undocumented", Shape: shape.ArrayOf(shape.Text())},
	{Name: "events", Doc: "the events that the driver raises; undocumented", Shape: shape.Of(jsontree.Array)},
}}

func keyField(rule, doc string) shape.Field {
	return shape.Field{Name: "key", Doc: doc, Missing: rule, Shape: shape.Text().Else(rule)}
}

var (
	labelField       = shape.Field{Name: "label", Doc: "the text that users see", Missing: labelMissing.ID, Shape: shape.Text()}
	descriptionField = shape.Field{Name: "description", Doc: "help for users", Shape: shape.Text()}
)

var propertyShape = shape.Object(
	keyField(propertyKeyMissing.ID, "the name that envMap refers to it by"), labelField, descriptionField,
	shape.Field{Name: "type", Doc: "the kind of input", Shape: shape.Text(shape.Limit{
		Rule: propertyTypeUnknown.ID, OneOf: []string{"text", "password", "number", "boolean", "select", "string"}, List: "haptique.propertyTypes",
		Fault: "is not a field type that the setup form is known to have", Hint: `write "text", "password", "number", "boolean" or "select"`})},
	shape.Field{Name: "required", Doc: "whether users must fill it in", Shape: shape.Of(jsontree.Bool)},
	shape.Field{Name: "placeholder", Doc: "a sample shown in the empty field", Shape: shape.Text()},
	shape.Field{Name: "default", Aliases: []string{"defaultValue"}, Doc: "the value that the field starts with"},
	shape.Field{Name: "options", Doc: "the choices of a select"},
).Else(propertyKeyMissing.ID).Like(`an object such as {"key": "DEVICE_IP", "label": "Address", "type": "text"}`)

var commandShape = shape.Object(
	keyField(commandKeyMissing.ID, "the action that HOS sends to the driver"), labelField, descriptionField,
	shape.Field{Name: "payloadSchema", Doc: "a JSON Schema for the command's arguments"},
	shape.Field{Name: "idempotent", Doc: "whether the command is safe to repeat", Shape: shape.Of(jsontree.Bool)},
).Else(commandKeyMissing.ID).Like(`an object such as {"key": "turn_on", "label": "Turn on"}`)

var portShape = shape.Object(
	keyField(portKeyMissing.ID, "the name that the wiring view knows it by"), labelField, descriptionField,
	shape.Field{Name: "type", Aliases: []string{"signal"}, Doc: "what the port carries", Shape: shape.Text()},
)
