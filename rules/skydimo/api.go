package skydimo

import (
	"maps"
	"slices"
	"strings"
	"sync"
)

// What Core offers to Lua plugins.
var (
	callbacks = map[string][]string{
		controller: strings.Fields("on_validate on_init on_tick on_config on_shutdown"),
		effect:     strings.Fields("on_init on_params on_tick on_shutdown"),
		extension: append(strings.Fields(`on_start on_stop on_scan_devices on_devices_changed on_led_locks_changed
			on_device_frame on_page_message on_system_state_changed`), mediaCallbacks...),
	}
	mediaCallbacks = strings.Fields("on_system_media_changed on_system_media_playback_changed on_system_media_timeline_changed")

	// hostGlobals gives the types of plugin that have each global.
	hostGlobals = map[string][]string{
		"device": {controller}, "host": {controller, effect}, "screen": {effect}, "audio": {effect}, "media": {effect}, "ext": {extension},
	}

	standardGlobals = append(strings.Fields(`_ENV _VERSION assert collectgarbage dofile error getmetatable ipairs load loadfile next
		pairs pcall print rawequal rawget rawlen rawset require select setmetatable tonumber tostring type warn xpcall`), standardModules...)

	// hostMembers lacks ext, which outgrows its reference.
	hostMembers = map[string][]string{
		"device": strings.Fields(`controller_port manufacturer model serial_id description image_url device_id vendor_id product_id
			interface_number set_manufacturer set_model set_serial_id set_description set_image_url set_device_type write read
			clear_input hid_send_feature_report hid_get_feature_report hid_interfaces add_output get_rgb_bytes get_colors
			output_led_count log error`),
		"host":   {"system", "log", "hsv_to_rgb"},
		"screen": {"capture", "list_displays"},
		"audio":  {"capture"},
		"media":  {"album_art"},
	}

	// protocolOnly gives the one protocol that has a method.
	protocolOnly = map[string]string{
		"device.clear_input": "serial", "device.hid_interfaces": "hid",
		"device.hid_send_feature_report": "hid", "device.hid_get_feature_report": "hid",
	}

	// gated lists the APIs that each permission unlocks. A controller's are those of its own protocol.
	gated = map[string][]string{
		"log":             strings.Fields("print device.log device.error host.log ext.trace ext.debug ext.info ext.log ext.warn ext.error"),
		"serial:read":     {"device.read"},
		"serial:write":    {"device.write"},
		"hid:read":        {"device.read", "device.hid_get_feature_report"},
		"hid:write":       {"device.write", "device.hid_send_feature_report"},
		"system:info":     {"host.system", "ext.system"},
		"screen:capture":  {"screen.capture", "screen.list_displays"},
		"audio:capture":   {"audio.capture"},
		"media:album_art": {"media.album_art"},
		"media:session":   {"ext.get_media_session"},
		"network:tcp": append(prefixed("ext.net.tcp.", "connect write write_all read read_exact close"),
			prefixed("ext.tcp_", "connect send recv recv_exact write_all close")...),
		"network:http": append(prefixed("ext.net.http.", "request stream read close"), prefixed("ext.http_", "request open read close")...),
		"process":      {"ext.spawn_process", "ext.is_process_alive", "ext.kill_process"},
		"hardware:hid": prefixed("ext.hid_", "enumerate open open_path write read send_feature_report get_feature_report close"),
	}

	// stateTopics gives the permission for each topic of stateAPI.
	stateTopics = map[string]string{"process": "system:process", "window_focus": "system:window-focus"}

	shellAPIs = []string{"io.popen", "os.execute"}
)

const stateAPI = "ext.get_system_state"

// knownGlobals holds Lua's and Core's.
var knownGlobals = sync.OnceValue(func() map[string]bool {
	return rootsOf(slices.AppendSeq(slices.Clone(standardGlobals), maps.Keys(hostGlobals)))
})

// apiRoots holds the globals that the APIs above start with.
var apiRoots = sync.OnceValue(func() map[string]bool {
	return rootsOf(slices.Concat(append(slices.Collect(maps.Values(gated)), shellAPIs, slices.Collect(maps.Keys(hostGlobals)))...))
})

func rootsOf(paths []string) map[string]bool {
	roots := map[string]bool{}
	for _, path := range paths {
		roots[ref{path: path}.root()] = true
	}
	return roots
}

func prefixed(prefix, names string) []string {
	list := strings.Fields(names)
	for i, name := range list {
		list[i] = prefix + name
	}
	return list
}
