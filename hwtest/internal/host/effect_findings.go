package host

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/effect"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
)

// A Finding is a fault of an effect, at its line.
type Finding struct {
	Failure
	// Cause is the same for one fault in whichever scenario it shows.
	Cause string
	// Callers are the lines that led there, from the innermost out.
	Callers []Failure
	// what is the message without its circumstances.
	what string
	// fatal says that the interpreter did not survive it.
	fatal bool
}

// A moment is how far a scenario has come.
type moment struct {
	*Effect
	layout       effect.Layout
	label, phase string
	tick, millis int
	// vague says that later ticks may have passed unannounced.
	vague bool
	// last is the last line known to have run, or the callback's first.
	last []luaPlace
}

func (m *moment) circumstances() string {
	switch m.phase {
	case "the entry", "on_init", "": // they know of neither params nor layout
		return ""
	case "on_params":
		return " (" + m.label + ")"
	case "on_tick":
		if m.vague {
			return fmt.Sprintf(" (%s, on %s, at tick %d or later)", m.label, m.layout, m.tick)
		}
		return fmt.Sprintf(" (%s, on %s, at tick %d, %.2f s)", m.label, m.layout, m.tick, float64(m.millis)/1000)
	}
	return fmt.Sprintf(" (%s, on %s)", m.label, m.layout)
}

// finding is placed at the first of the lines that lies in the package.
func (m *moment) finding(kind, what string, stack []luaPlace) *Finding {
	var places []Failure
	for _, at := range stack {
		if name, inside := m.inPackage(at.File); inside && (places == nil || places[len(places)-1] != Failure{File: name, Line: at.Line}) {
			places = append(places, Failure{File: name, Line: at.Line})
		}
	}
	if places == nil {
		places = []Failure{{File: m.entry, Line: 1}}
	}
	f := &Finding{Failure: places[0], Callers: places[1:], what: what}
	f.Message, f.Cause = what+m.circumstances(), fmt.Sprintf("%s:%d: %s", f.File, f.Line, kind)
	return f
}

func (m *moment) inPackage(file string) (string, bool) {
	name := vfs.Clean(string(fromLatin1(file)))
	return name, m.setup.Package.Dir.Find(name).Status == vfs.File
}

var (
	// A syntax error in a module comes after a line that names the module.
	luaPosition = shape.Match(`^(?:error loading module [^\n]*\n\t)?([^\n]*?):(\d+): `)
	nilIndexed  = shape.Match(`attempt to index a nil value \(\w+ '(\w+)'\)`)
)

func (m *moment) failure(message effectMessage) *Finding {
	var f *Finding
	switch said := *message.Failure; message.Kind {
	case "error":
		f = m.raised(said, message.Stack)
	case "colour":
		f = m.finding(message.Kind, luaText(said), message.Stack)
	case "idle":
		m.phase = ""
		f = m.finding(message.Kind, "the entry's table has no function on_tick, so the effect stays black", nil)
	default:
		f = m.finding(message.Kind, m.phase+" "+luaText(said), message.Stack)
		f.fatal = message.Kind != "entry"
	}
	f.Output = luaText(message.Log)
	return f
}

// raised moves the position that Lua puts before a message into the stack. A coroutine's error has one for each resume.
func (m *moment) raised(said string, stack []luaPlace) *Finding {
	for match := luaPosition.Groups(said); match != nil; match = luaPosition.Groups(said) {
		_, inside := m.inPackage(match[1])
		if !inside && !strings.HasPrefix(match[1], "...") && !strings.HasSuffix(match[1], "effect_api.lua") { // Lua cuts a long name short
			break
		}
		line, _ := strconv.Atoi(match[2])
		said, stack = said[len(match[0]):], append([]luaPlace{{match[1], line}}, stack...)
	}
	if said = luaText(said); strings.HasPrefix(said, "module '") {
		said, _, _ = strings.Cut(said, ":\n") // the rest lists every path tried
	}
	said = text.Clip(said, 240)
	if match := nilIndexed.Groups(said); match != nil && captures[match[1]] != "" && m.granted[match[1]] == nil {
		said += fmt.Sprintf("; Core gives %s only with the permission %q", match[1], captures[match[1]])
	}
	return m.finding(said, m.phase+" raised an error: "+said, stack)
}

func (m *moment) warning(message effectMessage) *Finding {
	what := luaText(*message.Warning)
	switch message.Kind {
	case "slow":
		what = fmt.Sprintf("on_tick is slow: it ran %s million Lua instructions, and about %d million fit a frame at 60 a second; this is its busiest line", what, tickInstructions/1_000_000)
	case "busy":
		what = fmt.Sprintf("on_tick is slow: it took %s ms of CPU time, and a frame at 60 a second has 17 ms", what)
	case "blocks":
		what = "on_tick is slow: it starts a program again and again, and the device's frames wait for that"
	default:
		return m.finding(message.Kind, what, message.Stack)
	}
	f := m.finding(message.Kind, what, message.Stack)
	f.Cause = "slow" // the busiest line differs between scenarios
	return f
}

// lost describes an interpreter that has died, or with a nil cause one that has fallen silent.
func (m *moment) lost(cause error) *Finding {
	what := fmt.Sprintf("%s has waited %v in one library call, at or after this line", m.phase, effectSilence)
	if cause != nil {
		what = text.Clip(cause.Error(), 240)
	}
	m.vague = true
	f := m.finding("lost", what, m.last)
	f.fatal, f.Output = true, m.process.output()
	return f
}

// excused turns a failure into a warning that the effect needs the guide's colours, or else its bins.
func (f *Finding) excused(colours bool) *Finding {
	needs, others := "audio.capture(n) gives n bins", "256 bins"
	if colours {
		needs, others = "colours are {r, g, b} tables", `"#RRGGBB" strings`
	}
	warning := *f
	warning.Cause = needs
	warning.Message = fmt.Sprintf("the effect works only if %s, as Skydimo's guide says, but Skydimo's own effects expect %s; accept both. With those, %s", needs, others, f.what)
	return &warning
}

func luaText(latin1 string) string { return strings.ToValidUTF8(string(fromLatin1(latin1)), "\uFFFD") }
