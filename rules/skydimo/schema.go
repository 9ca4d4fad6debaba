package skydimo

import (
	"slices"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// The plugin types.
const (
	controller = "controller"
	effect     = "effect"
	extension  = "extension"
	pack       = "pack"
)

var (
	types             = []string{controller, effect, extension, pack}
	nativeLanguages   = []string{"native-c", "c-abi", "native"}
	languages         = append([]string{"lua"}, nativeLanguages...)
	reservedLanguages = []string{"wasm", "abi-stable", "process"}
	platformKeys      = []string{"windows-x86_64", "windows-aarch64", "linux-x86_64", "linux-aarch64", "macos-x86_64", "macos-aarch64"}
	kinds             = []string{"slider", "select", "toggle", "color", "multi-color", "range-slider"}
	localeFields      = []string{"locales", "i18n", "translations"}

	// permissions lists what each type can use.
	permissions = map[string][]string{
		controller: {"log", "serial:read", "serial:write", "hid:read", "hid:write", "system:info", "native"},
		effect:     {"log", "screen:capture", "audio:capture", "media:album_art", "native"},
		extension: {"log", "system:info", "media:session", "system:process", "system:window-focus",
			"network", "network:tcp", "network:http", "process", "hardware:hid", "native"},
	}
	allPermissions = slices.Concat(permissions[controller], permissions[effect], permissions[extension])

	hexID = shape.Match(`^(0[xX])?[0-9A-Fa-f]{1,4}$`)
)

func when(field string, values ...string) *shape.Condition {
	condition := &shape.Condition{Field: field}
	for _, value := range values {
		condition.Values = append(condition.Values, jsontree.Quote(value))
	}
	return condition
}

func required(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Missing: fieldMissing.ID, Shape: s}
}

func optional(name, doc string, s shape.Shape) shape.Field {
	return shape.Field{Name: name, Doc: doc, Shape: s}
}

var (
	forPlugins = when("type", controller, effect, extension)
	paths      = shape.ArrayOf(shape.Text())
	number     = shape.Of(jsontree.Number)
)

var schema = shape.Shape{Kinds: jsontree.Object, TypeRule: fieldType.ID, Fields: []shape.Field{
	required("id", "the identifier that Core knows the plugin by", shape.Text().Like(`a name such as "my_plugin"`)),
	{Name: "version", Doc: "the plugin's semantic version", Missing: fieldMissing.ID, When: forPlugins,
		Shape: shape.Text(shape.Limit{Rule: versionInvalid.ID, Pattern: shape.Semver, Fault: "is not a semantic version"}).
			Else(versionInvalid.ID).Like(`a version such as "1.0.0"`)},
	required("name", "the name that users see", shape.Text().Like("a display name, or a locale key")),
	required("type", "the kind of plugin",
		shape.Text(shape.Limit{Rule: typeInvalid.ID, OneOf: types, Fault: "is not a type that Core loads"}).Else(typeInvalid.ID)),
	{Name: "language", Doc: "the runtime that loads the plugin", Missing: fieldMissing.ID, When: forPlugins,
		Shape: shape.Text(shape.Limit{Rule: languageInvalid.ID, OneOf: languages, Fault: "is not a language that Core runs"}).
			Else(languageInvalid.ID).Like(`"lua" or "native-c"`)},
	{Name: "abi", Doc: "the interface that a native library was built for", Missing: abiMissing.ID, When: when("language", nativeLanguages...),
		Shape: shape.Text().Like(`"skydimo-<type>-c-v3"`)},
	{Name: "entry", Doc: "the script or library that Core loads", Missing: fieldMissing.ID, When: forPlugins,
		Shape: shape.Shape{Kinds: jsontree.String | jsontree.Object, Each: &shape.Shape{Kinds: jsontree.String},
			Want: `a path such as "main.lua", or an object with a path for each platform`}},
	optional("permissions", "what the plugin may use", shape.ArrayOf(shape.Text(shape.Limit{
		Rule: permissionUnknown.ID, OneOf: allPermissions, List: "skydimo.permissions", Fault: "is not a permission that Core is known to have, so it grants nothing",
		Hint: `use one that "driverlint explain skydimo/PERMISSION_UNKNOWN" lists`}))),
	{Name: localeFields[0], Aliases: localeFields[1:], Doc: "a dictionary for each locale code", Shape: shape.MapOf(shape.Of(jsontree.Object).Else(localeInvalid.ID))},
	{Name: "publisher", Doc: "the author's name, which Core's newer documentation requires", Missing: publisherMissing.ID, Shape: shape.Text()},
	optional("description", "what the plugin does, or a locale key", shape.Text()),
	optional("repository", "where the source is", shape.Text(shape.Limit{Rule: repositoryInvalid.ID, Pattern: shape.URL, Fault: "is not a URL, so it cannot be linked to"}).
		Like(`a whole address, such as "https://example.com/plugin"`)),
	optional("license", "a licence identifier", shape.Text()),
	optional("native", "how a Lua plugin finds its C modules", shape.Object(
		optional("module_dirs", "more folders for require to search", paths),
		optional("dll_dirs", "more folders for Windows to search", paths),
		optional("preload_dlls", "DLLs to load before the entry runs", paths),
	)),

	{Name: "plugins", Doc: "the folders of the pack's plugins", Missing: fieldMissing.ID, When: when("type", pack),
		Shape: shape.ArrayOf(shape.Shape{Kinds: jsontree.String | jsontree.Object, Fields: []shape.Field{required("path", "the plugin's folder", shape.Text())}})},
	{Name: "match", Doc: "the devices that the controller is offered", Missing: fieldMissing.ID, When: when("type", controller),
		Shape: matchShape.Like(`an object such as {"protocol": "serial", "rules": [{"vid": "0x1A86", "pid": "0x7523"}]}`)},
	optional("category", "the effect's category, or a locale key", shape.Text()),
	optional("icon", "the name of a Lucide icon", shape.Text(shape.Limit{Rule: iconInvalid.ID, Pattern: shape.Match(`^[A-Z][A-Za-z0-9]*$`), Fault: "is not written as a Lucide name, so no icon may show"}).
		Like(`the icon's name in PascalCase, such as "AudioLines"`)),
	optional("params", "the settings that users can change", shape.ArrayOf(paramShape)),
	optional("page", "the extension's HTML page", shape.Text()),
	optional("page_url", "the address of the extension's page", shape.Text(shape.Limit{
		Rule: pageURLInvalid.ID, Pattern: shape.Match(`^[Hh][Tt][Tt][Pp][Ss]?://[^\s/?#]`), Fault: "is not an http:// or https:// address, which Core demands"}).
		Like(`an address such as "http://localhost:5173"; a local file belongs in "page"`)),
}}

func ranged(rule string, low, high int64, fault, want string) shape.Shape {
	return shape.Whole(shape.Limit{Rule: rule, Range: &shape.Bounds{Min: low, Max: high}, Fault: fault}).Like(want)
}

// usbID lets numbers through to USB_ID_INVALID's own check, which can often mend them.
var usbID = shape.Shape{Kinds: jsontree.String | jsontree.Number, Rule: usbIDInvalid.ID, Want: wantUSBID}

const wantUSBID = `up to four hex digits as a string, such as "0x1A86"`

var matchShape = shape.Object(
	required("protocol", "the way that the device is attached", shape.Text(shape.Limit{
		Rule: protocolInvalid.ID, OneOf: []string{"serial", "hid", "mdns", "usb"}, Fault: "is not a protocol that Core knows"}).Else(protocolInvalid.ID).Like(`"serial", "hid" or "mdns"`)),
	required("rules", "the USB ids to match", shape.ArrayOf(shape.Object(
		optional("vid", "the USB vendor id, as a hex string", usbID),
		optional("pid", "the USB product id, as a hex string", usbID),
		optional("interface_number", "the one USB interface to match", ranged(matchNumberInvalid.ID, 0, 255, "is not a USB interface number", "0 to 255, or leave it out to match any")),
	))),
	optional("baud_rate", "the serial port's speed", ranged(matchNumberInvalid.ID, 1, 1<<32-1, "is not a speed that a port can be opened at", "a rate such as 115200")),
	optional("timeout_ms", "how long a read waits", ranged(matchNumberInvalid.ID, 0, shape.Unbounded, "is negative", "milliseconds, such as 200")),
)

var count = ranged(paramRangeInvalid.ID, 0, shape.Unbounded, "is negative", "a number of colours")

var paramShape = shape.Object(
	required("key", "the name that the effect reads it by", shape.Text()),
	required("label", "the text that users see", shape.Text().Like("text, or a locale key")),
	required("kind", "the control that users get", shape.Text(shape.Limit{
		Rule: paramKindUnknown.ID, OneOf: kinds, List: "skydimo.paramKinds", Fault: "is not a kind of control that Core is known to have"})),
	optional("default", "the value that it starts with", shape.Shape{}),
	optional("group", "the heading that it stands under", shape.Text()),
	optional("dependency", "when it is shown or enabled", shape.Object(
		required("key", "the parameter that it depends on", shape.Text()),
		optional("equals", "the value that shows it", shape.Shape{}),
		optional("not_equals", "the value that does not show it", shape.Shape{}),
		optional("behavior", "what happens otherwise", shape.Text(shape.Limit{
			Rule: dependencyBehaviorInvalid.ID, OneOf: []string{"hide", "disable"}, Fault: "is not a behaviour that Core has"})),
	)),
	optional("min", "a slider's lowest value", number),
	optional("max", "a slider's highest value", number),
	optional("step", "a slider's increment", number),
	optional("options", "a select's choices", shape.ArrayOf(shape.Object(
		required("label", "the text that users see", shape.Text()),
		required("value", "what the effect gets", shape.Shape{Want: "a value such as 0"}),
	).Like(`an object such as {"label": "Slow", "value": 0}`))),
	optional("fixedCount", "the exact number of colours", count),
	optional("minCount", "the fewest colours", count),
	optional("maxCount", "the most colours", count),
)
