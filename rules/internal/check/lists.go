package check

import (
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/lint"
)

// Field returns one member of each object that has it.
func Field(objects []*jsontree.Node, key string) []*jsontree.Node {
	var values []*jsontree.Node
	for _, object := range objects {
		if value := object.Get(key); value != nil {
			values = append(values, value)
		}
	}
	return values
}

// Repeats calls report for each sound value that equals an earlier one.
func Repeats(pass *lint.Pass, values []*jsontree.Node, report func(repeat, first *jsontree.Node)) {
	if len(values) < 2 {
		return
	}
	seen := make(map[string]*jsontree.Node, len(values))
	for _, value := range values {
		if !pass.Sound(value) {
			continue
		}
		if key := value.Canonical(); seen[key] != nil {
			report(value, seen[key])
		} else {
			seen[key] = value
		}
	}
}
