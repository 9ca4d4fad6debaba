package check

import (
	"strings"

	"github.com/github/go-spdx/v2/spdxexp"
	"github.com/github/go-spdx/v2/spdxexp/spdxlicenses"

	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/lint"
)

// License reports a "license" that is not an SPDX id or expression.
func License(pass *lint.Pass) {
	license := pass.Manifest.Get("license")
	if !pass.Sound(license) {
		return
	}
	const longest = 500 // the expression parser recurses
	if len(license.Str()) <= longest {
		if valid, _ := spdxexp.ValidateLicenses([]string{license.Str()}); valid {
			return
		}
	}
	draft := pass.Reportf(license, "license %s is not an SPDX identifier, so tools cannot tell what it allows", license.Show()).
		Hintf(`write an id such as "MIT" or "Apache-2.0", or "LicenseRef-Proprietary" for your own terms`)
	bare := strings.TrimSuffix(strings.ToLower(license.Str()), " license")
	for _, id := range spdxlicenses.GetLicenses() {
		if spell.Same(bare, id) || spell.Same(bare+".0", id) {
			draft.Hintf("did you mean %q?", id)
		}
	}
}
