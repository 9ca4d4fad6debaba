package haptique

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

func listingText(pattern, want string) shape.Shape {
	return shape.Text(shape.Limit{Rule: listingFieldInvalid.ID, Pattern: shape.Match(pattern), Fault: "does not have the form that Kitchen demands"}).Like(want)
}

func listingProse(least, most int64, allowed string) shape.Shape {
	return shape.Text(shape.Limit{Rule: listingFieldInvalid.ID, Length: &shape.Bounds{Min: least, Max: most}, Fault: "Kitchen allows " + allowed}).
		Like(allowed + " characters")
}

func listingChoice(values ...string) shape.Shape {
	return shape.Text(shape.Limit{Rule: listingFieldInvalid.ID, OneOf: values, Fault: "is not a value that Kitchen accepts"})
}

var (
	listingTypes = []string{"driver", "widget", "recipe", "scene", "builder-template"}
	listingName  = listingText(`^[a-z][a-z0-9_]{1,63}$`, `2 to 64 lower-case letters, digits and "_", starting with a letter`)
	listingURI   = listingText(`^[A-Za-z][A-Za-z0-9+.-]*:\S*$`, `a whole address, such as "https://example.com/lamp"`)
	forDrivers   = &shape.Condition{Field: "type", Values: []string{`"driver"`}}
)

var listingSchema = shape.Shape{Kinds: jsontree.Object, Title: "the listing", TypeRule: listingFieldInvalid.ID, UnknownRule: listingFieldUnknown.ID, Fields: []shape.Field{
	{Name: "id", Doc: "the name that Kitchen knows the package by", Missing: listingFieldMissing.ID,
		Shape: listingText(`^[a-z0-9]+(\.[a-z0-9-]+){2,}$`, `three or more lower-case parts with dots between, such as "com.acme.lamp"`)},
	{Name: "name", Doc: "the name that Kitchen shows", Missing: listingFieldMissing.ID, Shape: listingProse(2, 80, "2 to 80")},
	{Name: "type", Doc: "the kind of package", Missing: listingFieldMissing.ID, Shape: listingChoice(listingTypes...)},
	{Name: "version", Doc: "the version in the package's manifest", Missing: listingFieldMissing.ID,
		Shape: listingText(`^[0-9]+\.[0-9]+\.[0-9]+(-[a-zA-Z0-9.-]+)?$`, `a version such as "1.0.0" or "1.0.0-beta.1", with no "+build"`)},
	{Name: "summary", Doc: "the line that Kitchen shows under the name", Missing: listingFieldMissing.ID, Shape: listingProse(12, 180, "12 to 180")},
	{Name: "description", Doc: "the text of the package's page", Shape: listingProse(0, 2000, "at most 2000")},
	{Name: "author", Doc: "who made the package", Missing: listingFieldMissing.ID, Shape: listingProse(2, 80, "2 to 80")},
	{Name: "trustLevel", Doc: "how far the package has been reviewed", Missing: listingFieldMissing.ID,
		Shape: listingChoice("community", "verified", "core-candidate", "built-in", "deprecated", "blocked")},
	{Name: "tags", Doc: "the words that Kitchen filters by",
		Shape: shape.ArrayOf(listingText(`^[a-z0-9][a-z0-9_-]{1,31}$`, `2 to 32 lower-case letters, digits, "_" and "-"`))},
	{Name: "permissions", Doc: "what users are told that the package does", Missing: listingFieldMissing.ID, Shape: shape.ArrayOf(
		listingChoice("device_control", "local_network", "cloud_access", "credential_storage", "background_service",
			"media_playback", "homekit_bridge", "automation_runtime", "dashboard_ui"),
		shape.Limit{Rule: listingFieldInvalid.ID, Length: &shape.Bounds{Min: 1, Max: shape.Unbounded}, Fault: "Kitchen demands at least one"},
	).Like(`an array such as ["device_control"]`)},
	{Name: "compatibility", Doc: "what the package runs on", Missing: listingFieldMissing.ID, Shape: shape.Object(
		shape.Field{Name: "haptiqueOS", Doc: "the versions of HOS that may install it", Missing: listingFieldMissing.ID, Shape: shape.Text().Like(`a range such as ">=1.2.1"`)},
	).Like(`an object such as {"haptiqueOS": ">=1.2.1"}`)},
	{Name: "source", Doc: "where the package comes from", Missing: listingFieldMissing.ID, Shape: shape.Object(
		shape.Field{Name: "repo", Doc: "the address of the source", Missing: listingFieldMissing.ID, Shape: listingURI},
		shape.Field{Name: "docs", Doc: "the address of the documentation", Shape: listingURI},
		shape.Field{Name: "issues", Doc: "where users report faults", Shape: listingURI},
	).Like(`an object such as {"repo": "https://example.com/lamp"}`)},
	{Name: "deviceClass", Doc: "the kind of device that a driver controls", Missing: listingFieldMissing.ID, When: forDrivers, Shape: listingName},
	{Name: "capabilities", Doc: "what a driver can do", Missing: listingFieldMissing.ID, When: forDrivers, Shape: shape.ArrayOf(listingName)},
	{Name: "driver", Doc: "what ties the listing to a driver", Missing: listingFieldMissing.ID, When: forDrivers, Shape: shape.Object(
		shape.Field{Name: "key", Doc: "the key in the driver's manifest", Missing: listingFieldMissing.ID, Shape: listingText(`^[A-Z0-9_]{3,64}$`, `3 to 64 capitals, digits and "_"`)},
		shape.Field{Name: "logicalDeviceUi", Doc: "how the device is shown", Shape: shape.Object(
			shape.Field{Name: "defaultLayout", Doc: "the layout that the device starts with", Shape: listingName},
			shape.Field{Name: "primaryControls", Doc: "the commands or capabilities that are shown first", Shape: shape.ArrayOf(listingName)},
		)},
	).Like(`an object such as {"key": "MY_DEVICE"}`)},
	{Name: "artifact", Doc: "the ZIP that HOS installs", Shape: shape.Object(
		shape.Field{Name: "downloadUrl", Doc: "the address of the ZIP", Missing: listingFieldMissing.ID, Shape: listingText(`^https://\S*$`, `an address that starts with "https://"`)},
		shape.Field{Name: "sha256", Doc: "the hash of the whole ZIP", Missing: listingFieldMissing.ID, Shape: listingText(`^[0-9A-Fa-f]{64}$`, "the 64 hex digits that sha256sum prints for the ZIP")},
		shape.Field{Name: "signature", Doc: "the Ed25519 signature of the id, type, version and hash", Shape: listingText(`^[A-Za-z0-9+/]{85}[AQgw]==$`, "64 bytes in Base64")},
		shape.Field{Name: "signingKeyId", Doc: "the key that made the signature", Shape: listingText(`^[A-Za-z0-9._-]{1,128}$`, `1 to 128 letters, digits, ".", "_" and "-"`)},
	)},
}}
