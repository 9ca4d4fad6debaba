package hwtest

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/hwtest/internal/recording"
	"github.com/driverlint/driverlint/internal/atomicfile"
)

// prepareRecording finds out, before the device is touched, whether the result could be saved.
func (r *runner) prepareRecording() (err error) {
	if r.pkg.Archive != nil && r.opts.Plan == "" {
		return host.Troublef("a recording cannot be written into an archive; name a plan outside it with --plan")
	}
	if r.tape, err = r.readRecording(r.setup.Plan.Variant); err != nil {
		return host.Troublef("%w; mend or delete the file, since recording again keeps its wildcards", err)
	}
	return nil
}

// saveRecording writes what was recorded, and keeps the scripts of the tests that --run left out.
func (r *runner) saveRecording(cancelled bool) error {
	name := r.recordingName(r.setup.Plan.Variant)
	if cancelled || slices.ContainsFunc(r.run.Tests, func(t Test) bool { return t.Status == Failed }) {
		r.progress("%s was not written, since the run did not pass", r.shown(name))
		return nil
	}
	if len(r.recorders) == 0 {
		return nil
	}
	writer := &recording.Writer{Protocol: r.target.info.Protocol, Background: r.setup.Plan.Background, Bridged: r.host.OpensDevice, Secrets: r.secrets.spans}
	fresh := &recording.Recording{Scripts: writer.Scripts(r.recorders)}
	old, tape := &recording.Recording{}, &recording.Recording{Device: r.identity(writer)}
	if r.tape != nil && r.tape.Device.Protocol == tape.Device.Protocol {
		old, tape.Comments, tape.Trailer = r.tape, r.tape.Comments, r.tape.Trailer
	}
	for _, test := range append([]plan.Test{{}}, r.setup.Plan.Tests...) {
		switch script, before := fresh.Script(test.Name), old.Script(test.Name); {
		case script != nil && before != nil:
			script.KeepEdits(before, r.secrets.value)
			fallthrough
		case script != nil:
			tape.Scripts = append(tape.Scripts, script)
		case before != nil:
			tape.Scripts = append(tape.Scripts, before)
		}
	}
	content := tape.String()
	if _, fault := recording.Parse(content); fault != nil || len(content) > recording.MaxSize {
		return host.Troublef("the traffic is too much for a recording; give the longest tests \"modes: [hardware]\"")
	}
	path := name
	if !filepath.IsAbs(name) {
		path = filepath.Join(r.setup.Dir, name)
	}
	if err := atomicfile.Write(path, []byte(content)); err != nil {
		return host.Troublef("%w", err)
	}
	r.run.Recording, r.written = r.shown(name), []byte(content)
	r.progress("wrote %s", r.run.Recording)
	return nil
}

func (r *runner) identity(writer *recording.Writer) recording.Identity {
	info := r.target.info
	if info.Protocol == plan.TCP { // its address is the bench's own business
		return recording.Identity{Protocol: plan.TCP, VID: plan.Any, PID: plan.Any, Interface: plan.Any}
	}
	id := recording.Identity{
		Protocol: info.Protocol, VID: info.VID, PID: info.PID, Interface: info.Interface,
		Serial: writer.Spell(info.Serial), Manufacturer: writer.Spell(info.Manufacturer), Product: writer.Spell(info.Product),
	}
	if wants := wanted(r.host.Matches, r.setup.Plan.Device); len(wants) > 0 {
		id.Named = !slices.ContainsFunc(wants, info.Fits)
	}
	for _, sibling := range r.target.siblings {
		id.Siblings = append(id.Siblings, max(0, sibling.Interface))
	}
	return id
}

// tryRecording replays what was just written, with no secrets, as a fork's pull request will.
// So the author learns of bytes that vary while the device is still at hand.
func (r *runner) tryRecording(ctx context.Context) {
	r.progress("replaying it")
	opts := *r.opts
	opts.Record, opts.Replay, opts.Port, opts.Device, opts.AllowMissing = false, true, "", "", false
	opts.Variant, opts.Progress = r.run.Variant, func(string) {}
	var result Result
	again := runner{opts: &opts, pkg: r.pkg, secrets: r.secrets.withoutEnv(), written: r.written}
	again.runVariants(ctx, &result)
	for _, run := range result.Runs {
		for _, failed := range run.Tests {
			if failed.Status != Failed || ctx.Err() != nil {
				continue
			}
			test := &r.run.Tests[max(0, slices.IndexFunc(r.run.Tests, func(t Test) bool { return t.Name == failed.Name }))]
			failed.Message = fmt.Sprintf("the recording does not replay yet: %s", failed.Message)
			test.Warnings, test.Details = append(test.Warnings, failed.Note), append(test.Details, failed.Details...)
		}
	}
}
