// Package rules lists the platforms that driverlint knows.
package rules

import (
	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules/common"
	"github.com/driverlint/driverlint/rules/haptique"
	"github.com/driverlint/driverlint/rules/muxit"
	"github.com/driverlint/driverlint/rules/skydimo"
)

// Platforms returns every platform, and the rules that they share, for lint.Options.
func Platforms() []*lint.Platform {
	return []*lint.Platform{common.Platform, muxit.Platform, haptique.Platform, skydimo.Platform, hwtest.Plans}
}
