package device

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// list reads sysfs alone: opening a port to ask it can reset the board.
func list() ([]Info, error) {
	var devices []Info
	for class, protocol := range map[string]string{"tty": plan.Serial, "hidraw": plan.HID} {
		links, err := filepath.Glob("/sys/class/" + class + "/*/device")
		if err != nil {
			return nil, err
		}
		for _, link := range links {
			node := filepath.Dir(link)
			dir, err := filepath.EvalSymlinks(link)
			if err != nil || attribute(node, "type") == "0" { // a UART that is reserved but not fitted
				continue
			}
			path := "/dev/" + filepath.Base(node)
			info := Info{Protocol: protocol, Path: path, VID: plan.Any, PID: plan.Any, Interface: plan.Any, Unit: path}
			if !info.readHIDBus(dir) {
				info.readUSB(dir)
			}
			devices = append(devices, info)
		}
	}
	return devices, nil
}

func attribute(dir, name string) string {
	value, _ := os.ReadFile(filepath.Join(dir, name)) // an absent attribute is an empty one
	return strings.TrimSuffix(string(value), "\n")
}

func hexNumber(digits string) int {
	if value, err := strconv.ParseUint(digits, 16, 31); err == nil {
		return int(value)
	}
	return plan.Any
}

func (i *Info) readUSB(dir string) {
	for ; dir != "/"; dir = filepath.Dir(dir) {
		if i.Interface == plan.Any {
			i.Interface = hexNumber(attribute(dir, "bInterfaceNumber"))
		}
		if vid := hexNumber(attribute(dir, "idVendor")); vid != plan.Any {
			i.VID, i.PID, i.USB = vid, hexNumber(attribute(dir, "idProduct")), filepath.Base(dir)
			i.Unit = "usb-" + i.USB
			i.Serial, i.Manufacturer, i.Product = attribute(dir, "serial"), attribute(dir, "manufacturer"), attribute(dir, "product")
			return
		}
	}
}

// readHIDBus describes a HID device that is not on USB, and may hang off a USB Bluetooth adapter.
func (i *Info) readHIDBus(dir string) bool {
	fields := map[string]string{}
	for line := range strings.SplitSeq(attribute(dir, "uevent"), "\n") {
		key, value, _ := strings.Cut(line, "=")
		fields[key] = value
	}
	id := strings.Split(fields["HID_ID"], ":")
	if len(id) != 3 || id[0] == "0003" && strings.Contains(dir, "/usb") {
		return false
	}
	i.VID, i.PID, i.Product, i.Serial = hexNumber(id[1]), hexNumber(id[2]), fields["HID_NAME"], fields["HID_UNIQ"]
	return true
}

func permissionHelp(info Info) string {
	group := ""
	if stat, err := os.Stat(info.Path); err == nil && stat.Mode()&0o060 == 0o060 {
		if owner, err := user.LookupGroupId(fmt.Sprint(stat.Sys().(*syscall.Stat_t).Gid)); err == nil && owner.Gid != "0" {
			group = owner.Name
		}
	}
	join := fmt.Sprintf(`run "sudo usermod -aG %s $USER" and restart the runner`, cmp.Or(group, "dialout"))
	if group != "" {
		return join
	}
	match := fmt.Sprintf(`KERNEL==%q`, filepath.Base(info.Path))
	if info.VID != plan.Any {
		subsystem := map[string]string{plan.Serial: "tty", plan.HID: "hidraw"}[info.Protocol]
		match = fmt.Sprintf(`SUBSYSTEM==%q, ATTRS{idVendor}=="%04x", ATTRS{idProduct}=="%04x"`, subsystem, info.VID, info.PID)
	}
	return fmt.Sprintf(`put the udev rule '%s, GROUP="dialout", MODE="0660"' in /etc/udev/rules.d/70-driverlint.rules, run "sudo udevadm trigger", then %s`, match, join)
}
