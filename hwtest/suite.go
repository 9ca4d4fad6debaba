package hwtest

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/fault"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

// A scenario is the built-in checks or a test of the plan, and how it goes when nothing is wrong.
type scenario struct {
	plan.Test
	// handshake and later count the replies before and after the driver has started.
	handshake, later int
	start, whole     time.Duration
}

// A suite plays each built-in fault against each scenario.
type suite struct {
	*runner
	// scenarios begin with the built-in checks.
	scenarios []scenario
}

// circumstances lead a failure's message.
var circumstances = map[string]string{
	plan.Split: "with replies that arrive in pieces", plan.Late: "with a late reply", plan.Corrupt: "with corrupt replies",
	plan.Nonsense: "with a device that answers nonsense", plan.Absent: "with a silent device", plan.Noise: "with noise", plan.Unplug: "with the device unplugged",
}

func faultTest(kind string) string { return "faults/" + kind }

// runFaults reports one test for each kind of fault.
func (r *runner) runFaults(ctx context.Context) {
	kinds := slices.DeleteFunc(slices.Clone(plan.SuiteKinds), func(kind string) bool { return !r.chosen(faultTest(kind)) })
	if claimed := r.setup.Plan.Expect.Get("claimed"); len(kinds) == 0 || claimed != nil && !claimed.True() {
		return
	}
	u, began := &suite{runner: r}, time.Now()
	if err := u.rehearse(ctx); err != nil {
		r.report("faults", began, err, nil, nil)
		return
	}
	for _, kind := range kinds {
		began := time.Now()
		t, err := u.runKind(ctx, kind)
		if t == nil {
			t = &trial{}
		}
		r.report(faultTest(kind), began, err, t.session, t.at)
		test := &r.run.Tests[len(r.run.Tests)-1]
		test.Measurements = nil // they are of a damaged device
		if test.Status == Failed || len(test.Warnings) > 0 {
			test.Details = append(test.Details, "repeat it with: "+text.Printable(r.repeatFlags(kind)))
		}
		if test.Status != Skipped {
			test.Seed = &r.opts.Seed
		}
	}
}

func (r *runner) repeatFlags(kind string) string {
	flags := fmt.Sprintf("--%s --faults --seed %d --run %s", map[bool]string{true: "sim", false: "replay"}[r.opts.Simulate], r.opts.Seed, regexp.QuoteMeta(faultTest(kind)))
	if variant := r.run.Variant; variant != plan.DefaultVariant {
		flags += " --variant '" + strings.ReplaceAll(variant, "'", `'\''`) + "'"
	}
	return flags
}

// rehearse plays the scenarios with no fault, and keeps those that pass.
func (u *suite) rehearse(ctx context.Context) error {
	switch {
	case u.target == nil:
		return skip("the driver has no device to go wrong")
	case u.stuck != "":
		return skip(fmt.Sprintf("%q did not pass", u.stuck))
	}
	for _, test := range append([]plan.Test{{}}, u.setup.Plan.Tests...) {
		if test.HasFaults() || u.refuses(test) != nil {
			continue
		}
		t, err := u.whole(ctx, test, plan.Fault{Kind: plan.NoFault})
		if err != nil && test.Name == "" {
			return fmt.Errorf("the built-in checks fail even without a fault: %w", err)
		} else if err == nil {
			u.scenarios = append(u.scenarios, t.scenario)
		}
	}
	return nil
}

// runKind returns the first trial that fails or warns.
func (u *suite) runKind(ctx context.Context, kind string) (doubtful *trial, err error) {
	switch {
	case ctx.Err() != nil:
		return nil, skip(errCancelled.Error())
	case slices.Contains(u.setup.Plan.SkippedFaults, kind):
		return nil, skip("the plan leaves it out")
	case kind == plan.Split && u.target.info.Protocol == plan.HID:
		return nil, skip("a HID report always arrives whole")
	}
	struck := false
	for _, run := range u.trials(kind) {
		t, err := run(ctx)
		if err != nil && (errors.As(err, &host.Trouble{}) || ctx.Err() != nil) {
			return nil, err
		} else if err != nil {
			return t, fmt.Errorf("%s, %w (seed %d)", t.circumstance(), err, u.opts.Seed)
		}
		if struck = struck || t.struck; doubtful == nil && len(t.session.warnings) > 0 {
			doubtful = t
		}
	}
	if !struck {
		return nil, skip("the device sends no reply for it to strike")
	}
	return doubtful, nil
}

type trialFunc func(context.Context) (*trial, error)

// trials strikes the handshake once, and each scenario after it.
func (u *suite) trials(kind string) (all []trialFunc) {
	random := fault.Random(u.opts.Seed, kind)
	f := plan.Fault{Kind: kind, Count: plan.Every}
	switch kind {
	case plan.Late:
		f.Count, f.Delay = 1, time.Duration(1250+250*random.IntN(3))*time.Millisecond
	case plan.Noise: // a driver may flush what came before it asked, so noise leads the first reply too
		f.Count = 1
	}
	early := f
	early.AtStart = true
	switch checks := u.scenarios[0]; {
	case kind == plan.Nonsense && checks.handshake > 0:
		all = append(all, func(ctx context.Context) (*trial, error) { return u.claims(ctx, early) })
	case kind == plan.Noise || kind == plan.Unplug || kind != plan.Split && checks.handshake > 0:
		all = append(all, func(ctx context.Context) (*trial, error) { return u.survives(ctx, checks, early) })
	}
	for _, sc := range u.scenarios {
		switch {
		case kind == plan.Split && sc.handshake+sc.later > 0:
			all = append(all, func(ctx context.Context) (*trial, error) { return u.copes(ctx, sc.Test, early) })
		case kind == plan.Unplug || kind != plan.Noise && sc.later > 0:
			all = append(all, func(ctx context.Context) (*trial, error) { return u.survives(ctx, sc, f) })
		}
	}
	return all
}

// copes wants a scenario to pass as it stands, since a byte stream may always come in pieces. A busy machine gets a second try.
func (u *suite) copes(ctx context.Context, test plan.Test, f plan.Fault) (*trial, error) {
	if t, err := u.whole(ctx, test, f); err == nil {
		return t, nil
	}
	t, err := u.whole(ctx, test, f)
	if err != nil {
		err = fmt.Errorf("%w; keep reading until the reply is whole", err)
	}
	return t, err
}

// claims judges a driver that starts although its handshake was answered with nonsense.
func (u *suite) claims(ctx context.Context, f plan.Fault) (*trial, error) {
	checks := u.scenarios[0]
	t, err := u.survives(ctx, checks, f)
	if err != nil || !t.claimed {
		return t, err
	}
	read := t.heard
	if !u.host.Validates {
		// The runner cannot see this driver read. It awaits an answer if silence keeps it from starting.
		patient := checks
		patient.start = u.setup.Plan.Timeout
		silent, err := u.survives(ctx, patient, plan.Fault{Kind: plan.Absent, AtStart: true, Count: plan.Every})
		if errors.As(err, &host.Trouble{}) {
			return silent, err
		}
		if read = !silent.claimed && t.answered; silent.claimed {
			return u.lingers(ctx, f)
		}
	}
	const claim = "the driver took it for its own, and would take any other device too; check what the reply says"
	switch {
	case read && t.asked:
		t.at = nil
		return t, u.setup.At(t.origin, claim)
	case read: // it may only have been emptying the port
		t.session.warn(u.setup.At(t.origin, t.circumstance()+", "+claim))
	}
	return t, nil
}

// lingers warns of a driver that starts whatever happens, but seems to wait for the answer that it then ignores.
func (u *suite) lingers(ctx context.Context, f plan.Fault) (*trial, error) {
	f.Delay = 2*u.scenarios[0].start + 200*time.Millisecond
	t, err := u.survives(ctx, u.scenarios[0], f)
	if err == nil && t.claimed && t.asked && t.answered {
		t.session.warn(u.setup.At(t.origin, "the driver waits for an answer as it starts, but starts whether that is nonsense or never comes; check what the reply says"))
	}
	return t, err
}
