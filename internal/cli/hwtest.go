package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/github/actions"
	"github.com/driverlint/driverlint/internal/report"
	"github.com/driverlint/driverlint/internal/vfs"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// A benchJob is what hwtest is asked to do.
type benchJob struct {
	job
	output[*report.Bench]
	opts           hwtest.Options
	run            string
	set, runtimes  []string
	strict, matrix bool
}

const benchUsage = "a `file` that names the only devices to use; the machine's own bench file applies too"

func (a *app) hwtestCommand() *cobra.Command {
	var b benchJob
	cmd := &cobra.Command{
		Use:   "hwtest [PATH...]",
		Short: "Run drivers against attached devices, or a simulator",
		Long:  "Runs each package's own code, with the built-in checks and the tests of its hwtest.yaml. It is no sandbox.",
		RunE:  func(_ *cobra.Command, paths []string) error { return a.hwtest(&b, paths) },
	}
	flags := cmd.Flags()
	b.formats = report.BenchFormats
	b.job.addFlags(flags)
	b.output.addFlags(flags)
	flags.StringVar(&b.opts.Plan, "plan", "", "the plan `file`, instead of the hwtest.yaml beside the manifest")
	flags.StringVar(&b.run, "run", "", "only the tests whose names match this `regex`")
	flags.StringVar(&b.opts.Variant, "variant", "", "only the plan's variant of this `name`")
	flags.StringVar(&b.opts.Port, "port", "", "the device's `path`, whatever its USB ids")
	flags.StringArrayVar(&b.set, "set", nil, "a setup value as `KEY=VALUE`, which may use ${device.path}; repeatable")
	flags.StringArrayVar(&b.runtimes, "runtime", nil, "the program for lua, node, python or dotnet, as `NAME=PATH`; repeatable")
	flags.BoolVar(&b.opts.Simulate, "sim", false, "play the plan's simulator instead of using a device")
	flags.BoolVar(&b.opts.Record, "record", false, "write the device's traffic to hwtest/VARIANT.rec beside the plan")
	flags.BoolVar(&b.opts.Replay, "replay", false, "play that recording instead of using a device")
	flags.BoolVar(&b.opts.Faults, "faults", false, "with --sim or --replay: also split, delay, corrupt and drop replies, and unplug the device")
	flags.Uint64Var(&b.opts.Seed, "seed", 1, "the `number` that decides what is random in faults and effects")
	flags.StringVar(&b.opts.Preview, "preview", "", "write an animated picture of each effect to this `folder`")
	flags.StringVar(&b.opts.Bench, "bench", "", benchUsage)
	flags.StringVar(&b.opts.Device, "device", "", "only the bench's device of this `name`, and the packages that use it")
	flags.BoolVar(&b.matrix, "matrix", false, "run nothing, and print a GitHub job matrix with a job for each device of the bench")
	flags.IntVar(&b.opts.Jobs, "jobs", 0, "the `number` of packages that may run at once (default one for each real device, one effect for each CPU, otherwise 1)")
	flags.BoolVar(&b.opts.AllowMissing, "allow-missing", false, "skip a package whose device is absent")
	flags.DurationVar(&b.opts.Wait, "wait", 30*time.Minute, "how long to wait for a device that another job is using")
	flags.BoolVar(&b.strict, "strict", false, "fail on warnings too")
	return cmd
}

// pairs never quotes a malformed one, which may be a password.
func pairs(flag string, given []string) (map[string]string, error) {
	all := map[string]string{}
	for _, pair := range given {
		key, value, found := strings.Cut(pair, "=")
		if !found || key == "" {
			return nil, fmt.Errorf("%s takes a name, \"=\" and a value", flag)
		}
		all[key] = value
	}
	return all, nil
}

func (b *benchJob) validate() (err error) {
	if b.run != "" {
		if b.opts.Run, err = regexp.Compile(b.run); err != nil {
			return fmt.Errorf("--run: %w", err)
		}
	}
	var setErr error
	b.opts.Set, setErr = pairs("--set", b.set)
	b.opts.Runtimes, err = pairs("--runtime", b.runtimes)
	return cmp.Or(setErr, err, b.output.validate())
}

func (a *app) hwtest(b *benchJob, paths []string) error {
	b.noBaseline, b.keep = true, hasCode
	if err := cmp.Or(b.validate(), a.prepare(&b.job, paths)); err != nil {
		return err
	}
	found, _, err := a.find(&b.job, nil)
	if err != nil {
		return err
	}
	if b.opts.Progress = func(line string) { a.notef("%s", line) }; b.matrix {
		return a.printMatrix(b, found)
	}
	// The signals stay caught to the end: a runner sends a second one while the driver is being stopped.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // a closed log must not end the run while a machine moves
	result, err := hwtest.Run(ctx, found.Packages, b.opts)
	if err != nil {
		return err
	}
	result.Problems = append(found.Problems, result.Problems...)
	bench := &report.Bench{Result: result, Prefix: vfs.Rebaser(repositoryRoot())(".")}
	b.writeReports(a, bench)
	bench.Colour = a.colour
	b.formats[cmp.Or(b.format, "text")](a.stdout, bench)
	if b.annotates(a) {
		report.AnnotateBench(a.stdout, bench)
	}
	if b.annotates(a) || b.format == "github" || a.action.running {
		a.addSummary(report.BenchSummary(bench, actions.SummaryRoom()))
	}
	a.action.bench, a.action.tested = result, len(found.Packages)
	for _, problem := range result.Problems {
		a.notef("%s", strings.TrimPrefix(problem.Error(), ".: "))
		a.exit = exitTrouble
	}
	a.failIf(result.Count(hwtest.Failed) > 0 || b.strict && result.Warnings() > 0)
	untouched := b.change != nil && len(found.Packages) == 0
	if a.exit == exitPassed && result.Count(hwtest.Passed) == 0 && !b.opts.AllowMissing && !untouched {
		if strings.Contains(b.run, "faults") && !b.opts.Faults {
			return errors.New("no test ran; those named faults/KIND exist only with --faults")
		}
		return errors.New("no test ran; pass --allow-missing if that is acceptable")
	}
	return nil
}

func (a *app) devicesCommand() *cobra.Command {
	var asJSON bool
	opts := hwtest.Options{Progress: func(line string) { a.notef("%s", line) }}
	cmd := &cobra.Command{
		Use:   "devices [PATH...]",
		Short: "List serial and HID devices, and the packages that match them; opens none",
		RunE: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				paths = []string{"."}
			}
			devices, err := hwtest.BenchDevices(lint.Find(paths, lint.Options{Platforms: rules.Platforms()}).Packages, opts)
			switch {
			case err != nil:
				return err
			case asJSON:
				report.WriteJSON(a.stdout, map[string]any{"version": 1, "devices": devices})
			default:
				report.DevicesText(a.stdout, devices)
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.Flags().StringVar(&opts.Bench, "bench", "", benchUsage)
	return cmd
}
