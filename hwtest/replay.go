package hwtest

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/internal/vfs"
)

var fileName = shape.Match(`^[^\x00-\x1F./\\:*?"<>|][^\x00-\x1F/\\:*?"<>|]{0,100}$`)

// recordingName is a path in the package, or an absolute one beside a plan from elsewhere.
func (r *runner) recordingName(variant string) string {
	name := "hwtest/" + variant + ".rec"
	if r.opts.Plan != "" {
		return filepath.Join(filepath.Dir(vfs.Real(r.opts.Plan)), name)
	}
	return name
}

// readRecording returns nil if there is none.
func (r *runner) readRecording(variant string) (*recording.Recording, error) {
	if !fileName.Matches(variant) {
		return nil, host.Troublef("the variant %q cannot name a recording's file; rename it", variant)
	}
	name, read := r.recordingName(variant), r.pkg.Dir.Read
	if filepath.IsAbs(name) {
		read = vfs.ReadNamed
	}
	raw, err := r.written, error(nil)
	if raw == nil { // the package's listing would not show a new file
		raw, err = read(name, recording.MaxSize)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, host.Troublef("cannot read the recording %s: %w", r.shown(name), vfs.Cause(err))
	}
	tape, fault := recording.Parse(text.Decode(name, raw).Text)
	if fault != nil {
		return nil, host.Troublef("%s:%v", r.shown(name), fault)
	}
	return tape, nil
}

// replayed returns the recorded device. Wants is empty if neither the plan nor the manifest names one.
func (r *runner) replayed(wants []*plan.Device) (targets []*target, err error) {
	name := r.shown(r.recordingName(r.setup.Plan.Variant))
	switch r.tape, err = r.readRecording(r.setup.Plan.Variant); {
	case err != nil || r.tape == nil && len(wants) == 0:
		return nil, err
	case r.tape == nil:
		return nil, r.missing(fmt.Sprintf("there is no recording %s; make it with --record where the device is, and commit it", name))
	case len(wants) == 0:
		wants = []*plan.Device{plan.AnyDevice()}
		wants[0].Protocol = r.tape.Device.Protocol
	}
	id, had := r.tape.Device, plan.AnyDevice()
	had.Protocol, had.VID, had.PID, had.Interface, had.Siblings = id.Protocol, id.VID, id.PID, id.Interface, id.Siblings
	for field, written := range map[*string]string{&had.Serial: id.Serial, &had.Manufacturer: id.Manufacturer, &had.Product: id.Product} {
		*field = recording.Expand(written, r.secrets.value)
	}
	t := madeUp(had, "/dev/replay")
	at := slices.IndexFunc(wants, func(want *plan.Device) bool {
		return t.info.Fits(want) || want.Protocol == id.Protocol && (id.Named || id.Protocol == plan.TCP)
	})
	if at < 0 {
		return nil, fmt.Errorf("the package asks for %s, so it would not get the device of %s, which is %s; correct the ids, or record again", describe(wants[0]), name, describe(had))
	}
	t.settings = wants[at]
	return []*target{t}, nil
}

// newPlayer plays the test's script. A test that meets faults has none, and gets whatever answers the others hold.
func (r *runner) newPlayer(s *session) (*recording.Player, error) {
	replay := recording.Replay{Recording: r.tape, Info: r.target.info, Background: r.setup.Plan.Background, Values: r.secrets.value}
	script := r.tape.Script(s.test)
	if script == nil && s.faulty && len(r.tape.Scripts) > 0 {
		script = r.tape.Scripts[0]
	}
	switch name := r.shown(r.recordingName(r.setup.Plan.Variant)); {
	case script == nil && s.test == "":
		return nil, unrecorded{r.missing(fmt.Sprintf("the built-in checks are not in %s; run --record again where the device is", name))}
	case script == nil:
		return nil, unrecorded{r.missing(fmt.Sprintf("the test %q is not in %s; run --record again where the device is, or give the test \"modes: [simulator]\"", s.test, name))}
	case s.faulty:
		return replay.Lenient(script), nil
	}
	player := replay.Strict(script, func(d *recording.Difference) { s.abort(r.departure(d, s.wire, s.driving.Load())) })
	if line := player.DroppedPoll(); line != 0 {
		s.warn(&host.Failure{File: r.recordingName(r.setup.Plan.Variant), Line: line,
			Message: "the recording has a poll that is not under background in the plan, so the driver need never send it; record again"})
	}
	return player, nil
}

// unrecorded is the trouble of one test, which need not stop the others.
type unrecorded struct{ error }

func (u unrecorded) Unwrap() error { return u.error }

// A departure is a difference from the recording, and what caused it.
type departure struct {
	*recording.Difference
	// source is at the driver's line, if that is known. step is the last one that drove the driver, or nil.
	source *host.Failure
	step   *jsontree.Node
	// file is the recording, as it is shown.
	file string
}

func (d *departure) Unwrap() error { return d.source }

func (r *runner) departure(d *recording.Difference, wire *device.Wire, step *jsontree.Node) error {
	name, origin := r.recordingName(r.setup.Plan.Variant), ""
	if len(d.Actual) > 0 {
		origin = wire.Origin()
	}
	source := r.setup.At(origin, d.Message)
	if source.File == "" && step == nil {
		source.File, source.Line = name, d.Line
	}
	return &departure{d, source, step, r.shown(name)}
}

// finish ends a session, and says what of its recording the driver left undone.
func (r *runner) finish(s *session) error {
	if s.end(); s.player == nil {
		return nil
	}
	if late := (*departure)(nil); errors.As(s.cause, &late) { // a bridge passes on the last bytes as it closes
		return late
	}
	if _, guessed := s.player.Gaps(); guessed != nil && !s.faulty {
		s.warn(&host.Failure{File: r.recordingName(r.setup.Plan.Variant), Line: 1, Message: fmt.Sprintf(
			"the poll %s is not in the recording, so it was not compared and got the answer of a similar one; record again, or write ?? in the recorded poll where bytes vary", r.secrets.quote(guessed))})
	}
	if d := s.player.Finish(); d != nil {
		return r.departure(d, s.wire, r.stepOf(s, d.Step))
	}
	return nil
}

// stepOf finds the step that a script's marker stands for.
func (r *runner) stepOf(s *session, marker recording.Marker) *jsontree.Node {
	for _, step := range s.driven {
		if step.Label() == marker.Label {
			if marker.Count--; marker.Count == 0 {
				return step.Node
			}
		}
	}
	return nil
}

// explain prefers bytes that the driver left hanging to the timeout that they caused.
func (r *runner) explain(s *session, err error) error {
	if err == nil || s.player == nil || s.ctx.Err() != nil {
		return err
	}
	if d := s.player.Unfinished(); d != nil {
		return r.departure(d, s.wire, s.driving.Load())
	}
	return err
}

func (d *departure) describe(secrets *secrets) []string {
	expected, actual := make([]cell, 0, len(d.Expected)), secrets.cells(d.Actual)
	for _, symbol := range d.Expected {
		expected = append(expected, cell{value: byte(max(symbol, 0)), wild: symbol < 0})
	}
	for i, hidden := range secrets.within(d.Expected.Bytes()) {
		expected[i].secret = hidden
	}
	lines := []string{text.Printable(fmt.Sprintf("recorded at %s:%d", d.file, d.Line))}
	if len(expected)+len(actual) > 0 {
		lines = append(lines, compare(expected, actual, d.Agreed)...)
	}
	advice := []string{"if the change is meant, record again"}
	if d.Repeats {
		advice = append(advice, "if the driver is polling, list the request under background in the plan")
	} else if len(expected) > 0 && len(actual) > d.Agreed {
		advice = append(advice, "if a byte varies, write ?? for it in the recording")
	}
	return append(lines, strings.Join(advice, "; "))
}
