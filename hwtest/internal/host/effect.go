package host

import (
	"cmp"
	"context"
	"encoding/json"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/effect"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/vfs"
)

// Limits on an effect's work. Those in Lua instructions give the same verdict on any machine under any
// load. Those in time catch what the instructions miss, and lie far beyond any effect that is usable.
const (
	tickInstructions    = 4_000_000
	endlessInstructions = 250_000_000
	setupInstructions   = 1_000_000_000
	tickSeconds         = 0.1
	endlessSeconds      = 20
	effectMegabytes     = 512
)

// effectSilence bounds a wait in a library call. The shim speaks every second while Lua code runs.
var effectSilence = 30 * time.Second

// captures are the globals that a permission gives an effect.
var captures = map[string]string{"audio": "audio:capture", "screen": "screen:capture", "media": "media:album_art"}

// An Effect plays scenarios to a Skydimo Lua effect, one at a time.
type Effect struct {
	setup   *Setup
	params  effect.Params
	entry   string
	granted map[string]any
	seed    uint64
	// reading is the one that the effect has been found to need.
	reading reading

	process  *process
	messages chan effectMessage
	// alive ends if the process does, or floods its output.
	alive context.Context
}

// A reading settles the points on which Skydimo's guide and its own effects disagree. The zero value follows the effects.
type reading struct{ colourTables, fewBins bool }

// NewEffect finds Lua and the entry. The caller must Close the result.
func NewEffect(ctx context.Context, s *Setup, params effect.Params, seed uint64) (*Effect, error) {
	entry := s.Package.Manifest.Get("entry")
	system := strings.NewReplacer("darwin", "macos", "amd64", "x86_64", "arm64", "aarch64").Replace(runtime.GOOS + "-" + runtime.GOARCH)
	name := cmp.Or(entry.Str(), entry.First(system, "default").Str())
	e := &Effect{setup: s, params: params, entry: vfs.Clean(name), seed: seed, granted: map[string]any{}}
	for global, permission := range captures {
		if slices.ContainsFunc(s.Package.Manifest.Get("permissions").Items(), func(n *jsontree.Node) bool { return n.Str() == permission }) {
			e.granted[global] = true
		}
	}
	lua, _, err := s.findRuntime(ctx, "lua")
	_, entryErr := s.entryFile(name)
	shim, shimErr := writeShim(s.Scratch, "effect.lua")
	api, apiErr := writeShim(s.Scratch, "effect_api.lua")
	s.command, s.env = []string{lua, "-E", shim, api}, []string{"TZ=UTC0"}
	return e, cmp.Or(entryErr, err, shimErr, apiErr)
}

// Captures reports whether the effect may ask for audio or pictures.
func (e *Effect) Captures() bool { return len(e.granted) > 0 }

// Close ends the interpreter. The next Play starts another.
func (e *Effect) Close() {
	e.process.end()
	e.process = nil
}

// An Outcome is what came of one scenario on one layout.
type Outcome struct {
	// Failure is nil if the effect ran to its end.
	Failure  *Finding
	Warnings []*Finding
	Frames   []effect.Frame
	Ticks    int
	// Heaviest is the most Lua instructions in one tick, and CPU the time of all ticks.
	Heaviest int
	CPU      time.Duration
	// Drew says that an LED was set, heard that audio was captured, and indexed that a string was taken for a table.
	Drew, heard, indexed bool
}

// Play runs one scenario. Its error is never the effect's fault.
//
// An effect that fails only because it believes Skydimo's guide passes with a warning, since Core is not there to ask.
func (e *Effect) Play(ctx context.Context, scenario effect.Scenario, layout effect.Layout) (*Outcome, error) {
	first, err := e.play(ctx, scenario, layout)
	if err != nil || first.Failure == nil || first.Failure.fatal {
		return first, err
	}
	before := e.reading
	switch {
	case first.indexed && !before.colourTables:
		e.reading.colourTables = true
	case first.heard && !before.fewBins:
		e.reading.fewBins = true
	default:
		return first, nil
	}
	tables := e.reading.colourTables != before.colourTables
	second, err := e.Play(ctx, scenario, layout)
	if err != nil {
		return nil, err
	}
	if second.Failure != nil && (!tables || second.Failure.Cause == first.Failure.Cause) {
		e.reading = before
		return first, nil
	}
	second.Warnings = append(second.Warnings, first.Failure.excused(tables))
	return second, nil
}

type luaPlace struct {
	File string
	Line int
}

// An effectMessage is the start of a stage or a callback, a sign of life, a finding, a frame, or the end.
type effectMessage struct {
	Stage            int
	Phase            string
	Tick, Millis     int
	Stack            []luaPlace
	Failure, Warning *string
	Kind, Log        string
	Frame            effect.Frame
	Done             bool
	Drew, Heard      bool
	Indexed          bool
	Heaviest, Micros int
}

func (e *Effect) launch() (err error) {
	alive, fail := context.WithCancelCause(context.Background())
	messages := make(chan effectMessage, 256)
	e.alive, e.messages = alive, messages
	e.process, err = (&Session{Setup: e.setup, Fail: fail}).start(nil, func(p *process, line string) {
		var message effectMessage
		// A program that the effect starts may leave its last line open.
		if _, encoded, ours := strings.Cut(line, luaMarker); !ours || json.Unmarshal([]byte(encoded), &message) != nil {
			p.log(line)
			return
		}
		select {
		case messages <- message:
		case <-p.killed:
		}
	})
	if err == nil {
		capMemory(e.process.cmd.Process.Pid, 4*effectMegabytes<<20)
	}
	return err
}

func (e *Effect) play(ctx context.Context, scenario effect.Scenario, layout effect.Layout) (*Outcome, error) {
	if e.process == nil {
		if err := e.launch(); err != nil {
			return nil, err
		}
	}
	e.process.send(luaLiteral(e.request(scenario, layout)))
	outcome, now := &Outcome{}, moment{Effect: e, layout: layout, label: scenario.Stages[0].Label}
	for {
		m, ok, err := await(ctx, e.process, e.messages, effectSilence)
		if m.Phase != "" {
			now.phase, now.tick, now.millis = m.Phase, m.Tick, m.Millis
		}
		switch {
		case ctx.Err() != nil:
			e.Close()
			return nil, ctx.Err()
		case !ok:
			outcome.Failure = now.lost(cmp.Or(context.Cause(e.alive), err))
			e.Close()
			return outcome, nil
		case m.Done:
			outcome.Ticks, outcome.Heaviest, outcome.CPU, outcome.Drew = m.Tick, m.Heaviest, time.Duration(m.Micros)*time.Microsecond, m.Drew
			return outcome, nil
		case m.Failure != nil && outcome.Failure == nil:
			if outcome.Failure, outcome.heard, outcome.indexed = now.failure(m), m.Heard, m.Indexed; outcome.Failure.fatal {
				e.Close()
				return outcome, nil
			}
		case m.Warning != nil:
			outcome.Warnings = append(outcome.Warnings, now.warning(m))
		case len(m.Frame) == layout.Width*layout.Height:
			outcome.Frames = append(outcome.Frames, m.Frame)
		case m.Stage > 0 && m.Stage <= len(scenario.Stages):
			now.label = scenario.Stages[m.Stage-1].Label
		case m.Phase != "":
			now.last = m.Stack
		}
	}
}

func (e *Effect) request(scenario effect.Scenario, layout effect.Layout) map[string]any {
	var stages []any
	for _, stage := range scenario.Stages {
		values := stage.Params
		if e.reading.colourTables {
			values = e.params.WithColourTables(values)
		}
		stages = append(stages, map[string]any{"params": values, "steady": stage.Steady, "coarse": stage.Coarse, "least": stage.Least, "work": stage.Work})
	}
	limits := map[string]any{
		"tick": tickInstructions, "endless": endlessInstructions, "endlessSetup": setupInstructions,
		"tickSeconds": tickSeconds, "seconds": endlessSeconds, "megabytes": effectMegabytes,
	}
	if runtime.GOOS == "windows" { // os.clock is the wall's time there
		limits["tickSeconds"], limits["seconds"] = 1<<30, 10*endlessSeconds
	}
	// Most effects seed themselves from the clock, so the seed must move that too.
	chance := rand.New(rand.NewPCG(e.seed, 0))
	day := time.Date(2025, time.June, 1, 0, 0, 0, 0, time.UTC)
	return map[string]any{
		"entry": e.entry, "path": modulePath(e.entry), "granted": e.granted, "limits": limits,
		"seed": chance.Int64(), "epoch": day.Unix() + chance.Int64N(24*60*60), "phase": 1 + 6*chance.Float64(),
		"width": layout.Width, "height": layout.Height, "stages": stages, "input": string(scenario.Input), "film": scenario.Film, "fewBins": e.reading.fewBins,
	}
}
