package muxit

import (
	"slices"
	"strings"

	"github.com/grafana/sobek/ast"

	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/source/js"
	"github.com/driverlint/driverlint/internal/spell"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

const emitStream = "__emitStream"

// emitArguments returns one argument of each call that emits a stream.
func emitArguments(s *muxitcode.Script, index int) []ast.Expression {
	var arguments []ast.Expression
	for call := range js.All[*ast.CallExpression](s.File) {
		if len(call.ArgumentList) > index && s.Global(call.Callee) == emitStream {
			arguments = append(arguments, call.ArgumentList[index])
		}
	}
	return arguments
}

var jsStreamUndeclared = &lint.Rule{
	ID:       "muxit/JS_STREAM_UNDECLARED",
	Severity: lint.Warning,
	Summary:  "the driver emits a stream that meta does not declare",
	Why:      "Dashboards and scripts learn of a driver's streams from `meta.streams`.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		declared := s.Declared("streams")
		for _, argument := range emitArguments(s, 0) {
			if name, known := s.String(argument); known && declared != nil && !slices.Contains(declared.List, name) {
				draft := pass.Reportf(s.At(argument), "the stream %q is not in meta.streams, so Muxit offers it to nobody", name).
					Hintf("add %q to meta.streams", name).See(declared.At, "the streams are declared here").About(name)
				if near := spell.Nearest(name, declared.List); near != "" {
					draft.Hintf("write %q, as meta.streams does", near)
				}
			}
		}
	}),
}

var jsStreamNeverEmitted = &lint.Rule{
	ID:       "muxit/JS_STREAM_NEVER_EMITTED",
	Severity: lint.Warning,
	Summary:  "meta declares streams, but the driver never uses __emitStream",
	Why:      "`__emitStream` is the only way to send on a stream. Muxit does not set `this._streamEmitter`, which an early template relied on.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		declared := s.Declared("streams")
		if declared == nil || len(declared.List) == 0 || len(s.Reads(emitStream))+len(s.Reads("globalThis")) > 0 {
			return
		}
		if len(s.Reads("emit")) > 0 && !s.Declares("emit") {
			return // JS_GLOBAL_UNAVAILABLE names the cause
		}
		draft := pass.Reportf(declared.At, "the driver declares %s but never uses %s, so subscribers get nothing", text.List(declared.List, "and"), emitStream).
			Hintf("call %s(%q, JSON.stringify(data)), or remove the stream", emitStream, declared.List[0])
		if strings.Contains(s.Text.Text, "_streamEmitter") {
			draft.Hintf("Muxit never sets this._streamEmitter; call %s(%q, JSON.stringify(data))", emitStream, declared.List[0])
		}
	}),
}

var jsStreamNotString = &lint.Rule{
	ID:       "muxit/JS_STREAM_NOT_STRING",
	Severity: lint.Warning,
	Summary:  "__emitStream is given something other than a string",
	Why:      "The host's function takes a string, and does not turn other values into JSON.",
	Check: onDriverScript(func(pass *lint.Pass, s *muxitcode.Script) {
		for _, argument := range emitArguments(s, 1) {
			switch s.Resolve(argument).(type) {
			case *ast.ObjectLiteral, *ast.ArrayLiteral:
				pass.Reportf(s.At(argument), "%s takes a string, and this is an object, which Muxit does not turn into JSON", emitStream).Hintf("wrap it in JSON.stringify(…)")
			}
		}
	}),
}
