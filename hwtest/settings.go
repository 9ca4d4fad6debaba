package hwtest

import (
	"fmt"

	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/jsontree"
	"github.com/driverlint/driverlint/internal/text"
)

// settings returns the config and the extra environment for one start of the driver.
func (r *runner) settings(variables plan.Variables) (config map[string]any, env []string, err error) {
	config = map[string]any{}
	for _, member := range r.setup.Plan.Config.Members() {
		if config[member.Key], err = variables.Value(member); err != nil {
			return nil, nil, err
		}
		if r.pkg.Platform.Name == "haptique" && member.Written != "" { // settings are text there, and a PIN keeps its zeros
			config[member.Key] = member.Written
		} else if member.Str() == "${device.port}" {
			config[member.Key] = typed(host.Setting(config[member.Key]))
		}
	}
	for key, value := range r.opts.Set {
		if value, err = variables.Expand(value); err != nil {
			return nil, nil, fmt.Errorf("--set %s: %w", key, err)
		}
		if config[key] = value; r.pkg.Platform.Name != "haptique" {
			config[key] = typed(value)
		}
	}
	extra := map[string]any{}
	for _, member := range r.setup.Plan.Env.Members() {
		value, err := variables.Expand(plan.Written(member))
		if err != nil {
			return nil, nil, err
		}
		extra[member.Key], env = value, append(env, member.Key+"="+value)
	}
	r.secrets.addSettings(r.host.Secrets(config))
	r.secrets.addSettings(host.SecretsByName(extra))
	return config, env, nil
}

// typed reads a number or a truth value that is written the one way JSON would write it.
func typed(value string) any {
	if n := jsontree.Parse(&text.File{Text: value}).Root; n.Is(jsontree.Number|jsontree.Bool) && n.Canonical() == value {
		return n.Value()
	}
	return value
}
