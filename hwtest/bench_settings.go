package hwtest

import (
	"fmt"
	"maps"
	"net/netip"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/shape"
)

var portName = shape.Match(`^(/dev/(tty.|cu\.|hidraw|pts/|rfcomm|serial|bus/usb/|usb/|usbtmc)|(\\\\\.\\)?(?i:COM)[0-9]+$)`)

// checkSettings refuses to tell a driver of equipment that is not on the bench: most drivers open what
// their settings name, and then the runner has no say.
func (r *runner) checkSettings(plans []*plan.Plan) error {
	if r.opts.bench == nil {
		return nil
	}
	attached, _ := device.List() // without it, a port is still known by its name
	for _, variant := range plans {
		r.setup = &host.Setup{Package: r.pkg, Plan: variant}
		config, env, err := r.settings(plan.Variables{Env: r.secrets.lookUpEnv, Device: map[string]string{"path": "-", "host": "-", "port": "0"}})
		if err != nil {
			continue // the run reports it, before it starts the driver
		}
		for _, property := range r.pkg.Manifest.Get("properties").Items() { // Haptique passes on the manifest's defaults
			key, value := property.Get("key").Str(), property.First("default", "defaultValue")
			if _, set := config[key]; !set && value != nil {
				config[key] = value.Value()
			}
		}
		for _, pair := range env {
			key, value, _ := strings.Cut(pair, "=")
			config["env."+key] = value
		}
		for _, key := range slices.Sorted(maps.Keys(config)) {
			for _, value := range stringsIn(config[key]) {
				if err := r.checkSetting(value, attached); err != nil {
					return host.Troublef("%s", r.secrets.mask(fmt.Sprintf(
						"the setting %s is %q, but %v; set it to ${device.path} or ${device.host} in the plan, or add that device to the bench", key, value, err)))
				}
			}
		}
	}
	return nil
}

func stringsIn(value any) (all []string) {
	switch value := value.(type) {
	case string:
		return []string{value}
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			all = append(all, stringsIn(value[key])...)
		}
	case []any:
		for _, item := range value {
			all = append(all, stringsIn(item)...)
		}
	}
	return all
}

func (r *runner) checkSetting(value string, attached []device.Info) error {
	if name := localHost(value); name != "" {
		return r.opts.bench.PermitHost(name, aliases(r.pkg))
	}
	node := value
	if !filepath.IsAbs(value) && !portName.Matches(value) {
		node = filepath.Join(filepath.FromSlash(r.pkg.Dir.Path), value) // the driver starts in its folder, where a link may be
	}
	info := device.AtPath(attached, node, plan.Serial)
	// /dev/stdout and its like may lead to a terminal too.
	streams := strings.HasPrefix(value, "/dev/std") || strings.HasPrefix(value, "/dev/fd/")
	if !streams && (portName.Matches(value) || portName.Matches(info.Unit) || slices.Contains(attached, info)) {
		return r.opts.bench.Permit(info, aliases(r.pkg))
	}
	return nil
}

// localHost returns the host of an address or URL that can only be on a local network, or "".
func localHost(value string) string {
	name := value
	if _, err := netip.ParseAddr(value); err != nil {
		if !strings.Contains(value, "://") {
			value = "//" + value
		}
		parsed, err := url.Parse(value)
		if err != nil {
			return ""
		}
		name = parsed.Hostname()
	}
	address, err := netip.ParseAddr(name)
	if err == nil && (address.IsPrivate() || address.IsLinkLocalUnicast()) || strings.HasSuffix(strings.ToLower(name), ".local") && name[0] != '.' {
		return name
	}
	return ""
}
