package muxitcode

import (
	"io/fs"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/internal/source/csharp"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

// csharpDriver reads the descriptors that the source lists literally.
func csharpDriver(p *lint.Package) Driver {
	var files []*text.File
	p.Walk(func(name string, entry fs.DirEntry) bool {
		if entry.IsDir() {
			return name != "bin" && name != "obj" && entry.Name()[0] != '.' && len(p.Dir.Sub(name).Files(".csproj")) == 0
		}
		if strings.HasSuffix(name, ".cs") {
			files = append(files, p.Code(name))
		}
		return false
	})
	if slices.Contains(files, nil) || !csharp.Parse(files).Implements("IConnectorDriver") {
		return Driver{} // a file that was not read, or a base class from elsewhere, may add to the lists
	}
	listed := func(method, element string) *Names {
		if names, at, ok := csharp.Listed(files, method, element); ok {
			return &Names{At: at, List: names}
		}
		return nil
	}
	return Driver{Properties: listed("GetProperties", "PropertyDescriptor"), Actions: listed("GetActions", "ActionDescriptor")}
}
