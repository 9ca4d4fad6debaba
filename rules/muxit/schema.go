package muxit

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

var (
	groups = []string{"instruments", "motion", "communication", "utilities"}
	tags   = []string{
		"spectroscopy", "motion", "camera", "robotics", "power", "daq", "io", "serial", "networking", "cnc",
		"plotter", "laser", "monitor", "terminal", "arduino", "esp32", "gcode", "grbl", "drawing", "canvas",
		"pen", "axidraw", "audio", "synth", "notification", "midi", "printer", "label", "barcode", "other",
	}

	idPattern      = shape.Match(`^([a-z0-9][a-z0-9-]{1,39}/)?[a-z0-9][a-z0-9-]{2,39}$`)
	versionPattern = shape.Match(`^[0-9]+\.[0-9]+\.[0-9]+$`)
	bareName       = shape.Match(`^\.?([^./\\]+\.)*[^./\\]*$`)
	digits         = shape.Match(`^[0-9]*$`)
	currencyCode   = shape.Match(`^[A-Z]{3}$`)
)

// limited is a string that one rule holds to a pattern, whatever is wrong with it.
func limited(rule string, pattern *shape.Pattern, fault, want string) shape.Shape {
	return shape.Text(shape.Limit{Rule: rule, Pattern: pattern, Fault: fault}).Else(rule).Like(want)
}

var url = shape.Text(shape.Limit{Rule: urlInvalid.ID, Pattern: shape.URL, Fault: "is not a URL, so the marketplace cannot link to it"}).
	Like(`a whole address, such as "https://example.com/driver"`)

var schema = shape.Shape{Kinds: jsontree.Object, TypeRule: fieldType.ID, Fields: []shape.Field{
	{Name: "formatVersion", Doc: "the version of the manifest format", Missing: formatVersionInvalid.ID,
		Shape: shape.Whole(shape.Limit{Rule: formatVersionInvalid.ID, Range: &shape.Bounds{Min: 1, Max: 1}, Fault: "is not a format that Muxit reads"}).
			Else(formatVersionInvalid.ID).Like("1")},
	{Name: "id", Doc: "the name that the driver is installed under", Missing: idMissing.ID,
		Shape: limited(idInvalid.ID, idPattern, "is not a valid Muxit id",
			`"org/short-id" or "short-id" in lower-case letters, digits and "-", with 2 to 40 characters for the org and 3 to 40 for the short id`)},
	{Name: "name", Doc: "the driver's display name", Missing: nameMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: nameLength.ID, Length: &shape.Bounds{Min: 3, Max: 60}, Fault: "Muxit allows 3 to 60"}).
			Else(nameMissing.ID).Like("a name of 3 to 60 characters")},
	{Name: "version", Doc: "the version that updates are ordered by", Missing: versionMissing.ID,
		Shape: limited(versionInvalid.ID, versionPattern, "is not x.y.z, so Muxit refuses the driver", `three numbers with no prefix or suffix, such as "1.0.0"`)},
	{Name: "entryPoint", Doc: "the file that Muxit loads", Missing: entryPointMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: entryPointUnsafe.ID, Pattern: bareName, Fault: `has a folder or ".." in it, which Muxit refuses`}).
			Else(entryPointMissing.ID).Like(`the bare name of a file beside the manifest, such as "pump.driver.js" or "Pump.dll"`)},
	{Name: "tier", Doc: "the runtime that loads the driver", Missing: tierInvalid.ID,
		Shape: shape.Whole(shape.Limit{Rule: tierInvalid.ID, Range: &shape.Bounds{Min: 1, Max: 3}, Fault: "is not a tier that Muxit has"}).
			Else(tierInvalid.ID).Like("1 for JavaScript, 2 for Python or 3 for C#")},
	{Name: "category", Doc: "the licence class that a C# driver must declare", Missing: categoryMissing.ID, When: &shape.Condition{Field: "tier", Values: []string{"3"}},
		Shape: shape.Text(shape.Limit{Rule: categoryInvalid.ID, OneOf: []string{"free", "premium"}, Fault: `is neither "free" nor "premium"`}).
			Else(categoryInvalid.ID)},

	{Name: "description", Doc: "the text that the marketplace shows", Missing: descriptionMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: descriptionShort.ID, Length: &shape.Bounds{Min: 40, Max: shape.Unbounded}, Fault: "the marketplace wants at least 40"}).
			Else(descriptionMissing.ID).Like("at least 40 characters on what the driver controls")},
	{Name: "tags", Doc: "the words that the marketplace filters by", Missing: tagsMissing.ID,
		Shape: shape.ArrayOf(
			shape.Text(shape.Limit{Rule: tagsUnknown.ID, OneOf: tags, List: "muxit.tags", Fault: "is not in Muxit's tag vocabulary, so no filter finds it",
				Hint: `use a tag that "driverlint explain muxit/TAGS_UNKNOWN" lists`}).Else(tagsUnknown.ID),
			shape.Limit{Rule: tagsMissing.ID, Length: &shape.Bounds{Min: 1, Max: shape.Unbounded}, Fault: "no marketplace filter finds the driver"},
			shape.Limit{Rule: tagsTooMany.ID, Length: &shape.Bounds{Max: 8}, Fault: "Muxit allows 8", Hint: "keep the 8 that fit best"},
		).Else(tagsMissing.ID).Like(`an array of 1 to 8 tags, such as ["serial"]`)},
	{Name: "author", Doc: "the contact that users turn to for support", Missing: authorMissing.ID,
		Shape: shape.Object(
			shape.Field{Name: "name", Doc: "the name that the marketplace shows", Missing: authorMissing.ID, Shape: shape.Text().Else(authorMissing.ID)},
			shape.Field{Name: "url", Doc: "the author's web page", Shape: url},
			shape.Field{Name: "github", Doc: "the author's GitHub name", Shape: shape.Text()},
		).Else(authorMissing.ID).Like(`an object such as {"name": "Acme"}`)},
	{Name: "group", Doc: "the section that lists the driver", Missing: groupMissing.ID,
		Shape: shape.Text(shape.Limit{Rule: groupInvalid.ID, OneOf: groups, Fault: "is not one of Muxit's four groups"}).Else(groupInvalid.ID)},

	{Name: "driverIdSha256", Doc: `SHA-256 of "muxit.io:driverId:" and the short id, in lower-case hex`, Shape: shape.Text()},
	{Name: "commerce", Doc: "the storefront product of a premium driver", Shape: commerceShape},

	{Name: "homepage", Doc: "the driver's web page", Shape: url},
	{Name: "repository", Doc: "where the source is", Shape: url},
	{Name: "license", Doc: "an SPDX identifier", Shape: shape.Text()},
	{Name: "icon", Doc: "an image, relative to the manifest", Shape: shape.Text()},
	{Name: "minimumServerVersion", Doc: "the oldest server that may install the driver",
		Shape: limited(serverVersionInvalid.ID, shape.Semver, "is not a semantic version, so servers cannot compare it with their own", `a version such as "0.40.0"`)},
	{Name: "capabilities", Doc: "reserved", Shape: shape.ArrayOf(shape.Text())},
	{Name: "permissions", Doc: "reserved", Shape: shape.ArrayOf(shape.Text())},
	{Name: "details", Doc: "a longer description, in Markdown"},
	{Name: "kind", Doc: "driver, protocol or engine"},
}}

// storeID allows "", which means unset.
func storeID(rule string) shape.Shape {
	return limited(rule, digits, "is not a numeric Lemon Squeezy id", `the id's digits as a string, such as "903706"`)
}

var commerceShape = shape.Object(
	shape.Field{Name: "lemonSqueezyProductId", Doc: "the product that activations are matched to", Shape: storeID(commerceProductFormat.ID)},
	shape.Field{Name: "lemonSqueezyVariantId", Doc: "the variant, if the product has several", Shape: storeID(commerceVariantFormat.ID)},
	shape.Field{Name: "price", Doc: "the price that the marketplace shows", Shape: shape.Object(
		shape.Field{Name: "amount", Doc: "the price in minor units", Missing: commercePriceInvalid.ID,
			Shape: shape.Whole(shape.Limit{Rule: commercePriceInvalid.ID, Range: &shape.Bounds{Max: shape.Unbounded}, Fault: "is negative"}).
				Else(commercePriceInvalid.ID).Like("a whole number of minor units, such as 4900 for 49.00")},
		shape.Field{Name: "currency", Doc: "the ISO 4217 code", Missing: commercePriceInvalid.ID,
			Shape: limited(commercePriceInvalid.ID, currencyCode, "is not three capital letters", `an ISO 4217 code such as "USD"`)},
	).Else(commercePriceInvalid.ID).Like(`an object such as {"amount": 4900, "currency": "USD"}`)},
	shape.Field{Name: "storefront", Doc: "the marketplace's copy", Shape: shape.Object(
		shape.Field{Name: "tagline", Doc: "a one-line summary",
			Shape: shape.Text(shape.Limit{Rule: commerceTagline.ID, Pattern: shape.Match(`^[^\r\n]*$`), Fault: "has a line break, but the marketplace shows one line",
				Hint: "move the rest to longDescription"})},
		shape.Field{Name: "longDescription", Doc: "the product's description, in Markdown", Shape: shape.Text()},
		shape.Field{Name: "images", Doc: "screenshots, relative to the manifest", Shape: shape.ArrayOf(shape.Text())},
	)},
)
