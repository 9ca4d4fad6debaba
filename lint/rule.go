// Package lint finds driver packages, runs rules on them and collects the findings.
// It knows no platform; package rules lists those.
//
// A program calls [Find], then [Run], and reads the [Result]. The rest serves the
// bundled rules: whatever takes or returns a type from an internal package is not
// meant for other modules.
package lint

import (
	"fmt"
	"io/fs"

	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
)

// A Severity says how much a finding matters.
type Severity int

// The severities, in rising order.
const (
	// Notice is advice, or drift from the documentation.
	Notice Severity = iota + 1
	// Warning is probably a mistake, or the result of a heuristic.
	Warning
	// Error is a broken platform rule, or a package that cannot work.
	Error
)

func (s Severity) String() string {
	if s < Notice || s > Error {
		return fmt.Sprintf("severity %d", int(s))
	}
	return [...]string{Notice: "notice", Warning: "warning", Error: "error"}[s]
}

// MarshalText gives the severity's name.
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a severity's name.
func (s *Severity) UnmarshalText(name []byte) error {
	for *s = Notice; *s <= Error; *s++ {
		if s.String() == string(name) {
			return nil
		}
	}
	return fmt.Errorf("%q is not a severity; use notice, warning or error", name)
}

// A Rule is one thing that can be wrong with a package.
type Rule struct {
	// ID is "<platform>/<CODE>", and never changes.
	ID string
	// Severity is the default. Why says when a finding has another.
	Severity Severity
	// Summary names the fault in one line.
	Summary string
	// Why says what the platform does with such a package.
	Why string
	// Check reports findings. It is nil for a rule that only the platform's schema reports.
	// It may run on several packages at once.
	Check func(*Pass)
	// Always makes Check run on packages whose manifest is absent or unreadable too.
	Always bool
	// Listings makes the Check of a shared rule run on listings too.
	Listings bool
}

// A Platform is a kind of package and its rules. One that has Recognize needs Identify, Needs, Ships, and a Schema with a TypeRule.
type Platform struct {
	// Name is the first part of its rules' ids.
	Name  string
	Title string
	Rules []*Rule
	// Examples holds testdata/<CODE>.txtar for each rule.
	Examples fs.FS

	// Recognize judges a folder by its Dir and its files. It is nil for rules that apply to every package.
	Recognize func(*Package) Claim
	// RecognizeNames judges a damaged archive by the entry names that survive.
	RecognizeNames func(names []string) bool
	// Extension is the platform's own ending for archives, if it has one.
	Extension string
	// SharedExtension says that other products use the ending too.
	SharedExtension bool
	// ManyPerArchive says that the installer searches an archive for packages at any depth.
	ManyPerArchive bool
	// Members lists the folders, inside a package, that are packages too.
	Members func(*Package) []string
	// Registry is nil for a platform that has none.
	Registry *Registry
	// ComparesCode reports whether the rules compare a package's code, and not only its manifest, with other packages'.
	ComparesCode func(*Package) bool

	Schema *shape.Shape
	// LenientJSON says that the platform's own examples have comments.
	LenientJSON bool
	// Identify returns a manifest's id, and the scope in which that must be unique.
	Identify func(manifest *jsontree.Node) (id *jsontree.Node, scope string)
	// Needs lists the files, beyond the manifest, that the platform reads.
	Needs func(*Package) []Need
	// Documents lists the JSON files, beyond the manifest, that the platform parses.
	Documents func(*Package) []string
	// Ships reports whether a file of a source tree, which may be gone, goes into the package or its build.
	Ships func(p *Package, name string) bool
	// Dropped reports whether packaging leaves a file out.
	Dropped func(p *Package, name string, isDir bool) bool
}

// A Need is a file that a package cannot do without.
type Need struct {
	Name string
	// From is the value that names the file, or nil if a convention does.
	From *jsontree.Node
	// Built says that a build makes the file, so a source tree may lack it.
	Built bool
}

// A Claim is a platform's judgement of a folder. The zero Claim means "not mine".
type Claim struct {
	// Manifest is the manifest's file name, right or wrong. It is empty if there is none.
	Manifest string
	// Evidence is the file that shows a folder without a manifest to be a package.
	Evidence string
	// Strength decides between platforms that claim one file.
	Strength int
}
