package hwtest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/internal/muxitcode"
	"github.com/driverlint/driverlint/internal/text"
)

// planDoubts names what in the plan, and not in the driver, may have failed a test.
func (r *runner) planDoubts(s *session) (lines []string) {
	if s.faulty && s.player != nil {
		if unanswered, _ := s.player.Gaps(); unanswered != nil {
			return []string{fmt.Sprintf(`the recording has no answer to %s; a test with faults is never recorded, so send that in another test too, or give this one "modes: [simulator]"`, r.secrets.quote(unanswered))}
		}
	}
	if s.faulty {
		return nil
	}
	if unset := r.unsetConfig(); unset != nil {
		lines = append(lines, text.Printable(fmt.Sprintf("init reads %s, which the plan's config lacks; hwtest does not take settings from template.js", text.List(unset, "and"))))
	}
	if s.wire != nil && r.opts.Simulate && len(r.setup.Plan.Simulator) > 0 {
		if log, _ := s.wire.Log(); len(log) > 0 && device.Replies(log) == 0 {
			lines = append(lines, `no rule of the simulator replied; if one should have, compare its "when" with what was sent (\n needs double quotes)`)
		}
	}
	return lines
}

// unsetConfig returns the keys that a Muxit driver reads and its users get from the template, but this run did not give it.
func (r *runner) unsetConfig() (keys []string) {
	if r.pkg.Platform.Name != "muxit" {
		return nil
	}
	read, template := muxitcode.Read(r.pkg).Config, r.pkg.Text("template.js")
	if read == nil || template == nil {
		return nil
	}
	for _, key := range read.List {
		if _, set := r.opts.Set[key]; !set && r.setup.Plan.Config.Get(key) == nil && strings.Contains(template.Text, key) && !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	return keys
}
