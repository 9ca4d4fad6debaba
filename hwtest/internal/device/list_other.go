//go:build !linux && !darwin && !windows

package device

import "errors"

func list() ([]Info, error) { return nil, errors.ErrUnsupported }

func openHID(Info) (Port, error) { return nil, errors.ErrUnsupported }

func permissionHelp(Info) string { return "give this user access to it" }
