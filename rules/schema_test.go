package rules_test

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// eachManifest visits the manifest of every case that has a readable one and needs no compiler.
func eachManifest(t *testing.T, visit func(name string, p *lint.Package, findings []lint.Finding)) {
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			cases, _ := example.Load(platform, rule)
			for _, c := range cases {
				if slices.ContainsFunc(c.Steps, func(s example.Step) bool { return s.Verb == "compile" }) {
					continue
				}
				_, opts := linttest.Build(t, platform.Name, c.Steps)
				opts.Platforms = rules.Platforms()
				result := linttest.Lint(t, opts)
				for _, p := range result.Packages {
					if p.Manifest != nil && p.Platform.Schema != nil && json.Valid([]byte(p.Manifest.Raw())) {
						visit(rule.ID+" "+c.Name, p, result.Findings)
					}
				}
			}
		}
	}
}

// A real validator, given the exported schema, must refuse just what the shape calls an error.
func TestExportedSchemasAgreeWithTheChecks(t *testing.T) {
	severity := map[string]lint.Severity{}
	for _, platform := range rules.Platforms() {
		for _, rule := range platform.Rules {
			severity[rule.ID] = rule.Severity
		}
	}
	isError := func(id string) bool { return severity[id] == lint.Error }
	schemas := map[*lint.Platform]*jsonschema.Schema{}
	refused := 0
	eachManifest(t, func(name string, p *lint.Package, _ []lint.Finding) {
		if p.Listing && p.Manifest.Get("$schema") != nil {
			return // no shape reports it, so Kitchen's own rule does
		}
		if p.Listing && p.Manifest.Get("name").Str() == "\uFEFF" {
			return // blank to a schema's \S, which is JavaScript's, but not to this validator's, which is Go's
		}
		if schemas[p.Platform] == nil {
			exported, _ := json.Marshal(p.Platform.Schema.JSONSchema("", isError))
			schemas[p.Platform] = testtool.Schema(t, exported)
		}
		issues := p.Platform.Schema.Check(p.Manifest, nil).Issues
		faulty := slices.ContainsFunc(issues, func(issue shape.Issue) bool { return isError(issue.Rule) })
		err := testtool.Validate(schemas[p.Platform], []byte(p.Manifest.Raw()))
		if (err != nil) != faulty {
			t.Errorf("%s: the shape finds an error: %v; the schema says: %v", name, faulty, err)
		}
		if faulty {
			refused++
		}
	})
	if refused < 50 {
		t.Errorf("only %d manifests were refused", refused)
	}
}

// Whatever no draft of JSON Schema allows must be reported.
func TestPayloadSchemasAgreeWithARealCompiler(t *testing.T) {
	keywords := []string{"type", "required", "properties", "items", "enum", "minimum", "exclusiveMaximum", "multipleOf", "minLength",
		"uniqueItems", "title", "pattern", "anyOf", "not", "additionalProperties", "x-custom"}
	for _, keyword := range keywords {
		for _, value := range []string{`1`, `-1`, `0.5`, `true`, `null`, `"string"`, `["string"]`, `[{}]`, `{}`, `{"a": {}}`} {
			schema := `{"properties": {"p": {"minimum": 0, "maximum": 9, "` + keyword + `": ` + value + `}}}`
			if keyword == "minimum" {
				schema = `{"properties": {"p": {"minimum": ` + value + `}}}`
			}
			_, opts := linttest.Build(t, "haptique", []example.Step{{Verb: "set", Name: "/commands/0/payloadSchema", Rest: schema}})
			opts.Platforms = rules.Platforms()
			if clean, valid := len(linttest.Lint(t, opts).Findings) == 0, compilesInSomeDraft(schema); clean != valid {
				t.Errorf("%s: clean is %v, but valid is %v", schema, clean, valid)
			}
		}
	}
}

func compilesInSomeDraft(schema string) bool {
	return slices.ContainsFunc([]*jsonschema.Draft{jsonschema.Draft4, jsonschema.Draft7, jsonschema.Draft2020}, func(draft *jsonschema.Draft) bool {
		doc, _ := jsonschema.UnmarshalJSON(bytes.NewReader([]byte(schema)))
		compiler := jsonschema.NewCompiler()
		compiler.DefaultDraft(draft)
		_ = compiler.AddResource("payload.json", doc)
		_, err := compiler.Compile("payload.json")
		return err == nil
	})
}
