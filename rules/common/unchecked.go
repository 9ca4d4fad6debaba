package common

import "github.com/driverlint/driverlint/lint"

var codeUnchecked = &lint.Rule{
	ID:       "common/CODE_UNCHECKED",
	Severity: lint.Warning,
	Summary:  "source code is too large or too deeply nested to be checked",
	Why:      "The parsers have limits, so that no file can exhaust memory or time. Past one, the rules about code say nothing of the file; it may still be correct.",
	Always:   true,
	Check: func(pass *lint.Pass) {
		for _, skip := range pass.Skips() {
			pass.Reportf(skip.Place, "the file %s, so its code was not checked", skip.Reason).
				Hintf("move data out of the code, or try the driver with hwtest and ignore this rule for the file")
		}
	},
}
