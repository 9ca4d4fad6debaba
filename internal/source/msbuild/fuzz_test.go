package msbuild

import (
	"maps"
	"slices"
	"testing"

	"github.com/driverlint/driverlint/internal/text"
)

func FuzzParse(f *testing.F) {
	f.Add(`<?xml version="1.0" encoding="windows-1252"?><Project><Import Project="a"/><PropertyGroup Condition="x"><A>$(B)</A></PropertyGroup>
		<PropertyGroup><B> é&amp;$(MSBuildProjectName) </B><C><![CDATA[$(C)]]></C></PropertyGroup><!-- c -->
		<ItemGroup><Reference Include="Sdk"><Private>false</Private></Reference></ItemGroup></Project>`)
	f.Add("<Project><a>\xe9</b>")
	f.Fuzz(func(t *testing.T, source string) {
		inFile := func(place text.Place) {
			if span := place.Span; span.Start < 0 || span.Start > span.End || span.End > len(source) {
				t.Fatalf("%v is outside %q", span, source)
			}
		}
		project, err := Parse(&text.File{Name: "Pump.csproj", Text: source})
		if err != nil {
			inFile(err.Place)
		} else if project != nil {
			for _, element := range slices.AppendSeq(project.items, maps.Values(project.properties)) {
				inFile(element.Place)
				project.Value(element)
			}
		}
	})
}
