//go:build !unix

package vfs

import (
	"io/fs"
	"os"
)

func open(name string) (fs.File, error) { return os.Open(name) }
