// Package bench times whole driverlint processes against other programs, on packages that it generates.
//
//	go test -bench . ./internal/bench
//
// docs/speed.md has the method and the figures.
package bench
