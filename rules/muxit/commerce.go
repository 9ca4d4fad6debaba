package muxit

import (
	"strings"

	"github.com/driverlint/driverlint/lint"
)

var commerceMissing = &lint.Rule{
	ID:       "muxit/COMMERCE_MISSING_FOR_PREMIUM",
	Severity: lint.Warning,
	Summary:  "a premium driver has no commerce block",
	Why:      "The block ties the driver to the product that customers buy.",
	Check: func(pass *lint.Pass) {
		if isPremiumCSharp(pass.Package) && pass.Manifest.Get("commerce").Absent() {
			pass.Reportf(pass.Manifest.Brace(), `the premium driver has no "commerce" block, so no purchase can activate it`).
				Hintf(`add "commerce": {"lemonSqueezyProductId": "<product id>"}`).ForWantOf(pass.Manifest, "commerce")
		}
	},
}

var commerceProductMissing = &lint.Rule{
	ID:       "muxit/COMMERCE_LS_PRODUCT_MISSING",
	Severity: lint.Warning,
	Summary:  "commerce has no product id",
	Why:      "The server matches a customer's activation to the driver by `lemonSqueezyProductId`.",
	Check: func(pass *lint.Pass) {
		commerce := pass.Manifest.Get("commerce")
		product := commerce.Get("lemonSqueezyProductId")
		if !isPremiumCSharp(pass.Package) || !pass.Sound(commerce) || !product.Absent() && product.Raw() != `""` {
			return
		}
		at := commerce.Brace()
		if product != nil {
			at = product.Place()
		}
		pass.Reportf(at, "commerce.lemonSqueezyProductId is not set, so customers' activations will not resolve").
			Hintf(`set it to the product's id, such as "903706"`).ForWantOf(commerce, "lemonSqueezyProductId")
	},
}

var commerceProductFormat = &lint.Rule{
	ID:       "muxit/COMMERCE_LS_PRODUCT_FORMAT",
	Severity: lint.Error,
	Summary:  "the product id is not a string of digits",
	Why:      "Muxit takes the store's numeric id, in quotes: not its name, URL or a JSON number.",
}

var commerceVariantFormat = &lint.Rule{
	ID:       "muxit/COMMERCE_LS_VARIANT_FORMAT",
	Severity: lint.Error,
	Summary:  "the variant id is not a string of digits",
	Why:      "Muxit takes the store's numeric id, in quotes. Leave it out if the product has one variant.",
}

var commercePriceInvalid = &lint.Rule{
	ID:       "muxit/COMMERCE_PRICE_INVALID",
	Severity: lint.Error,
	Summary:  "the price is not a whole amount and a three-letter currency",
	Why:      "The amount counts minor units, such as cents, and cannot be negative. The currency is three capital letters.",
}

// currencies are the ISO 4217 codes of circulating currencies.
const currencies = "AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD " +
	"CAD CDF CHF CLP CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD " +
	"HKD HNL HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD " +
	"MAD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG " +
	"QAR RON RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD " +
	"TZS UAH UGX USD UYU UZS VED VES VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG"

var commerceCurrencyUnknown = &lint.Rule{
	ID:       "muxit/COMMERCE_CURRENCY_UNKNOWN",
	Severity: lint.Warning,
	Summary:  "the currency is not in ISO 4217",
	Why:      "Muxit's validator takes any three capitals, but the marketplace can only format a real currency.",
	Check: func(pass *lint.Pass) {
		if currency := pass.Manifest.Get("commerce", "price", "currency"); pass.Sound(currency) && !strings.Contains(currencies, currency.Str()) {
			pass.Reportf(currency, "currency %s is not an ISO 4217 code, so the price cannot be shown", currency.Show()).
				Hintf(`write a code such as "USD", "EUR" or "CNY"`)
		}
	},
}

var commerceTagline = &lint.Rule{
	ID:       "muxit/COMMERCE_TAGLINE_MULTILINE",
	Severity: lint.Warning,
	Summary:  "the storefront's tagline has several lines",
	Why:      "The marketplace has room for one line. Longer copy belongs in `longDescription`.",
}

var commerceFreeForbidden = &lint.Rule{
	ID:       "muxit/COMMERCE_FREE_FORBIDDEN",
	Severity: lint.Warning,
	Summary:  "a free driver has a commerce block",
	Why:      "Nothing is sold, so the block is left over or the category is wrong.",
	Check: func(pass *lint.Pass) {
		if commerce := pass.Manifest.Get("commerce"); isFree(pass.Package) && !commerce.Absent() {
			pass.Reportf(commerce.KeyPlace(), `the driver is free, so its "commerce" block sells nothing`).
				Hintf(`remove the block, or set category to "premium"`)
		}
	},
}
